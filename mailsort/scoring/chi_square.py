"""Fisher's way of combining probabilities, in logs because H and S underflow on long mail."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaincc, gammaln

Floats = NDArray[np.float64]
_Number = TypeVar("_Number", float, Floats)

_UNDERFLOW = 1e-280
# Wherever Q underflows, x is so far above a that this many terms give full precision.
_TAIL_TERMS = 8


def log_q(a: float, x: float) -> float:
    """ln Q(a, x), the regularised upper incomplete gamma function. With no evidence (a = 0) it is 0."""
    if a == 0:
        return 0.0
    q = gammaincc(a, x)
    return math.log(q) if q > _UNDERFLOW else float(_log_tail(a, x))


def log_q_array(a: ArrayLike, x: ArrayLike) -> Floats:
    """`log_q` of arrays, which are broadcast against each other."""
    shapes, points = np.broadcast_arrays(np.asarray(a, dtype=float), np.asarray(x, dtype=float))
    q = np.where(shapes == 0, 1.0, gammaincc(shapes, points))
    tail = q <= _UNDERFLOW
    logs: Floats = np.log(np.where(tail, 1.0, q), out=q)
    logs[tail] = _log_tail(shapes[tail], points[tail])
    return logs


def log_combined(count: int, log_product: float, esf: float = 1.0) -> float:
    """ln H from the sum of `count` values of ln f(w), or ln S from the sum of ln(1 - f(w))."""
    return log_q(count * esf, -log_product * esf)


def _log_tail(a: _Number, x: _Number) -> _Number:
    """Legendre's continued fraction, summed from its far end."""
    fraction = x - a + 2 * _TAIL_TERMS + 1
    for k in range(_TAIL_TERMS, 0, -1):
        fraction = x - a + 2 * k - 1 + k * (a - k) / fraction
    log_tail: _Number = a * np.log(x) - x - gammaln(a) - np.log(fraction)
    return log_tail
