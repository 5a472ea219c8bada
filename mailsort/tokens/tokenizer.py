"""A message to the tokens that are counted. Each token shows where it came from."""

import re
from functools import lru_cache

from mailsort.mail.message import Link, Message
from mailsort.tokens.header import MAX_FIELDS, header_tokens, read_fields, untagged
from mailsort.tokens.parts import dateless_words, domains, pairs, prefixed, with_pairs
from mailsort.tokens.words import shapes

TOKENIZER_VERSION = 5
"""Raise it whenever a message would give other tokens: the counts are then rebuilt."""

MAX_WORDS = 400
MAX_LINKS = 20
MAX_FILES = 20
MAX_TOKENS = 3000

_PAIRED_WORDS = 150
_SHAPED_CHARS = 500
_HIDDEN_WORDS = 50
_PATH_WORDS = 6
_OUTLINED_PARTS = 4
_LINK_CHARS = 300
# Other tags say only that the mail is HTML, and all say it at once.
_TELLING_TAGS = frozenset({"embed", "form", "iframe", "img", "input", "object", "script"})

_URL = re.compile(r"(?:[\w+.-]++:/*+)?(?:[^/?#]*@)?([^/?#]*)([^?#]*)")
_SHOWN_HOST = re.compile(r"\s*(?:https?://|(?=www\.))(\S+)", re.IGNORECASE)
_NAME = re.compile(r"[\w.+/:-]{1,80}")


def tokenize(message: Message) -> list[str]:
    """The distinct tokens, in an order that depends only on the message."""
    return list(dict.fromkeys(_all_tokens(message)))[:MAX_TOKENS]


def token_cuts(message: Message) -> tuple[str, ...]:
    """A phrase for each limit that left some of the message out of its tokens."""
    sizes = (
        (len(_first_words(message.text, MAX_WORDS + 1)), MAX_WORDS, "words"),
        (len(message.links), MAX_LINKS, "links"),
        (len(message.attachments), MAX_FILES, "attachments"),
        (len(read_fields(message.headers)), MAX_FIELDS, "header fields"),
        (len(set(_all_tokens(message))), MAX_TOKENS, "tokens"),
    )
    return tuple(
        f"only the first {limit:,} {what} were scored" for size, limit, what in sizes if size > limit
    )


def _all_tokens(message: Message) -> list[str]:
    # The header comes last: were it first, a padded one could push the body past the limit.
    return _text_tokens(message) + _structure_tokens(message) + header_tokens(message.headers)


def _text_tokens(message: Message) -> list[str]:
    body = _first_words(message.text, MAX_WORDS)
    looks = shapes(message.text[:_SHAPED_CHARS])
    return [
        *body,
        *pairs(body[:_PAIRED_WORDS]),
        # What is learned of a word in one body then helps with the next subject.
        *dateless_words(untagged(message.subject)),
        *prefixed("shape:", dict.fromkeys(with_pairs(looks))),
        *prefixed("hidden:", _first_words(message.hidden_text, _HIDDEN_WORDS)),
    ]


def _structure_tokens(message: Message) -> list[str]:
    files = message.attachments[:MAX_FILES]
    names = [
        *(f"file:{file.content_type}" for file in files),
        *(f"file:.{file.filename.rpartition('.')[2].lower()}" for file in files if "." in file.filename),
        *prefixed("html:", sorted(message.html_tags & _TELLING_TAGS)),
    ]
    return [
        f"length:under {1 << len(message.text).bit_length()}",
        "parts:" + " ".join(filter(_NAME.fullmatch, message.part_types[:_OUTLINED_PARTS])),
        *filter(_NAME.fullmatch, names),
        *prefixed("link:", [token for link in message.links[:MAX_LINKS] for token in _link_tokens(link)]),
    ]


def _link_tokens(link: Link) -> list[str]:
    hosts, path = _target(link.url[:_LINK_CHARS])
    if (shown := _SHOWN_HOST.match(link.text)) and domains(shown[1])[-2:] != hosts[-2:]:
        return [*hosts, *path, "shows another host"]
    return hosts + path


# Footers and templates repeat their links from message to message.
@lru_cache(maxsize=1024)
def _target(url: str) -> tuple[list[str], list[str]]:
    """The tokens of its host, and of its path."""
    found = _URL.match(url)
    assert found, "every part of the pattern is optional"
    return domains(found[1]), prefixed("/", dateless_words(found[2])[:_PATH_WORDS])


def _first_words(text: str, count: int) -> list[str]:
    """Reads a long text to its end only if its start holds too few words."""
    enough = 8 * count
    found = dateless_words(text[:enough])
    if len(text) > enough and len(found) <= count:
        found = dateless_words(text)
    return found[:count]
