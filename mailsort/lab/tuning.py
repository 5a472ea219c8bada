"""Import this from `mailsort.learning.tuning.trials`."""

from mailsort.learning.tuning.trials import retune

__all__ = ["retune"]
