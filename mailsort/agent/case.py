"""What the planner is told."""

from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.store.copies import Copy
from mailsort.store.moves import Move
from mailsort.store.placements import Placement
from mailsort.terms import Label, Marks, Role

# Where a message counts as being when it turns up in several folders at once.
_PRECEDENCE = (Role.SPAM, Role.UNSURE, Role.INBOX, Role.ORDINARY)


@dataclass(frozen=True)
class Case:
    """All that is known of one message in one account."""

    placement: Placement
    copies: tuple[Copy, ...]
    move: Move | None = None
    label: Label | None = None
    trusted_sender: bool = False

    def live_in(self, role: Role | None) -> tuple[Copy, ...]:
        return tuple(copy for copy in self.copies if copy.live and copy.role is role)

    @property
    def arrivals(self) -> tuple[Copy, ...]:
        return tuple(copy for copy in self.copies if copy.arrival and copy.live)


@dataclass(frozen=True)
class Situation:
    """What holds for every message in this look."""

    now: float
    sort_since: float
    last_look: float
    """When the last look at every folder began."""
    last_cycle_end: float
    settled_before: float
    half_drag_seconds: float
    """How long an original may outlast its copy in a drag."""
    hold: str | None
    """Why nothing is being sorted, if that is so."""
    spam_cleared: bool
    server_moves: bool
    server_has_labels: bool


def foremost(copies: Sequence[Copy]) -> Copy:
    return min(copies, key=lambda copy: _PRECEDENCE.index(copy.role))


def handled(copies: Sequence[Copy]) -> bool:
    """Whether the person has read, answered or flagged any of them."""
    return any(copy.marks & (Marks.SEEN | Marks.ANSWERED | Marks.FLAGGED | Marks.NOT_JUNK) for copy in copies)
