"""Words disguised with letters of another script that look the same, by Unicode's confusables (UTS 39)."""

import json
import re
import unicodedata
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from mailsort.mail.charsets import beyond_ascii

# Phonetic letters, Greek, Cyrillic, Armenian, Cherokee, small capitals, Coptic and Lisu.
_OTHER = (
    "\u0250-\u02af\u0370-\u058f\u13a0-\u13ff\u1d00-\u1d2b\u2c80-\u2cff\ua4d0-\ua4f7\ua730\ua731\uab70-\uabbf"
)
_ANY_OTHER = re.compile(f"[{_OTHER}]")
_SEAM = re.compile(f"[{_OTHER}](?:[a-zA-Z]|(?<=[a-zA-Z].))|[\u1d00-\u1d22]")
_LATIN = re.compile("[a-zA-Z]")
# A foreign name with a Russian ending.
_BORROWED = re.compile("[a-zA-Z]{3,}[\u0430-\u044f]{1,3}")
_WORD = re.compile(r"[^\W\d_]{1,60}")
# Bold, italic, circled, squared and full-width Latin letters.
_STYLED = re.compile("[\u24b6-\u24e9\uff21-\uff3a\uff41-\uff5a\U0001d400-\U0001d6a3\U0001f130-\U0001f149]+")
_SMALL_CAPITAL = re.compile(r"LATIN LETTER SMALL CAPITAL ([A-Z])")


def unmask(text: str) -> str:
    """The text as it reads. A word that is honestly Russian or Greek stays so."""
    return read_through(text)[0]


def as_latin(text: str) -> str:
    """With every letter that passes for a Latin one replaced, even in a word that is wholly Russian."""
    return unicodedata.normalize("NFKC", text).translate(_twins()[0])


def read_through(text: str) -> tuple[str, bool]:
    """The same, and whether a word mixed scripts to look like one."""
    if text.isascii():
        return text, False
    rare = beyond_ascii(text)
    if _STYLED.search(rare):
        text = _STYLED.sub(lambda letters: unicodedata.normalize("NFKC", letters[0]), text)
    if not _ANY_OTHER.search(rare) or not _SEAM.search(text):
        return text, False
    to_latin, to_cyrillic = _twins()
    words = [word for word in dict.fromkeys(_WORD.findall(text)) if _ANY_OTHER.search(word)]
    as_latin = {word: twin for word in words if not _ANY_OTHER.search(twin := word.translate(to_latin))}
    # A word that could be either follows the words around it.
    mostly_latin = 2 * (len(words) - len(as_latin)) < len(as_latin)
    plain = {}
    for word in words:
        mixed, cyrillic = _LATIN.search(word), word.translate(to_cyrillic)
        if not mostly_latin and _BORROWED.fullmatch(word):
            continue
        if word in as_latin and (mostly_latin or (mixed and _LATIN.search(cyrillic))):
            plain[word] = as_latin[word]
        elif mixed and all("\u0400" <= letter <= "\u04ff" for letter in cyrillic):
            plain[word] = cyrillic
    # A symbol beside a letter, as in a formula, is no disguise.
    return _WORD.sub(lambda word: plain.get(word[0], word[0]), text), any(len(word) > 2 for word in plain)


@cache
def _twins() -> tuple[dict[int, str], dict[int, str]]:
    """Tables for `str.translate`: from other scripts to Latin, and from Latin to Russian."""
    # Importing the package would keep all its data in memory, some megabytes, for these few letters.
    package = find_spec("confusable_homoglyphs")
    assert package and package.origin
    confusables = json.loads(Path(package.origin).with_name("confusables.json").read_bytes())

    def latin(letter: str) -> str:
        twins = [letter, *(twin["c"] for twin in confusables.get(letter, ()) if len(twin["c"]) == 1)]
        if plain := next(filter(_LATIN.match, twins), ""):
            return "I" if plain == "l" and letter.isupper() else plain  # Unicode files I under l
        capitals = (_SMALL_CAPITAL.fullmatch(unicodedata.name(twin, "")) for twin in twins)
        return next((capital[1].lower() for capital in capitals if capital), "")

    letters = _ANY_OTHER.findall("".join(map(chr, range(0x250, 0xABC0))))
    to_latin = {ord(letter): twin for letter in letters if (twin := latin(letter))}
    # These are small copies of their capitals.
    to_latin |= {ord(letter): to_latin[ord(letter.upper())].lower() for letter in "\u043a\u043c\u03ba"}
    russian = range(ord("\u0410"), ord("\u044f") + 1)
    # Small Latin b, h, m, r and t do not pass for the Russian letters that pass for them.
    to_cyrillic = {ord(to_latin[c]): chr(c) for c in russian if to_latin.get(c, "b") not in "bhmrtw"}
    return to_latin, to_cyrillic
