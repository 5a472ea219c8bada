"""Training on one part of the mail and testing on another, as the papers do."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mailsort.learning.progress import Progress, tracked
from mailsort.mail.parse import parse
from mailsort.routing.replay import Example
from mailsort.scoring.method import Lesson, MemoryCounts
from mailsort.services.tuning.token_table import TokenTable
from mailsort.terms import Label
from mailsort.tokens.tokenizer import tokenize


class Tokenized(NamedTuple):
    label: Label
    tokens: Sequence[str]


def tokenized(mail: Sequence[Example], progress: Progress) -> list[Tokenized]:
    spellings: dict[str, str] = {}
    return [
        Tokenized(label, [spellings.setdefault(token, token) for token in tokenize(parse(raw))])
        for label, raw in tracked(mail, "Reading", progress)
    ]


def train_and_test(training: Iterable[Tokenized], test: Iterable[Tokenized]) -> TokenTable:
    """As in the papers: count all the training mail, use every token, learn nothing from the test mail."""
    counts, evidence = MemoryCounts(), TokenTable(group_exponent=1)
    for label, tokens in training:
        counts.add(Lesson(dict.fromkeys(tokens, 1)), label)
    for label, tokens in test:
        evidence.add(
            label, Counter(counts.tallies.get(token, (0, 0)) for token in tokens).items(), counts.totals()
        )
    return evidence


def every_nth(mail: Sequence[Tokenized], n: int) -> list[list[Tokenized]]:
    """Deal the mail into n parts, each kind on its own so that every part gets its share."""
    kinds = [[one for one in mail if one.label is label] for label in Label]
    return [[one for kind in kinds for one in kind[offset::n]] for offset in range(n)]
