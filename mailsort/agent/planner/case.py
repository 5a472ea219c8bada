"""What the planner is told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mailsort.store.copies import Copy
from mailsort.store.moves import Move
from mailsort.store.placements import Placement
from mailsort.terms import Label, Leave, Marks, Place, Role, Source

# Where a message counts as being when it turns up in several folders at once.
_PRECEDENCE = (Role.SPAM, Role.UNSURE, Role.INBOX, Role.ORDINARY)


@dataclass(frozen=True)
class Case:
    """All that is known of one message in one account."""

    message: int
    placement: Placement
    copies: tuple[Copy, ...]
    move: Move | None = None
    label: Label | None = None
    stated: bool = False
    """Whether that label is the person's own word."""
    suggested: tuple[Label, Source] | None = None
    """The label that the open question asks about, for a message with no label."""
    last_move: Move | None = None
    """The latest, open or not."""

    @property
    def place(self) -> Place:
        """Of a message that is not new."""
        assert self.placement.place
        return self.placement.place

    def live_at(self, place: Place | None) -> tuple[Copy, ...]:
        return tuple(copy for copy in self.copies if copy.live and place and place.includes(copy.place))

    def live_in(self, role: Role) -> tuple[Copy, ...]:
        return tuple(copy for copy in self.copies if copy.live and copy.role is role)

    @property
    def arrivals(self) -> tuple[Copy, ...]:
        return tuple(copy for copy in self.copies if copy.arrival and copy.live)


@dataclass(frozen=True)
class Findings:
    """What only the look as a whole can tell."""

    spam_cleared: bool = False
    """Nearly all of Spam has turned up in ordinary folders."""
    moved_unseen: frozenset[tuple[int, int]] = frozenset()
    """The folder and UID of new mail that is what came and went in another folder."""
    perhaps_moved: frozenset[tuple[int, int]] = frozenset()
    """The same for a mere guess, where the server's dates do not tell."""
    missed_in: frozenset[Place] = frozenset()
    """Where mail came and went."""
    junk_like: frozenset[int] = frozenset()
    """Ordinary folders that hold mostly what looks like spam."""
    full_of_spam: frozenset[int] = frozenset()
    """Those of them that hold hardly anything else."""
    unproven: frozenset[int] = frozenset()
    """Ordinary folders that hold some of that, and no good mail."""
    archived: Mapping[int, Place] = field(default_factory=dict)
    """On Gmail, the messages that have lost their label and are still in All Mail."""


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
    hold: Leave | None = None
    """Why nothing is being sorted, if that is so."""
    clock_lead: float = 0
    """How far `last_look` may be ahead of the server's clock. `sort_since` has it subtracted."""
    server_moves: bool = True
    server_has_labels: bool = False
    all_mail: str | None = None
    """Gmail's folder of that name. It is not followed, so mail is never seen to arrive or leave there."""
    rescues: bool = False
    watched: frozenset[str] = frozenset()
    """The ordinary folders whose new mail is sorted."""
    findings: Findings = field(default_factory=Findings)

    def is_recent(self, moment: float | None) -> bool:
        return moment is not None and moment >= self.last_look


def foremost(copies: Sequence[Copy]) -> Copy:
    return min(copies, key=lambda copy: _PRECEDENCE.index(copy.role))


def handled(copies: Sequence[Copy]) -> bool:
    """Whether the person has read, answered or flagged any of them."""
    return any(copy.marks & (Marks.SEEN | Marks.ANSWERED | Marks.FLAGGED) for copy in copies)


def has_keyword(copies: Sequence[Copy]) -> bool:
    """Whether some mailsort has moved any of them, or is about to."""
    return any(Marks.SORTED in copy.marks for copy in copies)
