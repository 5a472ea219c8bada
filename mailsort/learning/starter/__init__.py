"""The starter: word counts that ship in the package, and how much say they have."""

from functools import cache
from pathlib import Path

from mailsort.scoring.method import MemoryCounts, Tally
from mailsort.settings.schema import Learning, Settings

WORDS_FILE = Path(__file__).with_name("words.tsv")
MESSAGES = 5000
"""The counts are per this many messages of each kind."""

_GIVES_WAY_AT = 100


def starter_is_on(settings: Settings) -> bool:
    return settings.learning.starter and settings.scoring.method == "fisher"


def starter_weight(labels: Tally, settings: Settings) -> float:
    """From 1, while either kind has no label, to 0, when the starter has given way."""
    if not starter_is_on(settings):
        return 0
    # A person who lowered `min_labels` trusts that few labels.
    wanted = settings.learning.min_labels
    enough = wanted if wanted < Learning.min_labels else _GIVES_WAY_AT
    return max(0, 1 - min(labels) / max(min(enough, settings.retention.max_labels // 2), 1))


@cache
def starter_counts() -> MemoryCounts:
    return parse_counts(WORDS_FILE.read_text(encoding="utf-8"))


def parse_counts(text: str) -> MemoryCounts:
    rows = (line.split("\t") for line in text.splitlines() if not line.startswith("#"))
    return MemoryCounts({word: (int(spam), int(ham)) for word, spam, ham in rows}, (MESSAGES, MESSAGES))
