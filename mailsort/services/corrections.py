"""Corrections that the person asks for. The lesson is learned here; the agent makes the move."""

from dataclasses import dataclass

from mailsort import clock
from mailsort.errors import UsageError
from mailsort.learning.alarm import reset_alarm
from mailsort.learning.filter import Filter
from mailsort.routing.screener import Screener, ScreenerAnswer
from mailsort.store.moves import MoveState, Purpose
from mailsort.store.placements import Whereabouts
from mailsort.store.questions import Question
from mailsort.terms import Label, Place, Role, Source

TAKEN_BACK = "taken-back"


@dataclass(frozen=True)
class Correction:
    """What `mark` did, and what it takes to undo it."""

    message: int
    label: Label
    moving_to: Role | None
    label_before: tuple[Label, Source] | None
    place_before: Whereabouts | None
    rule_before: str | None = None
    screened: ScreenerAnswer | None = None
    """Set if it also let a new sender in, or kept one out."""


def mark(filter: Filter, message: int, label: Label) -> Correction:
    """Label the message, and ask for it to be moved if it is in the wrong folder."""
    store = filter.store
    with store.transaction():
        if store.messages.text(message) is None:
            raise UsageError("The text of this message is not stored; drag it in your mail client instead.")
        before, where = store.ledger.label(message), store.placements.whereabouts(message)
        rule = store.ledger.rule(message)
        screened = Screener(filter.store, filter.settings, filter.senders).answer(message, label)
        if screened is None or screened.teaches:
            filter.teacher.relabel(message, label, Source.MARKED)
        store.messages.mark_placed_by_person(message)
        target = None
        if where and not (label is Label.HAM and where.place is Role.ORDINARY):
            target = Role.SPAM if label is Label.SPAM else Role.INBOX
            last, folder = store.moves.last(message), None
            comes_back = label is Label.HAM and where.place is not Role.INBOX
            if comes_back and last and last.purpose is Purpose.SORT and last.source is Role.ORDINARY:
                target, folder = Role.ORDINARY, last.source_folder  # a watched folder
            # Asked even if it is there already, since a move of the agent's may be under way.
            store.moves.ask(where.account, message, Purpose.CORRECTION, target, folder)
        moving_to = target if where and where.place is not target else None
        return Correction(message, label, moving_to, before, where, rule, screened)


def take_back(filter: Filter, correction: Correction) -> bool:
    """Restore the label and the folder. False if the person has said something else about it since."""
    store, message = filter.store, correction.message
    with store.transaction():
        now = store.ledger.label(message)
        if now != correction.label_before:
            if now != (correction.label, Source.MARKED):
                return False
            filter.teacher.relabel(message, None, Source.MARKED)
            if correction.label_before:
                filter.teacher.relabel(message, *correction.label_before, rule=correction.rule_before)
        if correction.screened:
            Screener(filter.store, filter.settings, filter.senders).take_back(correction.screened)
        if correction.moving_to and (where := correction.place_before):
            folder = where.folder if where.place is Role.ORDINARY else None
            store.moves.ask(where.account, message, Purpose.UNDO, where.place, folder)
        return True


def undo_sort(filter: Filter, message: int) -> bool:
    """Ask for a message that mailsort moved to go back, teaching nothing. False if it has moved on since."""
    store = filter.store
    with store.transaction():
        last, where = store.moves.last(message), store.placements.whereabouts(message)
        if not (last and where and last.purpose.automatic and last.state is not MoveState.CANCELLED):
            return False
        if store.placements.get(where.account, message).placed_by == "person":
            return False
        if (labelled := store.ledger.label(message)) and labelled[1] is Source.SETTLED:
            filter.teacher.withdraw(message, "move-undone")  # it rested on the move alone
        store.placements.stop_settling(message)
        store.questions.drop(message)
        origin = last.origin or Place(where.place, where.folder)  # it has not been sent yet
        folder = origin.folder if origin.role is Role.ORDINARY else None
        store.moves.ask(where.account, message, Purpose.UNDO, origin.role, folder)
        return True


def take_back_lessons(filter: Filter, since: float, *, stated: bool = False) -> list[int]:
    """Withdraw the quiet labels given since then, or with `stated` all. A first run's stay. No mail moves.

    Each that had changed the counts becomes a question. Returns the messages.
    """
    store, taken = filter.store, []
    for it in reversed(store.label_history.labels(since)):
        if it.source is Source.FIRST_RUN or not (stated or it.source.quiet):
            continue
        with store.transaction():  # one each, so that a running agent is not locked out
            if store.ledger.label(it.message) != (it.label, it.source):
                continue
            if not filter.teacher.withdraw(it.message, TAKEN_BACK):
                filter.teacher.relabel(it.message, None, Source.MARKED)
            if it.counted:
                store.questions.put(
                    Question(it.message, None, it.label, it.source, it.rule, TAKEN_BACK, None, clock.now())
                )
            taken.append(it.message)
    reset_alarm(store)
    return taken
