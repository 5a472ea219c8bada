"""The order of learning. What a message teaches depends on what came before, so the kinds must be mixed."""

from collections.abc import Sequence
from itertools import accumulate
from typing import TypeVar

from mailsort.terms import Label

T = TypeVar("T")

# With fewer of either kind, no order is an even one.
_ENOUGH = 5


def mixed(*kinds: Sequence[T]) -> list[T]:
    """Each kind in its own order, spread evenly through the others."""
    spread = [((n + 0.5) / len(kind), item) for kind in kinds for n, item in enumerate(kind)]
    return [item for _, item in sorted(spread, key=lambda pair: pair[0])]


def lopsided(labels: Sequence[Label]) -> bool:
    """Whether, at some point, one kind was ahead of the other by more than half of its whole."""
    spam, ham = labels.count(Label.SPAM), labels.count(Label.HAM)
    if min(spam, ham) < _ENOUGH:
        return False
    leads = accumulate(1 / spam if label is Label.SPAM else -1 / ham for label in labels)
    return max(map(abs, leads)) > 0.5
