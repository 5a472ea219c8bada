"""The messages of an mbox, streamed."""

import re
from collections.abc import Iterable, Iterator

from mailsort.mail.headers import FIELD_START, split_header, unify_line_ends
from mailsort.mail.limits import MAX_BYTES

# Not every writer quotes "From " in a body, so a separator needs a date, or else a field after it.
# Thunderbird writes "From - date", or "From " alone.
_SEPARATOR = re.compile(
    rb"\nFrom (?:[^\n]{0,300} [A-Z][a-z]{2},? (?:\w{3} [ \d]?\d|\d\d? \w{3} \d{4}) \d?\d:\d\d[^\n]{0,40}\n"
    rb"|(?:-|MAILER-DAEMON|\S{1,64}@\S{1,255})? ?\r?\n(?=" + FIELD_START + rb"))"
)
_FIRST_LINE = re.compile(rb"\nFrom (?![ \t]*:)[^\n]*\n(?=" + FIELD_START + rb")")
_LONGEST_SEPARATOR = 512
_QUOTED_FROM = re.compile(rb"\n>(>*From )")
_MOZILLA_STATUS = re.compile(rb"^X-Mozilla-Status: *([0-9a-f]{4})", re.MULTILINE | re.IGNORECASE)
_EXPUNGED = 0x0008
_FOLDER_DATA = re.compile(rb"^X-IMAP: \d+ \d+", re.MULTILINE)


def after_envelope(start: bytes) -> bytes | None:
    """What follows the "From " line that opens an mbox, or None if the file has no such line."""
    start = b"\n" + start.lstrip()
    found = _SEPARATOR.match(start) or _FIRST_LINE.match(start)
    return start[found.end() :] if found else None


def read_mbox(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The first MAX_BYTES of each message that a mail client would show. `chunks` start after an envelope."""
    for entry in _entries(chunks):
        header, _ = split_header(unify_line_ends(entry[:4096]))
        status = _MOZILLA_STATUS.search(header)
        if not entry.strip() or (status and int(status[1], 16) & _EXPUNGED) or _FOLDER_DATA.search(header):
            continue
        if entry.endswith((b"\n\n", b"\n\r\n")):
            entry = entry[:-1].removesuffix(b"\r")
        yield _QUOTED_FROM.sub(rb"\n\1", entry)[:MAX_BYTES]


def _entries(chunks: Iterable[bytes]) -> Iterator[bytes]:
    # Unquoting takes at most one byte in seven, and must leave MAX_BYTES.
    room = MAX_BYTES * 5 // 4
    entry = pending = b""
    for chunk in chunks:
        *ended, pending = _SEPARATOR.split(pending + chunk)
        for ending in ended:
            yield (entry + ending + b"\n")[:room]
            entry = b""
        # The tail is held back, since it may be the start of a separator.
        if len(entry) < room:
            entry += pending[:-_LONGEST_SEPARATOR]
        pending = pending[-_LONGEST_SEPARATOR:]
    yield (entry + pending)[:room]
