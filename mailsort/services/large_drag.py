"""Taking back what a large drag taught, and the moves that followed from it."""

from dataclasses import dataclass

from mailsort.learning.filter import Filter
from mailsort.learning.large_drag import LargeDrag
from mailsort.mail.parse import parse
from mailsort.routing.router import Router
from mailsort.services.corrections import TAKEN_BACK, undo_sort
from mailsort.store.events import Event, EventKind
from mailsort.store.moves import Purpose
from mailsort.store.store import Store
from mailsort.terms import Label, Role, Source

_SEVERITY = {Role.UNSURE: 1, Role.SPAM: 2}


@dataclass(frozen=True, slots=True)
class DragTakenBack:
    unlearned: int
    going_back: list[int]
    """The messages that mailsort had moved because of the drag."""


def take_back_drag(filter: Filter, drag: LargeDrag) -> DragTakenBack:
    """Give each message the label that it had before. The dragged mail itself stays where it is."""
    store = filter.store
    moves = store.moves.undoable(drag.began_at, None, None, None)
    moved = {move.message: move.account for move in moves if not move.batch}
    # Mail that was moved because of the drag and then left there has taught the same thing again.
    settled = [id for id in moved if store.ledger.label(id) == (drag.label, Source.SETTLED)]
    dragged = [it.message for it in drag.messages]

    filter.upkeep.unlearn_ahead({*settled, *dragged})
    store.in_turns(settled, lambda id: filter.teacher.withdraw(id, TAKEN_BACK))
    store.in_turns(dragged, lambda id: _restore_label(filter, id, drag.label))
    filter.model.refresh()

    router = Router(filter)
    back = [id for id, account in moved.items() if _undo_if_caused(filter, router, id, account, drag.label)]
    return DragTakenBack(len(dragged), back)


def _restore_label(filter: Filter, id: int, dragged_as: Label) -> None:
    if filter.store.ledger.label(id) != (dragged_as, Source.DRAGGED):
        return  # the person has said something else meanwhile
    before = _labelling_before(filter.store, id)
    filter.teacher.relabel(id, None, Source.MARKED)
    if before and before.source:
        # As dragged, the restored labels would pass for another large drag.
        source = Source.MARKED if before.source is Source.DRAGGED else before.source
        filter.teacher.relabel(id, before.label, source, rule=before.rule)


def _labelling_before(store: Store, id: int) -> Event | None:
    kinds = (EventKind.LABELLED, EventKind.UNLABELLED)
    changes = [event for _, event in store.messages.events(id) if event.kind in kinds]
    return changes[-2] if len(changes) > 1 else None


def _undo_if_caused(filter: Filter, router: Router, id: int, account: str, dragged_as: Label) -> bool:
    """It was, if the move went the way of the drag, and further than the message would go now."""
    store = filter.store
    move, raw = store.moves.last(id), store.messages.text(id)
    if move is None or raw is None:
        return False
    now = router.decide(parse(raw), account).route.to.role
    harsher = _SEVERITY.get(move.target, 0) - _SEVERITY.get(now, 0)
    caused = harsher > 0 if dragged_as is Label.SPAM else harsher < 0 and move.purpose is not Purpose.SORT
    with store.transaction():
        undone = caused and undo_sort(filter, id)
        if undone and now is Role.UNSURE:  # doubtful mail, such as an impostor's, goes back only so far
            store.moves.ask(account, id, Purpose.UNDO, now)
    return undone
