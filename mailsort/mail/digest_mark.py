"""How any mailsort knows a digest of its own from mail that only claims to be one."""

import hashlib

from mailsort.mail.message import Message
from mailsort.mail.parse import parse

_FIELD = "X-Mailsort-Digest"


def message_id_for(period: str) -> str:
    return f"<{period}.digest@mailsort.invalid>"


def marked(raw: bytes, period: str) -> bytes:
    fields = f"Message-ID: {message_id_for(period)}\r\n{_FIELD}: {period} {_checksum(parse(raw))}\r\n"
    return fields.encode() + raw


def has_digest_header(message: Message) -> bool:
    """No sender can keep a server from adding its trace to what it delivers, so a digest has none."""
    return bool(message.header(_FIELD)) and not (message.header("Received") or message.header("Return-Path"))


def period_of(message: Message) -> str | None:
    """None for all other mail. It needs the body too."""
    period, _, checksum = message.header(_FIELD).partition(" ")
    return period if has_digest_header(message) and checksum.strip() == _checksum(message) else None


def _checksum(message: Message) -> str:
    # Of the letters and digits that are read, since some servers encode a message anew.
    text = "".join(filter(str.isalnum, message.subject + message.text))
    return hashlib.sha256(text.encode()).hexdigest()[:16]
