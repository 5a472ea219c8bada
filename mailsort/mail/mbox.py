"""The messages of an mbox, streamed."""

import re
from collections.abc import Iterable, Iterator

from mailsort.mail.headers import FIELD_START, split_header, unify_line_ends
from mailsort.mail.limits import MAX_BYTES

# Not every writer quotes "From " in a body, so a separator must look like one and be followed by a field.
# Thunderbird writes "From - date", or "From " alone.
_SEPARATOR = re.compile(
    rb"\nFrom (?:-? ?|[^\n]{0,300}\d:\d\d[^\n]{0,40})\r?\n(?=>?From |" + FIELD_START + rb")"
)
_LONGEST_SEPARATOR = 512
_QUOTED_FROM = re.compile(rb"\n>(>*From )")
_MOZILLA_STATUS = re.compile(rb"^X-Mozilla-Status: *([0-9a-f]{4})", re.MULTILINE | re.IGNORECASE)
_EXPUNGED = 0x0008
_FOLDER_DATA = re.compile(rb"^X-IMAP: \d+ \d+", re.MULTILINE)


def read_mbox(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The first MAX_BYTES of each message that the mail client would show."""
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
    entry, pending = b"", b"\n"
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
