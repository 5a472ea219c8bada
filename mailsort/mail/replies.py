"""Which earlier mail a message answers, and whether a program wrote it by itself."""

import re

from mailsort.mail.message import Message

_ID = re.compile(r"<[^<>\s]{1,300}>")
_ENCLOSED_ID = re.compile(rb"\nMessage-ID:\s{0,20}(<[^<>\s]{1,300}>)", re.IGNORECASE)
_MOST_IDS = 20
_DAEMONS = ("mailer-daemon", "mailer_daemon", "postmaster")
_AUTOMATIC_FIELDS = ("X-Autoreply", "X-Autorespond", "X-Apple-Unsubscribe", "Resent-From")


def from_mail_server(message: Message) -> bool:
    return message.sender_address.partition("@")[0] in _DAEMONS


def is_bounce(message: Message) -> bool:
    return from_mail_server(message) or "message/delivery-status" in message.part_types


def may_answer(message: Message) -> bool:
    return is_bounce(message) or bool(quoted_ids(message))


def quoted_ids(message: Message) -> list[str]:
    """The Message-IDs that it replies to, and in a bounce those of the mail that it encloses."""
    thread = f"{message.header('References')} {message.header('In-Reply-To')}"
    ids = _ID.findall(thread)[-_MOST_IDS:]
    if is_bounce(message):
        ids += [id.decode("latin-1") for id in _ENCLOSED_ID.findall(message.raw)[:_MOST_IDS]]
    return ids


def is_automatic(message: Message) -> bool:
    """Whether a client or server sent it for the person: an away notice, a read receipt, a redirect."""
    return (
        message.header("Auto-Submitted").strip().lower() not in ("", "no")
        or message.header("Precedence").strip().lower() in ("auto_reply", "junk")
        or any(map(message.header, _AUTOMATIC_FIELDS))
        or message.header("Content-Type").lower().startswith("multipart/report")
        or message.subject.strip().lower() == "unsubscribe"  # what a client's button sends (RFC 2369)
    )
