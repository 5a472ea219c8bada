"""How well a replay went: the TREC spam track's measures."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mailsort.learning.cost import Outcome, sorting
from mailsort.services.tuning.token_table import Floats
from mailsort.terms import Label

_RESAMPLES = 1000
_SWEET_SPOT_PERCENT = 1
_LEARNING_STEPS = 20


@dataclass(frozen=True)
class Ranking:
    """How well the scores order the mail, whatever the cutoffs."""

    roca_percent: float
    """1-ROCA%: the chance that a ham scores above a spam."""
    roca_interval: tuple[float, float]
    spam_missed_at_1_percent_ham: float
    ham_lost_at_1_percent_spam: float


class RocPoint(NamedTuple):
    ham_lost_percent: float
    spam_missed_percent: float


def ranking(outcomes: Sequence[Outcome]) -> Ranking:
    """Needs mail of both kinds. The interval holds 95% of seeded resamples of each kind."""
    ham, spam = _counts_by_score(outcomes)
    random = np.random.default_rng(0)
    resampled = [
        _roca_percent(*(random.multinomial(kind.sum(), kind / kind.sum()) for kind in (ham, spam)))
        for _ in range(_RESAMPLES)
    ]
    low, high = np.percentile(resampled, [2.5, 97.5])
    curve = roc_curve(outcomes)
    return Ranking(
        _roca_percent(ham, spam),
        (float(low), float(high)),
        min(missed for lost, missed in curve if lost <= _SWEET_SPOT_PERCENT),
        min(lost for lost, missed in curve if missed <= _SWEET_SPOT_PERCENT),
    )


def roc_curve(outcomes: Sequence[Outcome]) -> list[RocPoint]:
    """The corners of the curve, from a cutoff below every score to one above them all."""
    ham, spam = _counts_by_score(outcomes)
    lost: Floats = 100 * (ham.sum() - np.cumsum([0, *ham])) / ham.sum()
    missed: Floats = 100 * np.cumsum([0, *spam]) / spam.sum()
    straight = ((ham[:-1] == 0) & (ham[1:] == 0)) | ((spam[:-1] == 0) & (spam[1:] == 0))
    corners = np.array([True, *~straight, True])
    return list(map(RocPoint, lost[corners].tolist(), missed[corners].tolist()))


def learning_curve(outcomes: Sequence[Outcome]) -> list[tuple[int, float]]:
    """For each twentieth of the mail: the messages seen by its end, and its cost per 100 messages."""
    ends = sorted({len(outcomes) * step // _LEARNING_STEPS for step in range(_LEARNING_STEPS + 1)})
    return [(end, 100 * sorting(outcomes[start:end]).cost / (end - start)) for start, end in pairwise(ends)]


def _counts_by_score(outcomes: Sequence[Outcome]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """How many ham and how many spam have each distinct score, lowest first."""
    scores, places = np.unique([judgement.log_odds for _, judgement in outcomes], return_inverse=True)
    is_spam = np.array([truth is Label.SPAM for truth, _ in outcomes])
    return np.bincount(places[~is_spam], minlength=len(scores)), np.bincount(
        places[is_spam], minlength=len(scores)
    )


def _roca_percent(ham: NDArray[np.int64], spam: NDArray[np.int64]) -> float:
    spam_below = np.cumsum(spam) - spam / 2
    return float(100 * (ham * spam_below).sum() / (ham.sum() * spam.sum()))
