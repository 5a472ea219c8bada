"""A message to the tokens that are counted. Each token shows where it came from."""

from itertools import pairwise

from mailsort.mail.message import Message
from mailsort.mail.words import words

TOKENIZER_VERSION = 1
"""Raise it whenever a message would give other tokens: the counts are then rebuilt."""

MAX_BODY_WORDS = 1000
MAX_HEADER_WORDS = 1000

_FIELDS = frozenset(
    {"subject", "from", "to", "cc", "reply-to", "sender", "x-mailer", "user-agent", "list-id"}
)


def tokenize(message: Message) -> list[str]:
    """The distinct tokens, in an order that depends only on the message."""
    tokens: list[str] = []
    for name, value in message.headers:
        if (field := name.lower()) in _FIELDS:
            tokens += [f"{field}:{token}" for token in _with_pairs(words(value))]
    del tokens[2 * MAX_HEADER_WORDS :]
    tokens += _with_pairs(words(message.text)[:MAX_BODY_WORDS])
    return list(dict.fromkeys(tokens))


def token_cuts(message: Message) -> tuple[str, ...]:
    """A phrase for each limit that left some of the message out of its tokens."""
    if len(words(message.text)) > MAX_BODY_WORDS:
        return (f"only the first {MAX_BODY_WORDS:,} words were read",)
    return ()


def _with_pairs(found: list[str]) -> list[str]:
    return [*found, *map(" ".join, pairwise(found))]
