"""Long jobs. The agent does one slice at a time and looks at the Inbox in between, so new mail never waits.

A job keeps its place in the database. It goes on after any stop, and another process can ask for one.
"""

from typing import NamedTuple, Protocol


class Progress(NamedTuple):
    done: int
    total: int


class Job(Protocol):
    def is_due(self) -> bool:
        """Whether a slice can be done now. An idle agent asks twice a second, so it must be cheap."""

    def do_slice(self) -> Progress:
        """About a second of work. Call it outside any transaction."""
