"""What filing looks at in a message: whom and what it belongs with, and then its words."""

import re
from collections.abc import Iterator
from enum import IntEnum
from hashlib import blake2b

from mailsort.mail.message import Message
from mailsort.mail.other_filters import untagged
from mailsort.tokens.words import words

EDITION = 1
"""Raise it whenever a message would give other features: the folders are then read again."""

_BODY_WORDS = 80
_BODY_CHARS = 4000
_SUBJECT_WORDS = 20
_PEOPLE = 8
_REFERENCES = 8
_FIELD_NAMES = 20
_FIELD_CHARS = 2000
_NAME_CHARS = 40

_REPLY = re.compile(
    r"(?:\s*(?:re|fwd?|aw|wg|sv|vs|tr|rv|res|enc|antw|odp|回复|转发)(?:\[\d+\])?\s*[:：])+", re.I
)
# Fields that nearly all mail has, or that the receiving side adds.
_OF_THE_ROUTE = re.compile(
    r"(from|to|date|subject|message-id|mime-version|content-type|return-path|status)$"
    r"|(x-)?(received|delivered|arc-|authentication|original|spam|virus|gm-|google-|ms-|microsoft|tuid|uid|keywords)"
)
_BRACKETED = re.compile(r"<([^<>]+)>")


class Trait(IntEnum):
    THREAD = 0
    LIST = 1
    SUBJECT = 2
    SENDER = 3
    DOMAIN = 4
    RECIPIENT = 5
    WORD = 6


def features(message: Message, account: str) -> dict[int, tuple[Trait, str]]:
    """By token. A token is a hash that differs from account to account, with the trait in its lowest bits."""
    found = {}
    for trait, text in _features(message):
        digest = blake2b(f"{account}\n{text}".encode(errors="replace"), digest_size=5).digest()
        found[int.from_bytes(digest) << 3 | trait] = (trait, text)
    return found


def trait_of(token: int) -> Trait:
    return _TRAITS[token & 7]


_TRAITS = tuple(Trait)


def _features(message: Message) -> Iterator[tuple[Trait, str]]:
    ancestors = (
        f"{message.header('References')[-_FIELD_CHARS:]} {message.header('In-Reply-To')[:_FIELD_CHARS]}"
    )
    for id in _BRACKETED.findall(f"{ancestors} {message.message_id or ''}")[-_REFERENCES:]:
        yield Trait.THREAD, id
    if list_name := _list_name(message):
        yield Trait.LIST, list_name
    subject = words(_REPLY.sub("", untagged(message.subject)))[:_SUBJECT_WORDS]
    # Without its numbers, one order's subject is like the next one's.
    if topic := [word for word in subject if not word.isdigit()]:
        yield Trait.SUBJECT, " ".join(topic)
    sender, recipients = message.sender_address[:_FIELD_CHARS], sorted(message.recipients[:_PEOPLE])
    if sender:
        # What someone writes to a list does not go where their other mail goes.
        via = f" via {list_name}" if list_name else ""
        yield Trait.SENDER, sender + via
        yield Trait.DOMAIN, sender.rpartition("@")[2] + via
    for recipient in recipients:
        yield Trait.RECIPIENT, recipient
    body = dict.fromkeys(word for word in words(message.text[:_BODY_CHARS]) if len(word) > 1)
    for word in (*subject, *list(body)[:_BODY_WORDS]):
        if not word.isdigit():
            yield Trait.WORD, word
    # The names of the header fields tell a newsletter or a receipt, whoever sends it.
    names = dict.fromkeys(name.lower() for name, _ in message.headers)
    for name in [name for name in names if not _OF_THE_ROUTE.match(name)][:_FIELD_NAMES]:
        yield Trait.WORD, f"header:{name[:_NAME_CHARS]}"


def _list_name(message: Message) -> str:
    """From List-Id (RFC 2919), or else from the fields that older list servers write."""
    for field in ("List-Id", "List-Post", "X-Mailing-List", "Mailing-List", "X-BeenThere"):
        if (value := message.header(field)[:_FIELD_CHARS].lower()) and value != "no":
            named = _BRACKETED.search(value)
            return (named[1] if named else value.partition(";")[0]).strip()
    return ""
