"""The ways to leave a list that a message offers (RFC 2369 and RFC 8058). The sender wrote them."""

import re

from mailsort.mail.message import Message

ONE_CLICK = "List-Unsubscribe=One-Click"
ONE_CLICK_FIELDS = ("List-Unsubscribe", "List-Unsubscribe-Post")

_BRACKETED = re.compile(r"<([^<>]{1,2000})>")
_AT_MOST = 5


def unsubscribe_addresses(message: Message) -> tuple[str, ...]:
    """In the sender's order of preference."""
    field = message.header("List-Unsubscribe")
    written = _BRACKETED.findall(field) or field.split(",")[:1]
    return tuple("".join(each.split()) for each in written[:_AT_MOST] if each.strip())


def offers_one_click(message: Message) -> bool:
    return message.header("List-Unsubscribe-Post").strip().lower() == ONE_CLICK.lower()
