"""Choosing the moves to put back, and asking for that."""

from dataclasses import dataclass, field

from mailsort.errors import UsageError
from mailsort.learning.filter import Filter
from mailsort.routing.rules import MailFacts, matches
from mailsort.services.corrections import undo_sort
from mailsort.settings.rules import Match
from mailsort.store.batches import BatchItem
from mailsort.store.moves import Purpose, UndoableMove
from mailsort.store.store import Store
from mailsort.terms import Kind, Place, Role


@dataclass(frozen=True, slots=True)
class WhichMoves:
    """All that is given must hold. With at most an account, it means the latest move or clean-up."""

    message: int | None = None
    since: float | None = None
    batch: int | None = None
    sender: str | None = None
    account: str | None = None

    def covers(self, address: str) -> bool:
        return matches(Match(sender=self.sender), MailFacts(address, (), "", "", Kind.PERSONAL))


@dataclass
class Undoing:
    sorted: list[int] = field(default_factory=list)
    """The messages that the agent had moved unasked."""
    cleaned_up: list[int] = field(default_factory=list)
    called_off: int = 0
    """How many messages an unfinished clean-up will now leave alone."""
    batch: int | None = None
    """The batch that puts `cleaned_up` back."""


def undo_moves(filter: Filter, which: WhichMoves, *, dry_run: bool = False) -> Undoing:
    store = filter.store
    if which.batch and not ((batch := store.batches.get(which.batch)) and batch.purpose is Purpose.CLEANUP):
        raise UsageError(f"There is no clean-up {which.batch}; `mailsort cleanup` names the latest.")
    with store.transaction():
        moves, pending = _choose(store, which)
        cleaned_up = [move for move in reversed(moves) if move.batch]
        done = Undoing(
            [m.message for m in moves if not m.batch], [m.message for m in cleaned_up], len(pending)
        )
        if dry_run:
            return done
        for message in done.sorted:
            undo_sort(filter, message)
        for item in pending:
            store.batches.take(item)
        request = repr(which) if which.batch else None
        done.batch = store.batches.unfinished(request)  # the same command goes on where it was stopped
        if cleaned_up and not done.batch:  # there may be thousands, so the agent takes them in slices
            items = [BatchItem(m.account, m.identity, m.address, Place(Role.INBOX)) for m in cleaned_up]
            done.batch = store.batches.ask(Purpose.UNDO, items, request)
        return done


def _choose(store: Store, which: WhichMoves) -> tuple[list[UndoableMove], list[BatchItem]]:
    """The moves, newest first, and the items of clean-ups that are not moves yet."""
    since, batch = which.since or 0, which.batch
    moves = [
        move
        for move in store.moves.undoable(since, which.account, batch, which.message)
        if which.covers(move.address) and (move.batch or store.placements.whereabouts(move.message))
    ]
    if which.message:
        return moves, []
    if which == WhichMoves(account=which.account):
        if not (batch := moves[0].batch if moves else None):
            return moves[:1], []
        moves = [move for move in moves if move.batch == batch]
    pending = store.batches.cleanup_items(batch, since, which.account)
    return moves, [item for item in pending if which.covers(item.address)]
