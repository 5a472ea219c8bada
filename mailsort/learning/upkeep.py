"""Keeping the model small and well mixed, in short transactions. Call it outside any."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from mailsort import clock
from mailsort.learning.model import Model
from mailsort.learning.order import lopsided, mixed
from mailsort.learning.rebuilding import stored_tokens
from mailsort.scoring.method import Lesson
from mailsort.senders.profiler import Profiler
from mailsort.store.ledger import LedgerRow
from mailsort.store.migration import drop_copies_that_know
from mailsort.terms import DAY, Label

# The ledger is learned again once the wear is over this share of its lessons. A drag or two is not worth it.
_WORN_SHARE, _SLIGHT_WEAR = 0.03, 2


@dataclass(frozen=True)
class Traces:
    remain: bool
    """Another program was reading or rebuilding, so some of the text is still on the disk for now."""
    dropped_copies: list[Path]
    """Copies from before an upgrade that held the text, and were deleted."""


class Upkeep:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._store = model.store
        self._settings = model.settings

    def mix_if_lopsided(self) -> None:
        """If one kind was learned mostly before the other, learn them again, mixed."""
        self._learn_again_if(lambda: lopsided(self._store.ledger.labels()))

    def mend_if_worn(self) -> None:
        """After many drags or much unlearning, make the model that the ledger's labels would give afresh."""
        self._learn_again_if(lambda: self._model.wear > _SLIGHT_WEAR and self._is_worn())

    def _is_worn(self, leaving: Collection[int] = ()) -> bool:
        counted = self._store.ledger.with_lessons()
        return self._model.wear + len(counted.intersection(leaving)) > _WORN_SHARE * len(counted)

    def _learn_again_if(self, is_due: Callable[[], bool]) -> None:
        if is_due():
            with self._model.turn_to_rebuild(wait=False) as granted:
                if granted and is_due():  # or another has done it meanwhile
                    self._mix(self._store.ledger.rows())
                    self._model.rebuild()

    def _mix(self, rows: Sequence[LedgerRow]) -> None:
        self._store.counts.mark_outdated()  # so that the rebuild is still owed after a kill
        self._store.ledger.move_to_front(
            mixed(*([row for row in rows if row.label is kind] for kind in Label))
        )

    def prune(self) -> None:
        """Retire the labels past the limit, and groom rare old tokens away."""
        retention = self._settings.retention
        self._model.refresh()
        if not self._store.spare.is_empty():
            self._model.clear_spare()
        ledger = self._store.ledger
        if retiring := surplus(ledger.rows(), ledger.with_lessons(), retention.max_labels // 2):
            self.unlearn_ahead({row.message for row in retiring})
            self._store.in_turns(retiring, self._retire)
        self._groom(ledger.ungroomed(clock.now() - retention.rare_token_days * DAY))

    def unlearn_ahead(self, messages: Collection[int]) -> None:
        """Ready the model for the loss of many labels, so that it has no holes when they go."""
        with self._model.turn_to_rebuild():
            if self._is_worn(leaving=messages):
                rows = self._store.ledger.rows()
                staying = [row for row in rows if row.message not in messages]
                if lopsided([row.label for row in staying]):
                    self._mix(staying)
                self._model.rebuild(leaving_out=[row for row in rows if row.message in messages])

    def scrub(self, erased: Collection[int]) -> Traces:
        """Remove what is left of erased messages outside the live tables."""
        cleared = self._store.spare.is_empty() or self._model.clear_spare()
        dropped = drop_copies_that_know(self._store.path, erased)
        return Traces(not (self._store.upkeep.scrub() and cleared), dropped)

    def _retire(self, row: LedgerRow) -> None:
        if self._store.ledger.holds(row):  # or the person has labelled it anew
            Profiler(self._store, self._settings).sent.before_dropping_label(row.message)
            self._model.take_back(row.message)

    def _groom(self, due: Sequence[int]) -> None:
        store = self._store
        rare = {token for id in due for token in self._counted_by_it_alone(id)}
        # The counts cannot tell a rare token from one that is so common that no later message was counted.
        counted = store.ledger.with_lessons()
        for row in store.ledger.rows() if rare else ():
            if row.message not in counted:
                rare.difference_update(stored_tokens(store, self._model.method, row.message) or ())
        store.in_turns(due, lambda id: self._groom_one(id, rare))

    def _counted_by_it_alone(self, id: int) -> dict[str, int]:
        lesson = self._store.ledger.lesson(id)
        tokens = lesson.tokens if lesson else {}
        tallies = self._store.counts.lookup(tokens)
        return {token: n for token, n in tokens.items() if sum(tallies.get(token, ())) == n}

    def _groom_one(self, id: int, rare: Collection[str]) -> None:
        # A token leaves its lesson and the counts together, so unlearning stays exact.
        labelled, lesson = self._store.ledger.label(id), self._store.ledger.lesson(id)
        if labelled and lesson:
            gone = {token: n for token, n in self._counted_by_it_alone(id).items() if token in rare}
            kept = {token: n for token, n in lesson.tokens.items() if token not in gone}
            self._store.counts.subtract(Lesson(gone, messages=0), labelled[0])
            self._store.ledger.keep_lesson(id, Lesson(kept, lesson.messages), groomed=True)


def surplus(rows: Sequence[LedgerRow], counted: Collection[int], keep: int) -> list[LedgerRow]:
    """All but `keep` of each kind.

    Stated labels are kept before quiet ones. Among either, the newest get a quarter of the room. Then come
    the messages that are in the counts, which taught what the others could not, and then the newer.
    """
    retiring = []
    for kind in Label:
        newest_first = [row for row in reversed(rows) if row.label is kind]
        recent = set(newest_first[: keep // 4])
        best_first = sorted(
            newest_first, key=lambda row: (row.source.quiet, row not in recent, row.message not in counted)
        )
        retiring += best_first[keep:]
    return retiring
