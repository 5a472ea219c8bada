"""The token counts that messages met, kept so that they can be scored again under many parameters."""

from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mailsort.lab.corpus import Example
from mailsort.lab.progress import Progress, tracked
from mailsort.mail.parse import parse
from mailsort.scoring.chi_square import Floats, log_q_array
from mailsort.scoring.counts import MemoryCounts
from mailsort.scoring.fisher import used_of
from mailsort.scoring.method import Lesson, Tally
from mailsort.terms import Label
from mailsort.tokens.tokenizer import tokenize


class Sums(NamedTuple):
    """For each message: how many tokens are used, and their sums of ln f(w) and of ln(1 - f(w))."""

    used: Floats
    log_f: Floats
    log_complement: Floats

    def log_h(self, esf: float | Floats = 1.0) -> Floats:
        return log_q_array(self.used * esf, -self.log_f * esf)

    def log_s(self, esf: float | Floats = 1.0) -> Floats:
        return log_q_array(self.used * esf, -self.log_complement * esf)


class TokenTable:
    def __init__(self, group_exponent: float) -> None:
        self._group_exponent = group_exponent
        self._labels: list[Label] = []
        # Tokens with the same tally under the same totals have the same f(w), which is worked out once.
        self._kinds: dict[tuple[Tally, Tally], int] = {}
        self._message, self._kind, self._times = array("i"), array("i"), array("i")

    def add(self, label: Label, tallies: Iterable[Tally], totals: Tally) -> None:
        for tally, size in Counter(tallies).items():
            self._message.append(len(self._labels))
            self._kind.append(self._kinds.setdefault((tally, totals), len(self._kinds)))
            self._times.append(used_of(size, self._group_exponent))
        self._labels.append(label)

    @property
    def is_spam(self) -> NDArray[np.bool_]:
        return np.array([label is Label.SPAM for label in self._labels])

    def sums(self, probability: Callable[[Tally, Tally], float], radii: Iterable[float]) -> list[Sums]:
        """The sums under one formula for f(w), for each radius."""
        f = np.array([probability(*kind) for kind in self._kinds])[np.asarray(self._kind)]
        message, times = np.asarray(self._message), np.asarray(self._times)
        terms = (times, times * np.log(f), times * np.log1p(-f))
        return [
            Sums(*(np.bincount(message, term * used, len(self._labels)).astype(float) for term in terms))
            for used in (abs(f - 0.5) >= radius for radius in radii)
        ]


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
        evidence.add(label, [counts.tallies.get(token, (0, 0)) for token in tokens], counts.totals())
    return evidence


def every_nth(mail: Sequence[Tokenized], n: int) -> list[list[Tokenized]]:
    """Deal the mail into n parts, each kind on its own so that every part gets its share."""
    kinds = [[one for one in mail if one.label is label] for label in Label]
    return [[one for kind in kinds for one in kind[offset::n]] for offset in range(n)]
