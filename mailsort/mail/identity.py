"""A name for a message that survives moves, copies and exports.

Databases keep these names for ever, so the rules here must never change. That is why they share nothing
with the parser or its limits.
"""

import hashlib
import re

_HEADER_WINDOW = 256 * 1024
_BODY_WINDOW = 32 * 1024
_BODY_SAMPLE = 8 * 1024
_NAMES = (b"received", b"message-id", b"date", b"from", b"to", b"cc", b"subject")
_FIELD = re.compile(rb"\n(" + b"|".join(_NAMES) + rb")[ \t]*:(.*(?:\n[ \t].*)*)", re.IGNORECASE)
_ANY_FIELD = re.compile(rb"[!-9;-~]+[ \t]*:(?!//)")
_WHOLE_FIELD = re.compile(rb"\n" + _ANY_FIELD.pattern + rb".*(?:\n[ \t].*)*")
_ENVELOPE = re.compile(rb"\A>?From (?![ \t]*:).*\n(?=[!-9;-~]+[ \t]*:)")
# Servers rewrite NULs, and mbox files put ">" before some lines.
_IGNORED = b" \t\r\n\v\f\0\x80"
_IGNORED_IN_BODY = _IGNORED + b">"


def identify(raw: bytes) -> str:
    """32 hex digits from the fields that a move leaves alone, and from the body if none is a Received."""
    fields = _fields(raw)
    digest = hashlib.sha256()
    for name, value in sorted(fields, key=lambda field: _NAMES.index(field[0])):
        digest.update(name + b":" + value.translate(None, _IGNORED) + b"\n")
    if not _has_received(fields):
        header, body = _split(raw[:_BODY_WINDOW])
        # With no blank line before it, the start of a body sits in the header.
        body = _WHOLE_FIELD.sub(b"", b"\n" + header) + body
        digest.update(b"\n" + body.translate(None, _IGNORED_IN_BODY)[:_BODY_SAMPLE])
    return digest.hexdigest()[:32]


def header_identifies(header: bytes) -> bool:
    """Whether `identify` gives for this header what it gives for the whole message."""
    return _has_received(_fields(header))


def _has_received(fields: list[tuple[bytes, bytes]]) -> bool:
    return any(name == b"received" for name, _ in fields)


def _fields(raw: bytes) -> list[tuple[bytes, bytes]]:
    header, _ = _split(raw[:_HEADER_WINDOW])
    return [(name.lower(), value) for name, value in _FIELD.findall(b"\n" + header)]


def _split(raw: bytes) -> tuple[bytes, bytes]:
    data = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removeprefix(b"\xef\xbb\xbf").lstrip(b"\n")
    if envelope := _ENVELOPE.match(data):
        data = data[envelope.end() :]
    if not _ANY_FIELD.match(data):
        return b"", data
    header, _, body = data.partition(b"\n\n")
    return header, body
