"""Robinson 2003: Fisher's method with the indicator (1 + H - S) / 2, and no effective size factors."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mailsort.scoring.chi_square import log_combined
from mailsort.scoring.fisher import smoothed_probability
from mailsort.scoring.method import Counts, Judgement, Tally
from mailsort.scoring.methods.word_method import UNDECIDED, WordMethod
from mailsort.scoring.verdict import apply_cutoffs, logistic

_Floats = NDArray[np.float64]

STRENGTH = 1.0
PRIOR = 0.5
RADIUS = 0.4
HAM_CUTOFF = 0.2
SPAM_CUTOFF = 0.9


class SpamBayes(WordMethod):
    name = "spambayes"

    @property
    def parameters(self) -> dict[str, float]:
        return {
            "strength": STRENGTH,
            "prior": PRIOR,
            "radius": RADIUS,
            "ham_cutoff": HAM_CUTOFF,
            "spam_cutoff": SPAM_CUTOFF,
        }

    def weigh(self, tally: Tally, totals: Tally) -> tuple[float, bool]:
        probability = smoothed_probability(tally, totals, STRENGTH, PRIOR)
        return probability, abs(probability - 0.5) >= RADIUS

    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement:
        used, log_f, log_complement = self.log_sums(tokens, counts)
        if not used:
            return UNDECIDED
        log_h, log_s = log_combined(used, log_f), log_combined(used, log_complement)
        log_odds = float(difference_log_odds(log_h, log_s))
        score = logistic(log_odds)
        return Judgement(*apply_cutoffs(score, HAM_CUTOFF, SPAM_CUTOFF), score, log_odds, log_h, log_s)


def difference_log_odds(log_h: float | _Floats, log_s: float | _Floats) -> _Floats:
    """The log-odds of (1 + H - S) / 2, which go on growing where the indicator itself rounds to 0 or 1."""
    with np.errstate(divide="ignore"):
        for_spam: _Floats = np.logaddexp(np.log(-np.expm1(log_s)), log_h)
        for_ham: _Floats = np.logaddexp(np.log(-np.expm1(log_h)), log_s)
    return for_spam - for_ham
