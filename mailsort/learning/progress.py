"""How long work says where it has got to."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

_Item = TypeVar("_Item")

Report = Callable[[int, int | None], None]
Progress = Callable[[str], AbstractContextManager[Report]]
"""Opens a named stage, and gives a function to call with the work done and the total."""


def silent(description: str) -> AbstractContextManager[Report]:
    return nullcontext(lambda done, total: None)


def tracked(items: Sequence[_Item], description: str, progress: Progress) -> Iterator[_Item]:
    with progress(description) as report:
        for done, item in enumerate(items, 1):
            yield item
            report(done, len(items))
