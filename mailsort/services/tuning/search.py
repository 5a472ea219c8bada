"""Robinson's exhaustive search for fisher's parameters, widened to q and the ham cutoff."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from mailsort.learning.cost import HAM_TO_SPAM_COST, SPAM_TO_INBOX_COST, UNSURE_COST
from mailsort.learning.progress import Progress, silent, tracked
from mailsort.scoring.fisher import token_probability
from mailsort.services.tuning.token_table import Floats, Sums, TokenTable
from mailsort.settings.scoring import Scoring

# Robinson's values.
STRENGTHS = (1.0, 0.1, 0.01)
RADII = (0.45, 0.4, 0.25, 0.1, 0.05)
ESFS = tuple(round(0.75**power, 6) for power in range(20))
CUTOFFS = tuple(hundredths / 100 for hundredths in range(1, 100))

_FAR_CUTOFFS = (0.0001, 0.001, 0.999, 0.9999)
_QS = (0.3, 0.1, 0.03, 0.01, 0.001, 0.0001)


@dataclass(frozen=True)
class Peak:
    """The best point of the grid. It is always a point that was tried, never a mean of several."""

    scoring: Scoring
    cost: float
    combinations: int


def search(evidence: TokenTable, current: Scoring, progress: Progress = silent) -> Peak:
    """The grid includes the current values. Of equally good points, those with these values come first."""
    strengths, radii = _with(current.strength, STRENGTHS), _with(current.radius, RADII)
    ham_esfs, spam_esfs = _with(current.ham_esf, ESFS), _with(current.spam_esf, ESFS)
    verdicts = _Verdicts(evidence.is_spam, current)
    best, best_cost = current, math.inf
    for strength in tracked(strengths, "Searching", progress):
        probability = partial(token_probability, strength=strength, prior=current.prior)
        for radius, sums in zip(radii, evidence.sums(probability, radii), strict=True):
            all_log_s = sums.log_s(np.array(spam_esfs)[:, None])
            for ham_esf in ham_esfs:
                log_h = sums.log_h(ham_esf)
                for spam_esf, log_s in zip(spam_esfs, all_log_s, strict=True):
                    cost, q, ham_cutoff, spam_cutoff = verdicts.cheapest(sums, log_h, log_s)
                    if cost < best_cost:
                        best_cost = cost
                        best = replace(
                            current, strength=strength, radius=radius, ham_esf=ham_esf, spam_esf=spam_esf
                        )
                        best = replace(best, q=q, ham_cutoff=ham_cutoff, spam_cutoff=spam_cutoff)
    combinations = math.prod(map(len, (strengths, radii, ham_esfs, spam_esfs))) * verdicts.combinations
    return Peak(best, best_cost, combinations)


def _with(current: float, values: Iterable[float]) -> list[float]:
    return list(dict.fromkeys([current, *values]))


class _Verdicts:
    """Tries every q and every pair of cutoffs at once.

    Start with all the mail unsure. Each cutoff then changes the cost whatever the other one is, so two
    running sums over the messages, binned by q and by score, give the cost of every combination.
    """

    def __init__(self, is_spam: NDArray[np.bool_], current: Scoring) -> None:
        self._qs = np.array(sorted({current.q, *_QS}))
        self._cutoffs = np.array(sorted({current.ham_cutoff, current.spam_cutoff, *CUTOFFS, *_FAR_CUTOFFS}))
        with np.errstate(divide="ignore"):
            self._log_qs = np.log(self._qs)
        self._logits = logit(self._cutoffs)
        self._all_unsure = UNSURE_COST * len(is_spam)
        self._if_spam = np.where(is_spam, 0, HAM_TO_SPAM_COST) - UNSURE_COST
        self._if_ham = np.where(is_spam, SPAM_TO_INBOX_COST, 0) - UNSURE_COST
        self.combinations = len(self._qs) * math.comb(len(self._cutoffs) + 1, 2)

    def cheapest(self, sums: Sums, log_h: Floats, log_s: Floats) -> tuple[float, float, float, float]:
        """The lowest cost, and its q, ham cutoff and spam cutoff. A tie goes to the most cautious values."""
        # A message escapes the q test at the first `escapes` values of q. With no evidence it stays unsure.
        escapes = np.searchsorted(self._log_qs, np.maximum(log_h, log_s), side="right") * (sums.used > 0)
        shape = (len(self._qs) + 1, len(self._cutoffs) + 1)
        bins = escapes * shape[1] + np.searchsorted(self._logits, log_h - log_s)

        def up_to_each_cutoff(change: Floats) -> Floats:
            binned = np.bincount(bins, change, math.prod(shape)).reshape(shape)
            return np.asarray(binned[:0:-1].cumsum(axis=0).cumsum(axis=1), dtype=float)

        # Rows go from the largest q to the smallest, each releasing more messages than the row before.
        as_ham, as_spam = up_to_each_cutoff(self._if_ham)[:, :-1].round(6), up_to_each_cutoff(self._if_spam)
        costs = (as_spam[:, -1:] - as_spam[:, :-1] + np.minimum.accumulate(as_ham, axis=1)).round(6)
        row, from_the_top = np.unravel_index(costs[:, ::-1].argmin(), costs.shape)
        spam_at = len(self._cutoffs) - 1 - int(from_the_top)
        ham_at = as_ham[row, : spam_at + 1].argmin()
        cost = round(self._all_unsure + float(costs[row, spam_at]), 1)
        return cost, float(self._qs[::-1][row]), float(self._cutoffs[ham_at]), float(self._cutoffs[spam_at])
