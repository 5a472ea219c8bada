"""Louis's 2002 experiment: the geometric mean against Fisher, over the minimum deviation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, logit

from mailsort.lab.folds import every_nth, tokenized, train_and_test
from mailsort.learning.progress import Progress, silent
from mailsort.routing.replay import Example, require_both_kinds
from mailsort.scoring.methods.geometric import CUTOFF, geometric_log_odds, scaled_probability
from mailsort.scoring.methods.spambayes import difference_log_odds
from mailsort.services.tuning.token_table import Floats, Sums

DEVIATIONS = tuple(twentieths / 20 for twentieths in range(10))
PUBLISHED_GEOMETRIC = (12.54, 12.40, 12.48, 12.40, 12.54, 13.28, 13.81, 14.40, 14.95, 16.63)
PUBLISHED_FISHER = (13.15, 12.32, 12.32, 12.38, 12.48, 12.93, 13.65, 14.10, 14.95, 16.17)
PUBLISHED_METHOD_P = 0.6255
PUBLISHED_DEVIATION_P = 6.957e-12

_RUNS = 3


@dataclass(frozen=True)
class Row:
    min_deviation: float
    geometric_missed_percent: float
    fisher_missed_percent: float


@dataclass(frozen=True)
class LouisResult:
    ham: int
    spam: int
    false_positives: int
    rows: list[Row]
    method_p: float
    deviation_p: float


def run(mail: Sequence[Example], progress: Progress = silent) -> LouisResult:
    """Half of the mail trains, and the other half is tested in three runs."""
    require_both_kinds(mail, 2 * _RUNS, "the index")
    evidence = train_and_test(*every_nth(tokenized(mail, progress), 2))
    is_spam, sums = evidence.is_spam, evidence.sums(scaled_probability, DEVIATIONS)
    scores = np.array([[combine(each) for each in sums] for combine in (_geometric, _fisher)])
    ham, spam = scores[:, :, ~is_spam], scores[:, :, is_spam]
    # The geometric mean of all tokens sets the number of false positives. The other cutoffs match it.
    false_positives = min(int((ham[0, 0] > logit(CUTOFF)).sum()), ham.shape[2] - 1)
    cutoffs = np.sort(ham)[:, :, [-1 - false_positives]]
    missed = np.stack(
        [100 * (spam <= cutoffs)[:, :, run::_RUNS].mean(axis=2) for run in range(_RUNS)], axis=2
    )
    rows = list(map(Row, DEVIATIONS, *missed.mean(axis=2).tolist()))
    return LouisResult(ham.shape[2], spam.shape[2], false_positives, rows, *two_way_anova(missed))


def _geometric(sums: Sums) -> Floats:
    with np.errstate(invalid="ignore"):
        log_odds = geometric_log_odds(sums.log_f / sums.used, sums.log_complement / sums.used)
    return np.where(sums.used > 0, log_odds, 0.0)


def _fisher(sums: Sums) -> Floats:
    return difference_log_odds(sums.log_h(), sums.log_s())


def two_way_anova(values: Floats) -> tuple[float, float]:
    """The p-values for an effect of the first axis and of the second. The third holds the repeated runs."""
    first, second, runs = values.shape
    residual_degrees = first * second * (runs - 1)
    residual = ((values - values.mean(axis=2, keepdims=True)) ** 2).sum() / residual_degrees

    def p(means: Floats) -> float:
        effect = values.size * means.var() / (len(means) - 1)
        if residual == 0:
            return float(effect == 0)
        return float(fdtrc(len(means) - 1, residual_degrees, effect / residual))

    return p(values.mean(axis=(1, 2))), p(values.mean(axis=(0, 2)))
