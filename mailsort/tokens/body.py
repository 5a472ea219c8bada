"""The rules that give a message's tokens, but for the header's. A new rule is a function in `RULES`."""

import re
from collections.abc import Callable, Iterable
from itertools import chain, pairwise
from typing import NamedTuple

from mailsort.mail.message import Message
from mailsort.tokens.header import plain_subject
from mailsort.tokens.links import link_tokens
from mailsort.tokens.parts import dateless_words, first_words, pairs, prefixed, recurring, with_pairs
from mailsort.tokens.signals import link_signals
from mailsort.tokens.words import shapes

MAX_WORDS = 400
MAX_LINKS = 20
MAX_FILES = 20

_PAIRED_WORDS = 150
_STEM_LETTERS = 4
_OPENING_WORDS = 8
_CLOSING_WORDS = 30
_CLOSING_CHARS = 240
_SHAPED_CHARS = 500
_PREVIEW_CHARS = 300
_OUTLINED_PARTS = 4
# Other tags say only that the mail is HTML, and all say it at once.
_TELLING_TAGS = frozenset({"embed", "form", "iframe", "img", "input", "object", "script"})
# Few clients show these, so a sender can add one at no cost.
_UNSHOWN_PARTS = ("text/x-amp-html", "text/watch-html")
_NAME = re.compile(r"[\w.+/:-]{1,80}")
_shape_token, _shape_pair_token = recurring("shape:", 4096)


class Wording(NamedTuple):
    """What several rules need, worked out once."""

    body: list[str]
    """The first words, in order."""
    vocabulary: list[str]
    """The distinct words of body and subject, so that what is learned of one helps with the other."""

    @classmethod
    def of(cls, message: Message) -> "Wording":
        body = first_words(message.text, MAX_WORDS)
        return cls(body, list(dict.fromkeys(body + dateless_words(plain_subject(message.subject)))))


def _words(message: Message, wording: Wording) -> Iterable[str]:
    return wording.vocabulary


def _pairs(message: Message, wording: Wording) -> Iterable[str]:
    return pairs(wording.body[:_PAIRED_WORDS])


def _stems(message: Message, wording: Wording) -> Iterable[str]:
    """The forms of a word share their start, in any language that inflects by endings."""
    return ["stem:" + word[:_STEM_LETTERS] for word in wording.vocabulary if len(word) > _STEM_LETTERS]


def _opening(message: Message, wording: Wording) -> Iterable[str]:
    """How the reader is greeted."""
    return with_pairs(wording.body[:_OPENING_WORDS], "first:")


def _closing(message: Message, wording: Wording) -> Iterable[str]:
    """The signature or the small print, however long the text before it."""
    return with_pairs(dateless_words(message.text[-_CLOSING_CHARS:])[-_CLOSING_WORDS:], "last:")


def _shapes(message: Message, wording: Wording) -> Iterable[str]:
    looks = shapes(message.text[:_SHAPED_CHARS])
    return chain(map(_shape_token, dict.fromkeys(looks)), map(_shape_pair_token, pairwise(looks)))


def _disguises(message: Message, wording: Wording) -> Iterable[str]:
    """Hidden words give no tokens: what was learned of a newsletter's would speak for whoever copies them."""
    if message.hidden_text:
        yield "hidden:a line" if len(message.hidden_text) < _PREVIEW_CHARS else "hidden:much text"
    if message.mixed_scripts:
        yield "shape:mixed scripts"


def _make_up(message: Message, wording: Wording) -> Iterable[str]:
    parts = [part for part in message.part_types if part not in _UNSHOWN_PARTS][:_OUTLINED_PARTS]
    return [
        f"length:under {1 << len(message.text).bit_length()}",
        "parts:" + " ".join(filter(_NAME.fullmatch, parts)),
        *prefixed("html:", sorted(message.html_tags & _TELLING_TAGS)),
    ]


def _attachments(message: Message, wording: Wording) -> Iterable[str]:
    files = message.attachments[:MAX_FILES]
    names = [
        *(f"file:{file.content_type}" for file in files),
        *(f"file:.{file.filename.rpartition('.')[2].lower()}" for file in files if "." in file.filename),
    ]
    return filter(_NAME.fullmatch, names)


def _links(message: Message, wording: Wording) -> Iterable[str]:
    return [*link_tokens(message.links[:MAX_LINKS]), *link_signals(message.links)]


RULES: tuple[Callable[[Message, Wording], Iterable[str]], ...] = (
    _words,
    _pairs,
    _stems,
    _opening,
    _closing,
    _shapes,
    _disguises,
    _make_up,
    _attachments,
    _links,
)
