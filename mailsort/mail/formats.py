"""What one file holds, told from its content: a message, an mbox, Apple's .emlx, or no mail at all."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO

from mailsort.mail.charsets import marked_codec
from mailsort.mail.headers import split_header, unwrap
from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES
from mailsort.mail.mbox import after_envelope, read_mbox

_MAIL_FIELD = re.compile(rb"^(?:received|from|to|subject|message-id|mime-version) ?:", re.I | re.MULTILINE)
_AUTHOR = re.compile(rb"^from ?:", re.IGNORECASE | re.MULTILINE)
_EMLX_LENGTH = re.compile(rb"(\d{1,10}) *\r?\n(?=[A-Za-z][!-9;-~]*:|From )")
_PROPERTY_LIST = re.compile(rb"<\?xml[^<>]{0,100}>\s{0,9}<(?:!DOCTYPE.)?plist")
# git writes this date on every patch, and people paste patches into mail.
_PATCH_LINE = b" Mon Sep 17 00:00:00 2001"
_NOT_MAIL = {
    (b"%PDF-",): "is a PDF, not mail",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"): "is a picture, not mail",
    (b"PK\x03\x04", b"{\\rtf"): "is a document, not mail",
    (b"\x7fELF", b"MZ\x90", b"SQLite format 3"): "is a program or a database, not mail",
    (b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd"): "is a 7z, RAR or Zstandard archive; unpack it first",
    (b"\xd0\xcf\x11\xe0",): "is an Outlook .msg file or an Office document; save the message as .eml, "
    "or convert it with msgconvert",
    (
        b"!BDN",
    ): "is an Outlook .pst or .ost file; export the mail as .eml or mbox, or convert it with readpst",
}
_MAGIC = tuple(chain.from_iterable(_NOT_MAIL))


def other_kind(start: bytes) -> str:
    """What a file is, and what to do, if its first bytes show that it is not mail. Otherwise ""."""
    if not start.startswith(_MAGIC):
        return ""
    return next(advice for magic, advice in _NOT_MAIL.items() if start.startswith(magic))


def looks_like_mail(start: bytes) -> bool:
    if after_envelope(start) is not None or _EMLX_LENGTH.match(start):
        return True
    header, _ = split_header(unwrap(start))
    return bool(_MAIL_FIELD.search(header))


def text_chunks(start: bytes, stream: IO[bytes]) -> Iterator[bytes]:
    """A file's bytes without a byte-order mark, and as UTF-8 if an editor saved them as UTF-16."""
    rest = iter(lambda: stream.read(FIRST_BYTES), b"") if len(start) == FIRST_BYTES else iter(())
    if codec := marked_codec(start) or _unmarked_utf16(start):
        return (text.encode() for text in codecs.iterdecode(chain([start], rest), codec, "replace"))
    chunks = chain([start.removeprefix(codecs.BOM_UTF8)], rest)
    if b"\n" not in start:  # old Mac programs end lines with CR alone
        return (chunk.replace(b"\r", b"\n") for chunk in chunks)
    return chunks


def one_message(start: bytes, chunks: Iterator[bytes]) -> bytes:
    """Up to MAX_BYTES, without an envelope line, or the length and property list of an .emlx."""
    if length := _EMLX_LENGTH.match(start):
        start = start[length.end() :]
    elif (rest := after_envelope(start)) is not None:
        start = rest
    while len(start) < MAX_BYTES and (chunk := next(chunks, b"")):
        start += chunk
    if length:
        # The stated length is wrong once a program has changed the line ends.
        lists = [found.start() for found in _PROPERTY_LIST.finditer(start)]
        start = start[: lists[-1] if lists else int(length[1])]
    return start[:MAX_BYTES]


def messages_in(start: bytes, chunks: Iterator[bytes], named_as_one: bool) -> Iterator[tuple[int, bytes]]:
    """Each with its number in an mbox, or with 0 if the file is a single message."""
    rest = after_envelope(start)
    if rest is None:
        yield 0, one_message(start, chunks)
        return
    if not named_as_one:
        yield from enumerate(read_mbox(chain([rest], chunks)), 1)
        return
    # Many programs save one message with its envelope line, and do not quote such lines in its body.
    while len(rest) < MAX_BYTES and (chunk := next(chunks, b"")):
        rest += chunk
    if len(rest) >= MAX_BYTES or (b"\nFrom " in rest and _PATCH_LINE not in rest):
        entries = read_mbox(chain([rest], chunks))
        first = list(islice(entries, 2))
        if len(first) == 2 and _AUTHOR.search(split_header(unwrap(first[1]))[0]):
            yield from enumerate(chain(first, entries), 1)
            return
    yield 0, rest[:MAX_BYTES]


def _unmarked_utf16(start: bytes) -> str:
    even, odd = start[0:8:2], start[1:8:2]
    if odd == bytes(4) and all(even):
        return "utf_16_le"
    return "utf_16_be" if even == bytes(4) and all(odd) else ""
