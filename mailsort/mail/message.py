"""A message as scoring and the screens see it."""

import re
from dataclasses import dataclass

from mailsort.mail.addresses import addresses, main_address
from mailsort.mail.headers import read_fields, split_header, unwrap

_BRACKETED = re.compile(r"<[^<>]+>")
_LONGEST_DATE = 100
_YEAR_9999 = 253_370_764_800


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
    """A phrase for each limit that the message passed."""

    def header(self, name: str) -> str:
        """The first value of a field, or ""."""
        name = name.lower()
        return next((value for written, value in self.headers if written.lower() == name), "")

    @property
    def subject(self) -> str:
        return self.header("Subject")

    @property
    def sender(self) -> str:
        """For display only: the name in it can be made to look like any address."""
        return self.header("From")

    @property
    def sender_address(self) -> str:
        """The address in From, in lower case, or ""."""
        return next(map(main_address, self._undecoded("from")), "")

    @property
    def recipients(self) -> tuple[str, ...]:
        """The addresses in To, Cc and Bcc, in lower case, each once."""
        values = self._undecoded("to", "cc", "bcc")
        return tuple(dict.fromkeys(address for value in values for address in addresses(value)))

    @property
    def message_id(self) -> str | None:
        """With its angle brackets, which are supplied if the sender left them out."""
        value = self.header("Message-ID")
        if found := _BRACKETED.search(value):
            return found[0]
        bare = value.strip("<> ")
        return f"<{bare}>" if bare else None

    @property
    def received_at(self) -> float | None:
        """Seconds since the epoch, from the top Received, or else from Date."""
        stamped = _moment(self.header("Received").rpartition(";")[2])
        return _moment(self.header("Date")) if stamped is None else stamped

    def _undecoded(self, *names: str) -> list[str]:
        values = [value for name, value in self.headers if name.lower() in names]
        if b"=?" not in self.raw and all(map(str.isascii, values)):
            return values
        header, _ = split_header(unwrap(self.raw))
        return [value for name, value in read_fields(header) if name.lower() in names]


def _moment(date: str) -> float | None:
    # Slow to import, and classifying needs no dates.
    from calendar import timegm
    from email.utils import parsedate_tz

    try:
        fields = parsedate_tz(date.strip()[:_LONGEST_DATE])
        seconds = timegm(fields[:6]) - (fields[9] or 0) if fields else -1
    except (ValueError, OverflowError, IndexError):
        return None
    return float(seconds) if 0 <= seconds < _YEAR_9999 else None
