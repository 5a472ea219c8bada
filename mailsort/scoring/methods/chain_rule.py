"""CRM114's Bayesian classifiers: the chain rule over every feature, pR and the thick threshold."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from typing import ClassVar

from mailsort.mail.message import Message
from mailsort.scoring.method import Clue, Counts, Judgement, Lesson, Method, Tally
from mailsort.scoring.methods.phrases import (
    PHRASES_VERSION,
    raw_words,
    skips,
    span,
    sparse_bigrams,
    sparse_phrases,
)
from mailsort.scoring.methods.word_method import UNDECIDED, UNSEEN
from mailsort.scoring.verdict import apply_cutoffs, logistic
from mailsort.terms import Label

PR = math.log(10)
"""One pR, CRM114's unit, in natural log-odds."""
UNSURE_PR = 10
BYTES_READ = 4096
# The paper leaves these out, and the scaling of the counts; both follow CRM114 itself. Markovian borrows its
# threshold and length from OSB.
_OSB_WEIGHTS = {1: 24, 2: 14, 3: 7, 4: 4}


class ChainRule(Method):
    thick_threshold_pr: ClassVar[float]

    @property
    def edition(self) -> str:
        return f"{self.name}/{PHRASES_VERSION}"

    @property
    def parameters(self) -> dict[str, float]:
        return {"unsure_pr": UNSURE_PR, "thick_threshold_pr": self.thick_threshold_pr}

    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement:
        known, totals = counts.lookup(tokens), counts.totals()
        seen = Counter((known[token], self.weight(token)) for token in tokens if token in known)
        log_odds = sum(times * self.evidence(*feature, totals) for feature, times in seen.items())
        return judge_by_margin(log_odds, UNSURE_PR * PR)

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        known, totals = counts.lookup(tokens), counts.totals()
        clues = []
        for token in dict.fromkeys(tokens):
            tally = known.get(token, UNSEEN)
            evidence = self.evidence(tally, self.weight(token), totals)
            clues.append(Clue(token, *tally, logistic(evidence), evidence != 0))
        return clues

    def lesson(self, tokens: Sequence[str], label: Label, counts: Counts, *, quiet: bool) -> Lesson | None:
        log_odds = self.judge(tokens, counts).log_odds
        margin = log_odds if label is Label.SPAM else -log_odds
        return None if margin >= self.thick_threshold_pr * PR else Lesson(Counter(tokens))

    @abstractmethod
    def weight(self, feature: str) -> int:
        """How much a sighting of a feature of this shape is worth."""

    def evidence(self, tally: Tally, weight: int, totals: Tally) -> float:
        """A feature's local probability of spam, as log-odds."""
        # As in CRM114, the counts are scaled as if as many spam as ham had been learned.
        spam_learned, ham_learned = max(totals[0], 1), max(totals[1], 1)
        scale = weight * (spam_learned + ham_learned) / 2
        local = local_probability(tally[0] * scale / spam_learned, tally[1] * scale / ham_learned)
        return math.log(local / (1 - local))


def local_probability(in_class: float, out_of_class: float) -> float:
    """It never strays further than 1/16 from 0.5, so that no one feature decides."""
    return 0.5 + (in_class - out_of_class) / (16 * (in_class + out_of_class + 1))


def judge_by_margin(log_odds: float, margin: float) -> Judgement:
    """Unsure while the log-odds are within the margin of even."""
    if log_odds == 0:
        return UNDECIDED
    return Judgement(*apply_cutoffs(log_odds, -margin, margin), logistic(log_odds), log_odds)


class Markovian(ChainRule):
    """CRM114's Markovian classifier: all sixteen phrases of each window, the longer ones weighing more."""

    name = "markovian"
    thick_threshold_pr = 20

    def tokens(self, message: Message) -> Sequence[str]:
        return sparse_phrases(raw_words(message.raw[:BYTES_READ]))

    def weight(self, feature: str) -> int:
        """1, 4, 16, 64 or 256, for a phrase of one to five words."""
        return 1 << 2 * (span(feature) - skips(feature))


class Osb(ChainRule):
    """CRM114's orthogonal sparse bigrams. A feature counts as often as it appears."""

    name = "osb"
    thick_threshold_pr = 20

    def tokens(self, message: Message) -> Sequence[str]:
        return sparse_bigrams(raw_words(message.raw[:BYTES_READ]))

    def weight(self, feature: str) -> int:
        return _OSB_WEIGHTS[span(feature)]


class OsbUnique(Osb):
    """CRM114's orthogonal sparse bigrams, each counted once in a message."""

    name = "osb-unique"

    def tokens(self, message: Message) -> Sequence[str]:
        return list(dict.fromkeys(super().tokens(message)))
