"""Which earlier mail a message answers, and whether a program wrote it by itself."""

import re
from base64 import b64decode
from contextlib import suppress

from mailsort.mail.message import Message

_ID = re.compile(r"<[^<>\s]{1,300}>")
_ENCLOSED_ID = re.compile(rb"\nMessage-ID:\s{0,20}(<[^<>\s]{1,300}>)", re.IGNORECASE)
_ENCODED_PART = re.compile(
    rb"(?i:base64)\r?\n(?:[^\r\n]{1,200}\r?\n){0,5}\r?\n((?:[\w+/=]{4,100}\r?\n){1,200})"
)
_MOST_IDS = 20
_DAEMONS = ("mailer-daemon", "mailer_daemon", "postmaster")
_AUTOMATIC_FIELDS = ("X-Autoreply", "X-Autorespond", "X-Apple-Unsubscribe", "Resent-From")


def from_mail_server(message: Message) -> bool:
    return message.sender_address.partition("@")[0] in _DAEMONS or "x-failed-recipients" in message.fields


def is_bounce(message: Message) -> bool:
    """Not every server writes a standard report, or calls itself MAILER-DAEMON."""
    reports = any(part.endswith("delivery-status") for part in message.part_types)
    return reports or from_mail_server(message)


def may_answer(message: Message) -> bool:
    return is_bounce(message) or bool(quoted_ids(message))


def quoted_ids(message: Message) -> list[str]:
    """The Message-IDs that it replies to, and in a bounce those of the mail that it encloses."""
    thread = f"{message.header('References')} {message.header('In-Reply-To')}"
    ids = _ID.findall(thread)[-_MOST_IDS:]
    if is_bounce(message) or message.header("Return-Path").strip() == "<>":
        ids += _enclosed_ids(message)
    return ids


def _enclosed_ids(message: Message) -> list[str]:
    """The original may be attached, quoted in the text, or encoded."""
    texts = [message.raw, message.text.encode(errors="replace")]
    for part in _ENCODED_PART.findall(message.raw)[:_MOST_IDS]:
        with suppress(ValueError):
            texts.append(b64decode(part))
    found = dict.fromkeys(_ENCLOSED_ID.findall(b"\n".join(texts)))
    return [id.decode("latin-1") for id in found][:_MOST_IDS]


def is_automatic(message: Message) -> bool:
    """Whether a client or server sent it for the person: an away notice, a read receipt, a redirect."""
    return (
        message.header("Auto-Submitted").strip().lower() not in ("", "no")
        or message.header("Precedence").strip().lower() in ("auto_reply", "junk")
        or any(map(message.header, _AUTOMATIC_FIELDS))
        or message.header("Content-Type").lower().startswith("multipart/report")
        or message.subject.strip().lower() == "unsubscribe"  # what a client's button sends (RFC 2369)
    )
