"""What kind of mail a message is, from its header and form. It says nothing of whether it is spam."""

import re
from enum import StrEnum
from typing import NamedTuple

from mailsort.mail.hosts import same_site
from mailsort.mail.message import Message
from mailsort.mail.urls import destination
from mailsort.terms import Kind

_ACCOUNT = re.compile(r"password|verif|sign.?in|security alert|\bcode\b|confirm your", re.IGNORECASE)
_RECEIPT = re.compile(r"receipt|invoice|your (?:order|bill|booking|parcel|package)", re.IGNORECASE)
_SIGN_UP = re.compile(r"welcome|(?:confirm|verify|activate) .*(?:subscription|account|mail)", re.IGNORECASE)
_ROBOT = re.compile(r"no.?reply|notif|mailer-daemon")


class KindReason(StrEnum):
    LIST_FIELDS = "list-fields"
    SUBJECT = "subject"
    UNSUBSCRIBE = "unsubscribe"
    AUTOMATIC = "automatic"
    LETTER = "letter"


class KindFinding(NamedTuple):
    kind: Kind
    reason: KindReason


def kind_of(message: Message) -> KindFinding:
    """A header alone is enough for an answer, and the body makes it better."""
    if "mailto:" in message.header("List-Post"):
        return KindFinding(Kind.LIST, KindReason.LIST_FIELDS)
    if _RECEIPT.search(message.subject):
        return KindFinding(Kind.RECEIPT, KindReason.SUBJECT)
    if _ACCOUNT.search(message.subject):
        return KindFinding(Kind.ACCOUNT, KindReason.SUBJECT)
    if message.header("List-Unsubscribe"):
        return KindFinding(Kind.NEWSLETTER, KindReason.UNSUBSCRIBE)
    if message.header("Auto-Submitted").startswith("auto") or _ROBOT.match(message.sender_address):
        return KindFinding(Kind.NOTIFICATION, KindReason.AUTOMATIC)
    return KindFinding(Kind.PERSONAL, KindReason.LETTER)


def list_id(message: Message) -> str:
    """The identifier in List-Id (RFC 2919), bare and in lower case, or ""."""
    return message.header("List-Id").rpartition("<")[2].partition(">")[0].strip().lower()


def confirms_sign_up(message: Message) -> bool:
    """Whether it is a welcome, or asks to confirm a subscription or a new account."""
    return bool(_SIGN_UP.search(message.subject[:200]))


def links_lead_home(message: Message) -> bool:
    """Whether every link leads to the sender's own registered domain. True with no links."""
    domain = message.sender_address.rpartition("@")[2]
    return all(same_site(destination(link.url)[0], domain) for link in message.links)


def is_contact_form(message: Message) -> bool:
    """Whether its From carries many authors, as a web form's or a ticket system's does."""
    reply_to = message.header("Reply-To").lower().rpartition("<")[2].strip("> ")
    return "@" in reply_to and reply_to != message.sender_address and reply_to in message.text.lower()
