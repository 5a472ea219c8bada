"""Assis's OSBF: sparse bigrams, each trusted as far as it separates the two kinds of mail."""

import math
from collections.abc import Sequence

from mailsort.mail.message import Message
from mailsort.scoring.method import Tally
from mailsort.scoring.methods.chain_rule import ChainRule
from mailsort.scoring.methods.phrases import raw_words, span, sparse_bigrams

BYTES_READ = 500_000
_WEIGHTS = {1: 3125, 2: 256, 3: 27, 4: 4}
# The paper leaves the confidence factor out. This is its form, with the constants, in CRM114.
_K1, _K2, _K3 = 0.25, 10, 8


class Osbf(ChainRule):
    name = "osbf"
    thick_threshold_pr = 10

    def tokens(self, message: Message) -> Sequence[str]:
        return list(dict.fromkeys(sparse_bigrams(raw_words(message.raw[:BYTES_READ]))))

    def weight(self, feature: str) -> int:
        return _WEIGHTS[span(feature)]

    def evidence(self, tally: Tally, weight: int, totals: Tally) -> float:
        if not any(tally):
            return 0.0
        # One more than was learned, so that the first message of a kind does not give shares of 100%.
        spam_learned, ham_learned = totals[0] + 1, totals[1] + 1
        spam_share, ham_share = tally[0] / spam_learned, tally[1] / ham_learned
        larger = max(spam_learned, ham_learned)
        trust = _confidence(spam_share * larger, ham_share * larger, weight)
        return math.log((0.5 + trust * (spam_share - 0.5)) / (0.5 + trust * (ham_share - 0.5)))


def _confidence(spam: float, ham: float, weight: int) -> float:
    """Near 1 for a feature seen often in one kind alone, and near 0 for one that is common to both."""
    seen = spam + ham
    separation = ((spam - ham) ** 2 + spam * ham - _K1 / seen) / seen**2
    return separation**_K2 / (1 + _K3 / (seen * weight))
