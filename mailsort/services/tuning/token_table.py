"""The token counts that messages met, kept so that they can be scored again under many parameters."""

from array import array
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaincc

from mailsort.scoring.chi_square import log_q
from mailsort.scoring.fisher import Groups, used_of
from mailsort.scoring.method import Tally
from mailsort.terms import Label

Floats = NDArray[np.float64]

_UNDERFLOW = 1e-280


def log_q_array(a: ArrayLike, x: ArrayLike) -> Floats:
    """`log_q` of arrays, which are broadcast against each other."""
    shapes, points = np.broadcast_arrays(np.asarray(a, dtype=float), np.asarray(x, dtype=float))
    q = np.where(shapes == 0, 1.0, gammaincc(shapes, points))
    tail = q <= _UNDERFLOW
    logs: Floats = np.log(np.where(tail, 1.0, q), out=q)
    logs[tail] = list(map(log_q, shapes[tail].tolist(), points[tail].tolist()))
    return logs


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

    def add(self, label: Label, groups: Groups, totals: Tally) -> None:
        for tally, size in groups:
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
