"""What the planner can ask to have done about one message."""

from dataclasses import dataclass

from mailsort.store.copies import Copy
from mailsort.store.events import Event
from mailsort.store.moves import MoveState
from mailsort.terms import Label, Leave, Place, Source


@dataclass(frozen=True)
class Accept:
    """Count these arrivals as dealt with."""

    copies: tuple[Copy, ...]
    with_keyword: bool = True
    """False if a keyword on them is the start of a move that is still to show."""


@dataclass(frozen=True)
class Hold:
    """Wait to see whether the original of these arrivals goes."""

    copies: tuple[Copy, ...]


@dataclass(frozen=True)
class Put:
    """Note where the message now stands."""

    place: Place
    event: Event | None = None


@dataclass(frozen=True)
class MarkPlacedByUser:
    """The person has placed it: never sort it, and drop any move not yet sent."""


@dataclass(frozen=True)
class MarkSortedByAnother:
    """Another mailsort has sorted it: never sort it, and drop any move not yet sent."""


@dataclass(frozen=True)
class Score:
    """Judge it and log the decision; then sort or file it, unless there is a reason to leave it."""

    leave: Leave | None = None


@dataclass(frozen=True)
class Rescue:
    """Judge mail in Spam, and bring it out if it is good."""

    otherwise: "tuple[Action, ...]"


@dataclass(frozen=True)
class Teach:
    """Offer a label. A quiet one may be contradicted, and then becomes a question."""

    label: Label | None
    source: Source
    unless_agreed: bool = False
    """Leave it out if the model's verdict is the same."""


@dataclass(frozen=True)
class Ask:
    """What happened may mean this label, or may not: put it to the person."""

    label: Label
    source: Source
    withdraw: bool = False
    """Also take back the label that it has."""


@dataclass(frozen=True)
class TeachFolder:
    """Tell filing where someone other than mailsort has put it."""

    place: Place
    left: Place | None = None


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
class Stall:
    """Its open move has not ended as the server said it would."""

    problem: str


@dataclass(frozen=True)
class Send:
    """Send its open move to the server."""

    originals: tuple[Copy, ...]


@dataclass(frozen=True)
class Remove:
    """Finish a move made by COPY."""

    originals: tuple[Copy, ...]


Action = (
    (
        Accept
        | Hold
        | Put
        | MarkPlacedByUser
        | MarkSortedByAnother
        | Score
        | Rescue
        | StartSettling
        | StopSettling
    )
    | (Teach | Ask | TeachFolder)
    | (Advance | Stall | Send | Remove)
)


@dataclass(frozen=True)
class Plan:
    rule: str
    """The name of the rule that applied."""
    actions: list[Action]
