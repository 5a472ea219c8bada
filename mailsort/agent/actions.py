"""What the planner can ask to have done about one message."""

from dataclasses import dataclass

from mailsort.store.copies import Copy
from mailsort.store.moves import MoveState
from mailsort.terms import Label, Role, Source


@dataclass(frozen=True)
class Accept:
    """Count these arrivals as dealt with."""

    copies: tuple[Copy, ...]


@dataclass(frozen=True)
class Hold:
    """Wait to see whether the original of these arrivals goes."""

    copies: tuple[Copy, ...]


@dataclass(frozen=True)
class Place:
    """Note where the message now stands."""

    role: Role
    event: str | None = None


@dataclass(frozen=True)
class Defer:
    """The person has placed it: never sort it, and drop any move not yet sent."""


@dataclass(frozen=True)
class Score:
    """Judge it and log the decision; then sort it, unless there is a reason to leave it."""

    leave: str | None = None


@dataclass(frozen=True)
class Teach:
    label: Label | None
    source: Source


@dataclass(frozen=True)
class StartSettling:
    """From now on, being left alone can earn it a quiet label."""


@dataclass(frozen=True)
class StopSettling:
    pass


@dataclass(frozen=True)
class Advance:
    """Record what has become of its open move. `originals` are the copies that the move is still to take."""

    state: MoveState
    originals: tuple[Copy, ...] = ()


@dataclass(frozen=True)
class Send:
    """Send its open move to the server."""

    originals: tuple[Copy, ...]


@dataclass(frozen=True)
class Remove:
    """Finish a move made by COPY."""

    originals: tuple[Copy, ...]


Action = (
    Accept | Hold | Place | Defer | Score | Teach | StartSettling | StopSettling | Advance | Send | Remove
)
