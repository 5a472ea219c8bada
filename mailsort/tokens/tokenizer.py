"""A message to the tokens that are counted. Each token shows where it came from."""

from itertools import chain

from mailsort.mail.message import Message
from mailsort.tokens.body import MAX_FILES, MAX_LINKS, MAX_WORDS, RULES, Wording
from mailsort.tokens.header import MAX_FIELDS, header_tokens, read_fields
from mailsort.tokens.parts import first_words

TOKENIZER_VERSION = 7
"""Raise it whenever a message would give other tokens: the counts are then rebuilt."""

MAX_TOKENS = 3000


def tokenize(message: Message) -> list[str]:
    """The distinct tokens, in an order that depends only on the message. The header's come last."""
    tokens = _all_tokens(message)
    del tokens[MAX_TOKENS:]
    return tokens


def token_cuts(message: Message, scored: int = MAX_TOKENS) -> tuple[str, ...]:
    """A phrase for each limit that left some of the message out of its tokens.

    Knowing how many were `scored` mostly spares making them again.
    """
    sizes = (
        (len(first_words(message.text, MAX_WORDS + 1)), MAX_WORDS, "words"),
        (len(message.links), MAX_LINKS, "links"),
        (len(message.attachments), MAX_FILES, "attachments"),
        (len(read_fields(message.headers)), MAX_FIELDS, "header fields"),
        (scored if scored < MAX_TOKENS else len(_all_tokens(message)), MAX_TOKENS, "tokens"),
    )
    return tuple(
        f"only the first {limit:,} {what} were scored" for size, limit, what in sizes if size > limit
    )


def _all_tokens(message: Message) -> list[str]:
    # Were the header first, a padded one could push the body past the limit.
    wording = Wording.of(message)
    return list(dict.fromkeys(chain(*[rule(message, wording) for rule in RULES], header_tokens(message))))
