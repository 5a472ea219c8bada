"""CRM114's features: phrases from a window of five words, in mail that is not decoded in any way."""

import re
from itertools import product

PHRASES_VERSION = 1
"""Raise it whenever a message would give other features: the counts are then rebuilt."""

WINDOW = 5
SKIP = "<skip>"

# CRM114 hashes its words. Here they are stored, so a very long one is cut.
_MAX_WORD_LENGTH = 80
_WORD = re.compile(r"[^\s\x00-\x1f\x7f-\x9f]+")
_PATTERNS = [
    (True, *between, True) for gap in range(WINDOW - 1) for between in product((True, False), repeat=gap)
]


def raw_words(raw: bytes) -> list[str]:
    """Runs of printable characters. Bytes that are not UTF-8 are shown as their escapes."""
    return [word[:_MAX_WORD_LENGTH] for word in _WORD.findall(raw.decode(errors="backslashreplace"))]


def sparse_bigrams(words: list[str]) -> list[str]:
    """OSB: each word paired with each of the next four, as in `TREC <skip> sponsored`."""
    features: list[str] = []
    for distance in range(1, WINDOW):
        between = " " + f"{SKIP} " * (distance - 1)
        features += map(between.join, zip(words, words[distance:], strict=False))
    return features


def sparse_phrases(words: list[str]) -> list[str]:
    """SBPH: each word followed by any choice of the next four, which makes sixteen phrases."""
    features = list(words)
    for pattern in _PATTERNS:
        columns = [words[place:] if kept else [SKIP] * len(words) for place, kept in enumerate(pattern)]
        features += map(" ".join, zip(*columns, strict=False))
    return features


def skips(feature: str) -> int:
    return feature.count(f" {SKIP}")


def span(feature: str) -> int:
    """How many places the last word stands after the first."""
    return feature.count(" ")
