"""Robinson's geometric mean test, as Louis ran it in bogofilter."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mailsort.scoring.method import Counts, Judgement, Tally
from mailsort.scoring.methods.word_method import UNDECIDED, WordMethod, spam_or_ham

_Floats = NDArray[np.float64]

STRENGTH = 1.0
PRIOR = 0.5
CUTOFF = 0.55


class Geometric(WordMethod):
    name = "geometric"

    @property
    def parameters(self) -> dict[str, float]:
        return {"strength": STRENGTH, "prior": PRIOR, "spam_cutoff": CUTOFF}

    def weigh(self, tally: Tally, totals: Tally) -> tuple[float, bool]:
        return scaled_probability(tally, totals), True

    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement:
        used, log_f, log_complement = self.log_sums(tokens, counts)
        if not used:
            return UNDECIDED
        return spam_or_ham(float(geometric_log_odds(log_f / used, log_complement / used)), CUTOFF)


def scaled_probability(tally: Tally, totals: Tally) -> float:
    """Louis's f(w), in which the ham count is scaled to the number of spam learned."""
    scale = max(totals[0], 1) / max(totals[1], 1)
    return (STRENGTH * PRIOR + tally[0]) / (STRENGTH + tally[0] + tally[1] * scale)


def geometric_log_odds(mean_log: float | _Floats, mean_log_complement: float | _Floats) -> _Floats:
    """From the means of ln f(w) and ln(1 - f(w)). The indicator (1 + (P-Q)/(P+Q)) / 2 has the odds P / Q."""
    log_odds: _Floats = np.log(np.expm1(mean_log_complement) / np.expm1(mean_log))
    return log_odds
