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
_KEY = 2

_Index = dict[str, tuple[tuple[str, ...], tuple[str, ...]]]
"""Entries and their topics, by the entries' first letters. A pattern of them all would be far slower."""


@lru_cache(maxsize=256)
def topics_in(text: str) -> frozenset[str]:
    index, text = _index(), f" {_fold(text)} "
    found: set[str] = set()
    for at in range(len(text)):
        if (bucket := index.get(text[at : at + _KEY])) and text.startswith(bucket[0], at):
            found.update(topic for entry, topic in zip(*bucket, strict=True) if text.startswith(entry, at))
    return frozenset(found)


def _fold(text: str) -> str:
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).replace("ı", "i")
    return " ".join(_WORD.findall(text.casefold()))


@cache
def _index() -> _Index:
    buckets: defaultdict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for topic, written in _entries(_lines()):
        space = "" if _UNSPACED.match(folded := _fold(written)) else " "
        entry = ("" if written[0] == "*" else space) + folded + ("" if written[-1] == "*" else space)
        entries, topics = buckets[entry[:_KEY]]
        entries.append(entry)
        topics.append(topic)
    return {key: (tuple(entries), tuple(topics)) for key, (entries, topics) in buckets.items()}


def _lines() -> list[str]:
    return Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()


def _entries(lines: Iterable[str]) -> Iterable[tuple[str, str]]:
    topic = ""
    for line in lines:
        if line.startswith("["):
            topic = line.strip("[]")
        elif line and not line.startswith("#"):
            yield from ((topic, entry) for entry in line.partition(": ")[2].split(", "))
