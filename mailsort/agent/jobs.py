"""Long jobs. The agent does one slice at a time and looks at the Inbox in between, so new mail never waits.

A job keeps its place in the database. It goes on after any stop, and another process can ask for one.
"""

from collections.abc import Generator
from typing import NamedTuple, Protocol

from mailsort.learning.model import Model


class Progress(NamedTuple):
    done: int
    total: int


Slices = Generator[Progress, None, None]
"""Learning that a cycle begins with. It yields outside any transaction, and must then reopen its folder."""


class Job(Protocol):
    def is_due(self) -> bool:
        """Whether a slice can be done now. An idle agent asks twice a second, so it must be cheap."""

    def do_slice(self) -> Progress:
        """About a second of work. Call it outside any transaction."""


class RebuildJob:
    def __init__(self, model: Model) -> None:
        self._model = model

    def is_due(self) -> bool:
        return self._model.has_slices_left

    def do_slice(self) -> Progress:
        return Progress(*self._model.rebuild_a_slice())
