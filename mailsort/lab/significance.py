"""Robinson's test of whether one filter errs less than another."""

import math
from collections.abc import Sequence

from scipy.special import bdtr

from mailsort.scoring.chi_square import log_combined

_SMALLEST = 1e-300


def fewer_errors_p(baseline_errors: int, errors: int) -> float:
    """The chance of so few errors, were each of the two filters as likely to have made any one of them."""
    return float(bdtr(errors, baseline_errors + errors, 0.5))


def combined_p(p_values: Sequence[float]) -> float:
    """Fisher's combination of independent p-values."""
    return math.exp(log_combined(len(p_values), sum(math.log(max(p, _SMALLEST)) for p in p_values)))
