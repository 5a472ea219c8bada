from collections.abc import Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

# Bounds the mail held in memory, and how long one transaction keeps others waiting.
BATCH = 100


def batches(items: Sequence[T], size: int = BATCH) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))
