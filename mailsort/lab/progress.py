"""Import these from `mailsort.learning.progress`."""

from mailsort.learning.progress import Progress, Report, silent, tracked

__all__ = ["Progress", "Report", "silent", "tracked"]
