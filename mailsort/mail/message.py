"""A message as scoring and the screens see it."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Link:
    url: str
    text: str = ""


@dataclass(frozen=True, slots=True)
class Attachment:
    content_type: str
    filename: str


@dataclass(frozen=True, slots=True)
class Message:
    raw: bytes
    """The bytes that were read. Parsing them again gives this message."""
    headers: tuple[tuple[str, str], ...]
    """Name as written and decoded value, in order."""
    text: str
    """What a reader sees of the body."""
    hidden_text: str = ""
    links: tuple[Link, ...] = ()
    attachments: tuple[Attachment, ...] = ()
    part_types: tuple[str, ...] = ()
    html_tags: frozenset[str] = frozenset()
    cuts: tuple[str, ...] = ()
    """A phrase for each limit that the message passed, or part that could not be read."""
