"""Fisher's way of combining probabilities, in logs because H and S underflow on long mail.

scipy has this function, but not in logs, and importing it takes longer than scoring a thousand messages.
"""

import math

_PRECISION = 1e-15


def log_combined(count: int, log_product: float, esf: float = 1.0) -> float:
    """ln H from the sum of `count` values of ln f(w), or ln S from the sum of ln(1 - f(w))."""
    return log_q(count * esf, -log_product * esf)


def log_q(a: float, x: float) -> float:
    """ln Q(a, x), the regularised upper incomplete gamma function. With no evidence (a = 0) it is 0."""
    if a == 0 or x <= 0:
        return 0.0
    log_factor = a * math.log(x) - x - math.lgamma(a)
    if x < a + 1:
        return math.log1p(-math.exp(log_factor) * _lower_series(a, x))
    return log_factor + math.log(_upper_fraction(a, x))


def _lower_series(a: float, x: float) -> float:
    """DLMF 8.7.1."""
    total = term = 1 / a
    while term > total * _PRECISION:
        a += 1
        term *= x / a
        total += term
    return total


def _upper_fraction(a: float, x: float) -> float:
    """Legendre's continued fraction, by Lentz's method."""
    denominator = x + 1 - a
    fraction = below = 1 / denominator
    above, change, k = math.inf, 0.0, 0
    while abs(change - 1) > _PRECISION:
        k += 1
        numerator = k * (a - k)
        denominator += 2
        below = 1 / (denominator + numerator * below)
        above = denominator + numerator / above
        change = above * below
        fraction *= change
    return fraction
