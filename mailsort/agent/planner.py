"""What each event means. Pure: from what is known of one message to the actions that follow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mailsort.agent.actions import (
    Accept,
    Action,
    Advance,
    Defer,
    Place,
    Remove,
    Score,
    Send,
    StartSettling,
    StopSettling,
    Teach,
)
from mailsort.store.copies import Arrival, Copy
from mailsort.store.moves import Move, MoveState, Purpose
from mailsort.store.placements import Placement
from mailsort.terms import FOLDER_WORDS, Label, Marks, Role, Source

# A client that drags by COPY removes the original within moments. Past this, the copy was only a copy.
HALF_DRAG_SECONDS = 3600
# How long a move that the server accepted may take to show.
CONFIRM_SECONDS = 600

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
    settled_before: float
    hold: str | None = None
    """Why nothing is being sorted, if that is so."""
    server_moves: bool = True
    server_has_labels: bool = False


def plan(case: Case, situation: Situation) -> list[Action]:
    # A copy that came and was marked deleted before anyone looked means nothing.
    stale = tuple(copy for copy in case.copies if copy.arrival and not copy.live)
    actions: list[Action] = [Accept(stale)] if stale else []
    if case.placement.place is None:
        return actions + _first_sight(case, situation)
    if case.move and case.move.state is not MoveState.WAITING:
        return actions + _own_move(case, case.move, situation)
    if case.arrivals:
        return actions + _arrival(case, situation)
    if case.move:
        return actions + _waiting_move(case, case.move, situation)
    return actions + _left_alone(case, situation)


def plan_backlog(case: Case, situation: Situation) -> list[Action]:
    """For unread Inbox mail that the person has asked to have sorted."""
    place = case.placement.place
    if place not in (None, Role.INBOX) or case.arrivals or _person_was_first(case):
        return []
    return [Place(Role.INBOX), Score(situation.hold), StartSettling()]


def _foremost(copies: Sequence[Copy]) -> Copy:
    return min(copies, key=lambda copy: _PRECEDENCE.index(copy.role))


def _first_sight(case: Case, situation: Situation) -> list[Action]:
    if not case.arrivals:
        return [Place(_foremost(case.copies).role), Defer()] if case.copies else []
    copy = _foremost(case.arrivals)
    noted: list[Action] = [Accept(case.arrivals), Place(copy.role)]
    if copy.role is Role.INBOX and copy.arrival is Arrival.NEW:
        too_old = "it is old mail" if copy.received_at < situation.sort_since else None
        return [*noted, Score(_person_was_first(case) or too_old or situation.hold), StartSettling()]
    if copy.role is Role.SPAM and copy.arrival is Arrival.NEW:
        lesson = [] if case.trusted_sender else [Teach(Label.SPAM, Source.FOUND_IN_SPAM)]
        return [*noted, Defer(), Score("it was found in Spam"), *lesson]
    return [*noted, Defer()]


def _person_was_first(case: Case) -> str | None:
    if case.placement.placed or case.label is Label.HAM:
        return "it has been placed before"
    return "it was already read or flagged" if _handled(case.live_in(Role.INBOX)) else None


def _handled(copies: Sequence[Copy]) -> bool:
    return any(copy.marks & (Marks.SEEN | Marks.ANSWERED | Marks.KEPT) for copy in copies)


def _arrival(case: Case, situation: Situation, *, certain: bool = False) -> list[Action]:
    """A known message has turned up, and not by a move of ours."""
    place, left_at = case.placement.place, case.placement.left_at
    assert place is not None
    accept = Accept(case.arrivals)
    elsewhere = [copy for copy in case.arrivals if copy.role is not place]
    if not elsewhere:
        put_back = any(copy.arrival is Arrival.NEW for copy in case.arrivals)
        return [accept, Place(place), *([Defer()] if put_back else [])]
    copy = _foremost(elsewhere)
    stayed = bool(case.live_in(place)) and not certain

    if copy.arrival is Arrival.REFOUND and not certain:
        if stayed:
            return [accept]
        if left_at is None or left_at < situation.last_look:  # nobody saw it leave: renamed or restored
            return [accept, Place(copy.role, f"found again in {FOLDER_WORDS[copy.role]}"), Defer()]
    elif stayed and not _counts_at_once(copy.role, situation):
        return [accept] if situation.now - copy.found_at > HALF_DRAG_SECONDS else []

    dragged = Place(copy.role, f"dragged from {FOLDER_WORDS[place]} to {FOLDER_WORDS[copy.role]}")
    return [accept, dragged, Defer(), *_lesson_of_drag(place, copy.role)]


def _counts_at_once(role: Role, situation: Situation) -> bool:
    """Whether a copy in this folder is a drag even while the original remains.

    Elsewhere it may be a mail rule's copy or a repeated delivery, which must not teach ham.
    """
    return role in (Role.SPAM, Role.UNSURE) or (role is Role.INBOX and situation.server_has_labels)


def _lesson_of_drag(source: Role, target: Role) -> list[Action]:
    match source, target:
        case _, Role.SPAM:
            return [Teach(Label.SPAM, Source.DRAGGED)]
        case _, Role.UNSURE:
            return [Teach(None, Source.DRAGGED)]
        case Role.SPAM | Role.UNSURE, _:
            return [Teach(Label.HAM, Source.DRAGGED)]
        case Role.INBOX, Role.ORDINARY:
            return [Teach(Label.HAM, Source.FILED)]
    return []


def _left_alone(case: Case, situation: Situation) -> list[Action]:
    place, since = case.placement.place, case.placement.settling_since
    if since is None:
        return []
    here = case.live_in(place)
    if any(copy.live and Marks.ANSWERED in copy.marks for copy in case.copies):
        return [Teach(Label.HAM, Source.ANSWERED)]
    if since > situation.settled_before:
        return []
    if place is Role.INBOX and any(Marks.SEEN in copy.marks for copy in here):
        return [Teach(Label.HAM, Source.SETTLED)]
    if place is Role.SPAM:
        only_in_spam = here and all(copy.role is place for copy in case.copies if copy.live)
        return [Teach(Label.SPAM, Source.SETTLED) if only_in_spam else StopSettling()]
    return []


def _waiting_move(case: Case, move: Move, situation: Situation) -> list[Action]:
    if case.placement.place is move.target:
        return [Advance(MoveState.DONE)]
    if move.retry_at > situation.now or (move.purpose is Purpose.SORT and situation.hold):
        return []
    return _send_unless_overtaken(move, case.live_in(case.placement.place))


def _send_unless_overtaken(move: Move, originals: tuple[Copy, ...]) -> list[Action]:
    return [Send(originals) if may_send(move, originals) else Advance(MoveState.CANCELLED)]


def may_send(move: Move, originals: Sequence[Copy]) -> bool:
    """Whether the message is still there to be moved, and the person has not got to it first."""
    there = bool(originals) and all(copy.live for copy in originals)
    return there and not (move.purpose is Purpose.SORT and _handled(originals))


def _own_move(case: Case, move: Move, situation: Situation) -> list[Action]:
    """Settle a move that the server may have acted on, wholly or in part, and any drag made since."""
    refound = tuple(c for c in case.live_in(move.source) if c.arrival is Arrival.REFOUND)
    # Once the copy is confirmed, an original marked deleted is ours to purge.
    originals = refound + tuple(
        c for c in case.copies if c.leaving and (c.live or move.state is MoveState.COPIED)
    )
    rest = replace(case, copies=tuple(copy for copy in case.copies if copy not in originals))
    ours = rest.live_in(move.target)
    theirs = tuple(copy for copy in rest.arrivals if copy not in ours)

    if originals:
        copied = bool(ours) or (bool(theirs) and not situation.server_moves)
        if move.state is MoveState.COPIED:
            copied = any(copy.live for copy in rest.copies)
        if not copied:
            return _unmoved(move, originals, situation)
    elif not ours and move.state is MoveState.REFUSED:
        return [Advance(MoveState.CANCELLED)]

    actions: list[Action] = [Accept(ours + refound)]
    place = case.placement.place
    if move.state is not MoveState.COPIED:
        place = move.target
        actions.append(Place(place, f"moved to {FOLDER_WORDS[place]} ({move.purpose})"))
    if theirs:
        after = Case(Placement(place), tuple(copy for copy in rest.copies if copy not in ours))
        actions += _arrival(after, situation, certain=any(copy.arrival is Arrival.NEW for copy in theirs))
    if originals:
        return [*actions, Advance(MoveState.COPIED, originals), Remove(originals)]
    return [*actions, Advance(MoveState.DONE)]


def _unmoved(move: Move, originals: tuple[Copy, ...], situation: Situation) -> list[Action]:
    """The original is still there, and no copy is."""
    if move.state is MoveState.REFUSED:
        return [Advance(MoveState.WAITING)]
    if move.state is MoveState.ACCEPTED and situation.now - (move.sent_at or 0) < CONFIRM_SECONDS:
        return []
    # Sending again could double it, or, after a renumbering, take back a rescue.
    if move.state is not MoveState.SENT or not all(copy.leaving for copy in originals):
        return [Advance(MoveState.CANCELLED)]
    return _send_unless_overtaken(move, originals)
