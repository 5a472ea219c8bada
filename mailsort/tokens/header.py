"""The tokens of a message's header. A new rule for a field is an entry in `_READERS`."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import pairwise

from mailsort.mail.authentication import Check, outcome, server_checks
from mailsort.mail.lookalikes import unmask
from mailsort.mail.memo import Memo
from mailsort.mail.message import Message
from mailsort.mail.other_filters import untagged
from mailsort.terms import Checks
from mailsort.tokens.parts import dateless_words, domains, pairs, prefixed, recurring, with_pairs
from mailsort.tokens.signals import SIGNALS, sender_signals
from mailsort.tokens.words import shapes, words

MAX_FIELDS = 60
MAX_FIELD_CHARS = 400

_MAX_WORDS = 20
_MAX_WHOLE_VALUE = 80
_MAX_SHAPE = 40

_HOP_DATE = re.compile(
    r"\b(?:\d{4}-\d\d-\d\d|[a-z]{3}, +\d|\d\d? [a-z]{3} \d{2}).*", re.DOTALL | re.IGNORECASE
)
_QUEUE_ID = re.compile(r"id(?<=\sid)\s+\S+")
_HOP_NAME = re.compile(r"[a-z0-9][a-z0-9.-]{0,63}")
_NETWORK = re.compile(r"[\[(]((\d+\.\d+)\.\d+)\.\d+[\])]")
_BOUNDARY = re.compile(r'boundary\s*=\s*("[^"]*"|[^\s;]*)', re.IGNORECASE)
_SIGNER = re.compile(r"(?:^|;)\s*d\s*=\s*([^;\s]+)")
_, _hop_shape_token = recurring("received:shape:", 2048)


def header_tokens(message: Message) -> list[str]:
    tokens: list[str] = []
    names = []
    checks = server_checks(message)
    forged = _forged_domain(message, checks)
    for name, value in message.headers:
        field = name.lower()
        if field not in _READ:
            continue
        if field == "received":
            tokens += _hop(_without_time(value[:MAX_FIELD_CHARS]))
        elif field in _READERS:
            found = _field(field, value[:MAX_FIELD_CHARS])
            is_claim = forged and field in _NAME_THE_SENDER and forged in value.lower()
            tokens += map(_claimed, found) if is_claim else found
        names.append(name)
        if len(names) == MAX_FIELDS:
            break
    tokens += [f"auth:{check.method}={check.result}" for check in checks[:_MAX_WORDS]]
    tokens += _order(tuple(names))
    return tokens


def _forged_domain(message: Message, checks: list[Check]) -> str:
    """From's domain, if the message fails the server's checks."""
    if all(check.result == "pass" for check in checks):
        return ""
    address = message.sender_address
    return address.rpartition("@")[2] if outcome(checks, address) is Checks.FAILED else ""


def _claimed(token: str) -> str:
    """A forger's tokens are kept apart from the real sender's, so that neither teaches about the other."""
    return token if token in SIGNALS else token.replace(":", ":claimed:", 1)


def read_fields(headers: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """The fields that give tokens."""
    return [field for field in headers if field[0].lower() in _READ]


def from_header(token: str) -> bool:
    origin, colon, _ = token.partition(":")
    return bool(colon) and origin in _ORIGINS


@lru_cache(maxsize=16)
def plain_subject(subject: str) -> str:
    """The subject as it reads, without another filter's verdict."""
    return unmask(untagged(subject)[:MAX_FIELD_CHARS])


# Most fields, routes and orders recur from message to message.
@lru_cache(maxsize=4096)
def _field(field: str, value: str) -> list[str]:
    return prefixed(f"{field}:", _READERS[field](value))


@lru_cache(maxsize=512)
def _order(names: tuple[str, ...]) -> list[str]:
    return list(dict.fromkeys(with_pairs(names, "header:")))


@lru_cache(maxsize=1024)
def _hop(route: str) -> list[str]:
    """The hosts and networks that it names, and the wording and form that tell one server from another."""
    lower = route.lower()
    if "with spamassassin" in lower or "qmail-scanner" in lower:
        return []
    names = _HOP_NAME.findall(lower)
    networks = [f"{network}.*" for found in _NETWORK.findall(route) for network in found]
    wording = filter(str.isprintable, pairs(route.split()))
    form = map(_hop_shape_token, pairwise(shapes(route)))
    return [*prefixed("received:", [*names, *networks, *wording]), *form]


def _without_time(received: str) -> str:
    """Queue ids go too: most are made from the clock."""
    route, semicolon, _ = received.partition(";")
    return _QUEUE_ID.sub("", route if semicolon else _HOP_DATE.sub("", route))


def _subject(value: str) -> list[str]:
    value = plain_subject(value)
    looks = shapes(value)
    return [
        *with_pairs(dateless_words(value)),
        *filter(_STANDS_OUT.__getitem__, value.split()),
        *prefixed("shape:", [*looks, *pairs(["^", *looks, "$"])]),
    ]


def _stands_out(written: str) -> bool:
    """Whether its capitals or marks say more than its words do, as in `FREE!` or `[list]`."""
    if (written.isalpha() and written.islower()) or len(written) > _MAX_SHAPE or not written.isprintable():
        return False
    return not any(map(str.isdigit, written)) and dateless_words(written) == words(written)


_STANDS_OUT = Memo(_stands_out, 2048)


def _whole(value: str) -> list[str]:
    whole = " ".join(value.split())[:_MAX_WHOLE_VALUE].rstrip()
    return [whole] if whole and whole.isprintable() else []


def _author(value: str) -> list[str]:
    signals = [signal.removeprefix("from:") for signal in sender_signals(value)]
    return [*dateless_words(value)[:_MAX_WORDS], *_address(value), _shape(value), *signals]


def _address(value: str) -> list[str]:
    return _whole(value) + _domains(value)


def _message_id(value: str) -> list[str]:
    """An id holds the time of sending, so only its form and its host are read."""
    return [_shape(value.partition("@")[0]), *_domains(value)]


def _content_type(value: str) -> list[str]:
    return _whole(_BOUNDARY.sub("", value)) + [_shape(boundary) for boundary in _BOUNDARY.findall(value)]


def _signer(value: str) -> list[str]:
    return [domain for host in _SIGNER.findall(value)[:1] for domain in domains(host)]


def _domains(value: str) -> list[str]:
    """Of the last address: a display name comes before the real address, and may pose as one."""
    return domains(value.rpartition("@")[2], "@") if "@" in value else []


def _shape(value: str) -> str:
    return "shape:" + " ".join(shapes(value))[:_MAX_SHAPE].rstrip()


# Only the fields named here are read. No list of the others could keep out every filter's verdict, nor all
# that mail clients and exports add.
_READERS: dict[str, Callable[[str], list[str]]] = {
    "subject": _subject,
    "from": _author,
    "message-id": _message_id,
    "content-type": _content_type,
    "dkim-signature": _signer,
    **dict.fromkeys(("sender", "reply-to", "return-path", "to", "cc", "delivered-to"), _address),
    **dict.fromkeys(("list-id", "precedence", "auto-submitted", "organization"), _whole),
    **dict.fromkeys(("x-mailer", "user-agent", "x-mimeole", "x-originating-ip"), _whole),
    **dict.fromkeys(("x-priority", "x-msmail-priority", "importance"), _whole),
    **dict.fromkeys(("mime-version", "content-transfer-encoding", "content-language"), _whole),
}
_NAME_THE_SENDER = ("from", "sender", "reply-to", "return-path", "message-id", "dkim-signature")
_NAME_ONLY = (
    "date",
    "in-reply-to",
    "references",
    "errors-to",
    "list-post",
    "list-unsubscribe",
    "list-unsubscribe-post",
)
_READ = frozenset({"received", *_READERS, *_NAME_ONLY})
_ORIGINS = frozenset({"received", "auth", "header", *_READERS})
