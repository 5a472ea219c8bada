"""Which topics of kind_words.txt a short text touches."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path

_ACCENTS = re.compile("[\u0300-\u036f\u064b-\u065f]")
_WORD = re.compile(r"[^\W_]+")
_UNSPACED = re.compile("[\u0e00-\u0eff\u1100-\u11ff\u3040-\u9fff]")  # Thai, Korean, Japanese and Chinese
_KEY_LETTERS = 3
# The keys of entries that may start inside a word. Those beyond ASCII are many, and most text can skip them.
_INSIDE_ASCII, _INSIDE_OTHER = "*", "**"

_Index = dict[str, list[tuple[str, str]]]
"""Entries and their topics, by how their first word starts. A pattern of them all would be far slower."""


@lru_cache(maxsize=256)
def topics_in(text: str) -> frozenset[str]:
    index, text = _index(), f" {_fold(text)} "
    keys = index.keys() & {_INSIDE_ASCII, _inside_key(text), *[word[:_KEY_LETTERS] for word in text.split()]}
    return frozenset([topic for key in keys for entry, topic in index[key] if entry in text])


def _inside_key(text: str) -> str:
    return _INSIDE_ASCII if text.isascii() else _INSIDE_OTHER


def _fold(text: str) -> str:
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).replace("ı", "i")
    return " ".join(_WORD.findall(text.casefold()))


@cache
def _index() -> _Index:
    index: _Index = defaultdict(list)
    for topic, written in _entries(_lines()):
        space = "" if _UNSPACED.match(folded := _fold(written)) else " "
        entry = ("" if written[0] == "*" else space) + folded + ("" if written[-1] == "*" else space)
        starts_a_word = entry[0] == " " and len(entry) > _KEY_LETTERS
        key = folded.split()[0][:_KEY_LETTERS] if starts_a_word else _inside_key(entry)
        index[key].append((entry, topic))
    return index


def _lines() -> list[str]:
    return Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()


def _entries(lines: Iterable[str]) -> Iterable[tuple[str, str]]:
    topic = ""
    for line in lines:
        if line.startswith("["):
            topic = line.strip("[]")
        elif line and not line.startswith("#"):
            yield from ((topic, entry) for entry in line.partition(": ")[2].split(", "))
