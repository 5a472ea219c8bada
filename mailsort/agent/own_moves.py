"""The planner's part for a message that has an open move."""

from collections.abc import Sequence
from dataclasses import replace

from mailsort.agent.actions import Accept, Action, Advance, Place, Remove, Send
from mailsort.agent.case import Case, Situation, foremost, handled
from mailsort.agent.drags import dragged
from mailsort.store.copies import Arrival, Copy
from mailsort.store.moves import Move, MoveState, Purpose
from mailsort.terms import FOLDER_WORDS, Role

# How long a move that the server accepted may take to show.
CONFIRM_SECONDS = 600


def may_send(move: Move, originals: Sequence[Copy]) -> bool:
    """Whether the message is still there to be moved, and the person has not got to it first."""
    there = bool(originals) and all(copy.live for copy in originals)
    return there and not (move.purpose is Purpose.SORT and handled(originals))


def plan_waiting_move(case: Case, move: Move, situation: Situation) -> list[Action]:
    if case.placement.place is move.target:
        return [Advance(MoveState.DONE)]
    if move.retry_at > situation.now or (move.purpose is Purpose.SORT and situation.hold):
        return []
    return _send_unless_overtaken(move, case.live_in(case.placement.place))


def plan_sent_move(case: Case, move: Move, situation: Situation) -> list[Action]:
    """Settle a move that the server may have acted on, wholly or in part, and any drag made since."""
    confirmed = move.state is MoveState.COPIED
    refound = tuple(copy for copy in case.live_in(move.source) if copy.arrival is Arrival.REFOUND)
    # Once the copy is confirmed, an original marked deleted is ours to purge.
    originals = refound + tuple(copy for copy in case.copies if copy.leaving and (copy.live or confirmed))
    rest = replace(case, copies=tuple(copy for copy in case.copies if copy not in originals))
    ours = rest.live_in(move.target)
    theirs = tuple(copy for copy in rest.arrivals if copy not in ours)

    if originals:
        copy_was_dragged = bool(theirs) and not situation.server_moves
        if not (ours or copy_was_dragged or (confirmed and any(copy.live for copy in rest.copies))):
            return _unmoved(move, originals, situation)
        if ours and _overtaken(move, originals):
            assert move.source
            return [Accept(case.arrivals), Place(move.source), *_take_back(ours)]
    elif not ours and move.state is MoveState.REFUSED:
        return [Advance(MoveState.CANCELLED)]
    elif ours and theirs and not confirmed and not situation.server_moves:
        assert move.source  # the person moved the original, and our copy is the odd one out
        return [Accept(case.arrivals), *dragged(move.source, foremost(theirs).role), *_take_back(ours)]

    actions: list[Action] = [Accept(case.arrivals)]
    place = case.placement.place
    if not confirmed:
        place = move.target
        actions.append(Place(place, f"moved to {FOLDER_WORDS[place]} ({move.purpose})"))
    # A copy beside ours in an ordinary folder may be a mail rule's.
    drags = [c for c in theirs if c.arrival is Arrival.NEW and not (ours and c.role is Role.ORDINARY)]
    if place and drags:
        actions += dragged(place, foremost(drags).role)
    elif theirs and not ours:
        actions.append(Place(foremost(theirs).role))
    return actions + (_remove(originals) if originals else [Advance(MoveState.DONE)])


def _overtaken(move: Move, originals: Sequence[Copy]) -> bool:
    """Whether the person has read or flagged an original that we had copied and not yet removed."""
    return move.purpose is Purpose.SORT and handled([copy for copy in originals if copy.live])


def _take_back(ours: tuple[Copy, ...]) -> list[Action]:
    """Remove the copy that we made, but only if it is surely ours and untouched."""
    return _remove(ours) if len(ours) == 1 and not handled(ours) else [Advance(MoveState.CANCELLED)]


def _remove(copies: tuple[Copy, ...]) -> list[Action]:
    return [Advance(MoveState.COPIED, copies), Remove(copies)]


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


def _send_unless_overtaken(move: Move, originals: tuple[Copy, ...]) -> list[Action]:
    return [Send(originals) if may_send(move, originals) else Advance(MoveState.CANCELLED)]
