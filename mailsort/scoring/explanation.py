"""Import `Explanation` from `mailsort.scoring.method`."""

from mailsort.scoring.method import Explanation

__all__ = ["Explanation"]
