"""Robinson's 2004 experiment: five folds, each tuned with effective size factors and without."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from mailsort.lab.folds import every_nth, tokenized, train_and_test
from mailsort.lab.significance import combined_p, fewer_errors_p
from mailsort.learning.progress import Progress, silent, tracked
from mailsort.routing.replay import Example, require_both_kinds
from mailsort.scoring.fisher import smoothed_probability
from mailsort.scoring.methods.spambayes import difference_log_odds
from mailsort.services.tuning.search import CUTOFFS, ESFS, RADII, STRENGTHS
from mailsort.services.tuning.token_table import Floats, TokenTable

PUBLISHED_ERRORS = ((102, 61), (87, 89), (62, 64), (81, 74), (96, 88))
"""For each fold: without ESF, and with."""
PUBLISHED_P = 0.0213

_FOLDS = 5
_PRIOR = 0.5


class _Point(NamedTuple):
    strength: float
    radius: float
    ham_esf: float
    spam_esf: float


@dataclass(frozen=True)
class Run:
    strength: float
    radius: float
    ham_esf: float
    spam_esf: float
    cutoff: float
    errors: int


@dataclass(frozen=True)
class Fold:
    without_esf: Run
    with_esf: Run
    p: float


@dataclass(frozen=True)
class RobinsonResult:
    folds: list[Fold]
    combined_p: float


def run(mail: Sequence[Example], progress: Progress = silent) -> RobinsonResult:
    """Each fifth trains in turn, and the other four test. The values are picked within the fifth."""
    require_both_kinds(mail, 2 * _FOLDS, "the index")
    fifths = every_nth(tokenized(mail, progress), _FOLDS)
    folds = []
    for training in tracked(fifths, "Testing each fold", progress):
        picking = train_and_test(*every_nth(training, 2))
        testing = train_and_test(
            training, [one for fifth in fifths if fifth is not training for one in fifth]
        )
        without_esf, with_esf = (_pick_and_test(picking, testing, esf=esf) for esf in (False, True))
        folds.append(Fold(without_esf, with_esf, fewer_errors_p(without_esf.errors, with_esf.errors)))
    return RobinsonResult(folds, combined_p([fold.p for fold in folds]))


def _pick_and_test(picking: TokenTable, testing: TokenTable, *, esf: bool) -> Run:
    esfs, is_spam = ESFS if esf else (1.0,), picking.is_spam
    grid = _scores(picking, STRENGTHS, RADII, esfs, esfs, esf=esf)
    errors = {point: _errors(log_odds, is_spam, CUTOFFS) for point, log_odds in grid}
    table = np.array(list(errors.values()))
    # So little mail leaves many points tied. The paper names no rule; this takes the middle one.
    tied = np.argwhere(table == table.min())
    row, column = tied[len(tied) // 2]
    point, cutoff = list(errors)[row], CUTOFFS[column]
    [(_, log_odds)] = _scores(
        testing, [point.strength], [point.radius], [point.ham_esf], [point.spam_esf], esf=esf
    )
    return Run(**point._asdict(), cutoff=cutoff, errors=int(_errors(log_odds, testing.is_spam, [cutoff])[0]))


def _scores(
    evidence: TokenTable,
    strengths: Sequence[float],
    radii: Sequence[float],
    ham_esfs: Sequence[float],
    spam_esfs: Sequence[float],
    *,
    esf: bool,
) -> Iterator[tuple[_Point, Floats]]:
    """With ESF the indicator is H / (H + S), and without it (1 + H - S) / 2."""
    for strength in strengths:
        probability = partial(smoothed_probability, strength=strength, prior=_PRIOR)
        for radius, sums in zip(radii, evidence.sums(probability, radii), strict=True):
            all_log_h, all_log_s = {y: sums.log_h(y) for y in ham_esfs}, {y: sums.log_s(y) for y in spam_esfs}
            for (ham_esf, log_h), (spam_esf, log_s) in product(all_log_h.items(), all_log_s.items()):
                log_odds = log_h - log_s if esf else difference_log_odds(log_h, log_s)
                yield _Point(strength, radius, ham_esf, spam_esf), log_odds


def _errors(log_odds: Floats, is_spam: NDArray[np.bool_], cutoffs: Sequence[float]) -> NDArray[np.intp]:
    """For each cutoff: the ham above it, and the spam that is not."""
    ham, spam = np.sort(log_odds[~is_spam]), np.sort(log_odds[is_spam])
    logits: Floats = logit(cutoffs)
    return len(ham) - np.searchsorted(ham, logits, "right") + np.searchsorted(spam, logits, "right")
