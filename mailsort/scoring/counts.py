"""Import `MemoryCounts` from `mailsort.scoring.method`."""

from mailsort.scoring.method import MemoryCounts

__all__ = ["MemoryCounts"]
