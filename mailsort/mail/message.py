"""A message as scoring and the screens see it."""

import re
from dataclasses import dataclass
from functools import cached_property

from mailsort.mail.addresses import addresses, main_address
from mailsort.mail.other_filters import calls_it_spam

_BRACKETED = re.compile(r"<[^<>]+>")
_UPLOAD_MARKS = ("x-tuid", "x-offlineimap")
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


@dataclass(frozen=True)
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
    wrapper_headers: tuple[tuple[str, str], ...] = ()
    """Of the spam filter's report that the message came in, if any. `raw` is then the report's too."""
    address_fields: tuple[tuple[str, str], ...] | None = None
    """From, To, Cc and Bcc before decoding, where that differs from `headers`."""
    mixed_scripts: bool = False
    """Whether a word of the subject or the text was disguised with look-alike letters."""

    def header(self, name: str) -> str:
        """The first value of a field, or ""."""
        return self.fields.get(name.lower(), "")

    @cached_property
    def fields(self) -> dict[str, str]:
        """The first value of each field, by its name in lower case."""
        return {name.lower(): value for name, value in reversed(self.headers)}

    @property
    def flagged_by_filter(self) -> bool:
        """Whether another filter has called it spam. That is an opinion, and never a token."""
        return bool(self.wrapper_headers) or calls_it_spam(self.headers)

    @property
    def uploaded(self) -> bool:
        """Whether it bears the mark of an offline client, which moves mail by uploading it."""
        return any(name.lower().startswith(_UPLOAD_MARKS) for name, _ in self._outer_headers)

    @property
    def delivered_at(self) -> float | None:
        """Seconds since the epoch, from the top Received, which no sender writes."""
        return _moment(_first(self._outer_headers, "Received").rpartition(";")[2])

    @property
    def subject(self) -> str:
        return self.header("Subject")

    @property
    def sender(self) -> str:
        """For display only: the name in it can be made to look like any address."""
        return self.header("From")

    @cached_property
    def sender_address(self) -> str:
        """The address in From, in lower case, or ""."""
        return next(map(main_address, self._undecoded("from")), "")

    @cached_property
    def recipients(self) -> tuple[str, ...]:
        """The addresses in To, Cc and Bcc, in lower case, each once."""
        values = self._undecoded("to", "cc", "bcc")
        return tuple(dict.fromkeys(address for value in values for address in addresses(value)))

    @property
    def message_id(self) -> str | None:
        """With its angle brackets, which are supplied if the sender left them out."""
        value = _first(self._outer_headers, "Message-ID") or self.header("Message-ID")
        if found := _BRACKETED.search(value):
            return found[0]
        bare = value.strip("<> ")
        return f"<{bare}>" if bare else None

    @property
    def received_at(self) -> float | None:
        """Seconds since the epoch, from the top Received, or else from Date."""
        stamped = self.delivered_at or _moment(self.header("Received").rpartition(";")[2])
        return _moment(self.header("Date")) if stamped is None else stamped

    @property
    def _outer_headers(self) -> tuple[tuple[str, str], ...]:
        return self.wrapper_headers or self.headers

    def _undecoded(self, *names: str) -> list[str]:
        fields = self.headers if self.address_fields is None else self.address_fields
        return [value for name, value in fields if name.lower() in names]


def _first(headers: tuple[tuple[str, str], ...], name: str) -> str:
    name = name.lower()
    for written, value in headers:
        if written.lower() == name:
            return value
    return ""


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
