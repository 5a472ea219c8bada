"""Text to words, in any script."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache

MAX_WORD_LENGTH = 40
"""Longer runs are encoded data, not words."""

# These take no room on the screen, so a word that they split still reads as one.
_INVISIBLE = "\u00ad\u034f\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufe00-\ufe0f\ufeff"
# Thai, Lao, Myanmar, Khmer, kana and Han put no space between words.
_UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3040-\u30ff\u3400-\u9fff"
    "\uf900-\ufaff\uff66-\uff9f\U00020000-\U000323af"
)
_ASCII_WORD = re.compile(r"[\w$]+(?:[-'.,]\w+)*[!%]?", re.ASCII)
_INVISIBLES = re.compile(f"[{_INVISIBLE}]")


def words(text: str) -> list[str]:
    """The words in order, with their case. A script without spaces gives overlapping character pairs."""
    if text.isascii():
        return [word for word in _ASCII_WORD.findall(text) if len(word) <= MAX_WORD_LENGTH]
    return [word for word, _, _ in word_spans(text)]


def word_spans(text: str) -> Iterator[tuple[str, int, int]]:
    """The same words, each with its start and end in `text`."""
    word_or_run, character = _unicode_patterns()
    for found in word_or_run.finditer(text):
        if found.lastgroup == "unspaced":
            spans = [one.span() for one in character.finditer(text, *found.span())]
            for (start, _), (_, end) in zip(spans, spans[1:] or spans, strict=False):
                if len(pair := _normal(text[start:end])) <= MAX_WORD_LENGTH:
                    yield pair, start, end
        elif len(word := _normal(found[0])) <= MAX_WORD_LENGTH:
            yield word, *found.span()


def _normal(word: str) -> str:
    """One spelling for what reads the same: composed accents, and plain forms of wide or bold letters."""
    if word.isascii():
        return word
    return unicodedata.normalize("NFKC", _INVISIBLES.sub("", word)).replace("’", "'").replace(" ", "")


@cache
def _unicode_patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    """Built on first use, because `re` has no class for combining marks and finding them takes time."""
    marks = "".join(c for c in map(chr, range(0x300, 0x10000)) if unicodedata.category(c)[0] == "M")
    attached = f"[{marks}{_INVISIBLE}]"
    letter = rf"[^\W{_UNSPACED}]"
    character = rf"(?=\w)[{_UNSPACED}]{attached}*+"
    word = rf"(?:{letter}|[$£€¥])(?:{letter}|{attached}|\$|[-'’.,]{letter})*+[!%]?"
    return re.compile(f"{word}|(?P<unspaced>(?:{character})++)"), re.compile(character)
