"""The rules for a message that has an open move. A move counts as made only once both ends show it."""

from collections.abc import Sequence
from typing import NamedTuple

from mailsort.agent.planner.actions import (
    Accept,
    Action,
    Advance,
    MarkPlacedByUser,
    Put,
    Remove,
    Send,
    Stall,
    StopSettling,
)
from mailsort.agent.planner.case import Case, Situation, foremost, handled, has_keyword
from mailsort.agent.planner.rules import Actions, Rule
from mailsort.store.copies import Arrival, Copy
from mailsort.store.events import Event, EventKind
from mailsort.store.moves import Move, MoveState, Purpose
from mailsort.store.placements import Placement
from mailsort.terms import Marks, Role

# How long a move that the server accepted may take to show.
CONFIRM_SECONDS = 3600


def may_send(move: Move, originals: Sequence[Copy]) -> bool:
    """Whether the message is still there to be moved, and neither person nor mailsort got to it first."""
    there = bool(originals) and all(copy.live for copy in originals)
    taken = handled(originals) or (move.sent_at is None and has_keyword(originals))
    kept = move.purpose is Purpose.CLEANUP and _flagged(originals)
    return there and not kept and not (move.purpose.automatic and taken)


def may_clean_up(placement: Placement, copies: Sequence[Copy], open_move: Move | None) -> bool:
    """Whether it lies in the Inbox with nothing pending, neither flagged nor put there by the person."""
    in_inbox = [copy for copy in copies if copy.live and copy.role is Role.INBOX]
    pending = open_move or any(copy.arrival for copy in in_inbox)
    return bool(in_inbox) and not (pending or _flagged(in_inbox) or placement.placed_by == "person")


def _flagged(copies: Sequence[Copy]) -> bool:
    return any(Marks.FLAGGED in copy.marks for copy in copies)


# A move that the server has certainly not acted on


def already_there(case: Case, situation: Situation) -> Actions:
    return [Advance(MoveState.DONE)] if _move(case).destination.includes(case.place) else None


def held_back(case: Case, situation: Situation) -> Actions:
    move = _move(case)
    return [] if move.retry_at > situation.now or (move.purpose.automatic and situation.hold) else None


def due_to_move(case: Case, situation: Situation) -> Actions:
    return _send_unless_overtaken(_move(case), case.live_at(case.place))


WAITING_RULES: tuple[Rule, ...] = (already_there, held_back, due_to_move)


# A move that the server may have acted on, wholly or in part


def not_moved(case: Case, situation: Situation) -> Actions:
    """The original is still there, and no copy is."""
    move, (originals, ours, theirs) = _move(case), _ends(case)
    copy_was_dragged = theirs and not situation.server_moves
    copy_was_seen = move.state is MoveState.COPIED and any(c.live and c not in originals for c in case.copies)
    if not originals or ours or copy_was_dragged or copy_was_seen:
        return None
    if move.state is MoveState.REFUSED:
        return [Advance(MoveState.WAITING)]
    if move.state is MoveState.ACCEPTED and not _overdue(move, situation):
        return _stall(move, f"the server said that it had moved mail to {move.destination}, but it has not")
    # Sending again could double it, or, after a renumbering, take back a rescue.
    if move.state is not MoveState.SENT or not all(copy.leaving for copy in originals):
        return [Advance(MoveState.CANCELLED)]
    return _send_unless_overtaken(move, originals)


def read_while_half_moved(case: Case, situation: Situation) -> Actions:
    """The person has read or flagged an original that we had copied and not yet removed."""
    move, (originals, ours, _) = _move(case), _ends(case)
    if not (ours and move.purpose.automatic and handled([copy for copy in originals if copy.live])):
        return None
    return [Accept(case.arrivals), Put(originals[0].place), *_take_back(ours)]


def refused_and_gone(case: Case, situation: Situation) -> Actions:
    originals, ours, _ = _ends(case)
    refused = _move(case).state is MoveState.REFUSED
    return [Advance(MoveState.CANCELLED)] if refused and not originals and not ours else None


def not_labelled(case: Case, situation: Situation) -> Actions:
    """On Gmail, a stop came before the mail was asked back from All Mail. Its batch asks again."""
    move = _move(case)
    from_all_mail = situation.all_mail and move.source_folder == situation.all_mail
    unsent = from_all_mail and move.state is MoveState.SENT and not any(_ends(case))
    return [Advance(MoveState.CANCELLED)] if unsent else None


def dragged_while_half_moved(case: Case, situation: Situation) -> Actions:
    """The person moved the original, and our copy is the odd one out. Their drag is planned next."""
    originals, ours, theirs = _ends(case)
    if originals or not (ours and theirs) or _move(case).state is MoveState.COPIED or situation.server_moves:
        return None
    return [Accept(ours), *_take_back(ours)]


def not_arrived(case: Case, situation: Situation) -> Actions:
    """The original is gone, and there is no sign that the message ever was in the target."""
    move = _move(case)
    passed_through = any(map(move.destination.includes, situation.findings.missed_in))
    if (
        move.state is not MoveState.ACCEPTED
        or any(_ends(case))
        or passed_through
        or (situation.all_mail and move.target_folder == situation.all_mail)
        or _overdue(move, situation)
    ):
        return None
    return _stall(move, f"mail that the server said it had moved to {move.destination} has not shown there")


def sent_straight_back(case: Case, situation: Situation) -> Actions:
    """What we rescued is in Spam again before we could see it anywhere else. No person is so quick."""
    move, (originals, ours, theirs) = _move(case), _ends(case)
    if move.purpose is not Purpose.RESCUE or originals or ours or not theirs:
        return None
    if (copy := foremost(theirs)).role is not Role.SPAM:
        return None
    back = Put(copy.place, Event(EventKind.SENT_BACK, to=str(copy.place)))
    return [Accept(case.arrivals), back, MarkPlacedByUser(), StopSettling(), Advance(MoveState.DONE)]


def moved(case: Case, situation: Situation) -> Actions:
    """Any drag made since is left to be planned next, as one from the target."""
    move, (originals, ours, theirs) = _move(case), _ends(case)
    # If our own copy has arrived, a second one in an ordinary folder may be a mail rule's, and is no drag.
    drags = [c for c in theirs if c.arrival is Arrival.NEW and not (ours and c.role is Role.ORDINARY)]
    actions: list[Action] = [Accept(tuple(copy for copy in case.arrivals if copy not in drags))]
    if move.state is not MoveState.COPIED:
        target = ours[0].place if ours else move.destination
        actions.append(Put(target, Event(EventKind.MOVED, to=str(target), purpose=move.purpose)))
    if theirs and not ours and not drags:
        actions += [Put(foremost(theirs).place), StopSettling()]
    return actions + (_remove(originals) if originals else [Advance(MoveState.DONE)])


SENT_RULES: tuple[Rule, ...] = (
    not_moved,
    read_while_half_moved,
    refused_and_gone,
    not_labelled,
    dragged_while_half_moved,
    not_arrived,
    sent_straight_back,
    moved,
)


class _Ends(NamedTuple):
    originals: tuple[Copy, ...]
    """What the move has still to take away."""
    ours: tuple[Copy, ...]
    """What it has made."""
    theirs: tuple[Copy, ...]
    """Any other arrivals."""


def _ends(case: Case) -> _Ends:
    move = _move(case)
    refound = tuple(copy for copy in case.live_at(move.origin) if copy.arrival is Arrival.REFOUND)
    # Once the copy is confirmed, an original marked deleted is ours to purge.
    confirmed = move.state is MoveState.COPIED
    originals = refound + tuple(copy for copy in case.copies if copy.leaving and (copy.live or confirmed))
    ours = tuple(copy for copy in case.live_at(move.destination) if copy not in originals)
    return _Ends(originals, ours, tuple(copy for copy in case.arrivals if copy not in (*originals, *ours)))


def _move(case: Case) -> Move:
    assert case.move
    return case.move


def _overdue(move: Move, situation: Situation) -> bool:
    return situation.now - (move.sent_at or 0) >= CONFIRM_SECONDS


def _stall(move: Move, problem: str) -> list[Action]:
    return [] if move.error else [Stall(problem)]


def _take_back(ours: tuple[Copy, ...]) -> list[Action]:
    """Remove the copy that we made, but only if it is surely ours and untouched."""
    return _remove(ours) if len(ours) == 1 and not handled(ours) else [Advance(MoveState.CANCELLED)]


def _remove(copies: tuple[Copy, ...]) -> list[Action]:
    return [Advance(MoveState.COPIED, copies), Remove(copies)]


def _send_unless_overtaken(move: Move, originals: tuple[Copy, ...]) -> list[Action]:
    return [Send(originals) if may_send(move, originals) else Advance(MoveState.CANCELLED)]
