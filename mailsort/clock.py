"""The time of day for all that is stored, so that the mailbox simulation can pass weeks in seconds."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_source: Callable[[], float] | None = None


def now() -> float:
    """In seconds since 1970."""
    return _source() if _source else time.time()


@contextmanager
def following(source: Callable[[], float]) -> Iterator[None]:
    """Take the time from `source`, in the whole process."""
    global _source
    before, _source = _source, source
    try:
        yield
    finally:
        _source = before
