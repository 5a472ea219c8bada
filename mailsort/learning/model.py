"""The counts under one method, kept equal to the sum of the ledger's lessons."""

import logging
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext

from mailsort.learning.rebuilding import CompactCounts, Rebuild
from mailsort.scoring.method import Counts
from mailsort.scoring.methods import make_method
from mailsort.settings.schema import Settings
from mailsort.store.ledger import LedgerRow
from mailsort.store.store import Store
from mailsort.terms import Label
from mailsort.text import counted

log = logging.getLogger(__name__)

# This many labels are learned again within one short transaction.
_FEW_LABELS = 30
# Below this many new labels, writing all the counts again costs more than it saves.
_MANY_LABELS = 400
SLICE_SECONDS = 1.0
_A_RUN = 4
_WEAR = "lessons_retired"


class Model:
    def __init__(self, store: Store, settings: Settings) -> None:
        self.store = store
        self.settings = settings
        self.method = make_method(settings.scoring)
        self.in_slices = False
        """Whether `refresh` only begins a long rebuild, and leaves the rest to `rebuild_a_slice`."""
        self._unfinished: Rebuild | None = None
        self._gathered: Rebuild | None = None
        self._in_bulk = False
        self._has_turn = False
        self._cache = CompactCounts()
        self._cache_stamp: int | None = None

    @property
    def is_behind(self) -> bool:
        """Whether a rebuild is owed or under way, here or in another program."""
        return not self._is_own_edition() or self.store.counts.is_outdated()

    @property
    def has_slices_left(self) -> bool:
        return self._unfinished is not None

    def study(self, row: LedgerRow, tokens: Sequence[str]) -> bool | None:
        """Count a newly labelled message, if it has something to teach. None if that is put off."""
        if self._gathered:
            self.store.counts.mark_outdated()  # so that the rebuild is still owed after a kill
            self._gathered.put_off(row, tokens)
            return None
        _, id, label, source = row
        if not self._is_own_edition():
            self.store.counts.mark_outdated()  # the rebuild will count it
            return True
        lesson = self.method.lesson(tokens, label, self._counts(), quiet=source.tentative)
        if lesson is None:
            return False
        self.store.ledger.keep_lesson(id, lesson)
        self.store.counts.add(lesson, label)
        if label is Label.SPAM and self.store.ledger.ends_in_junking(_A_RUN):
            self._add_wear()  # no good mail has come between, to keep the words that they share
        if self._in_bulk:
            self._cache.add(lesson, label)
            _, self._cache_stamp = self.store.counts.version()
        return True

    def take_back(self, id: int, instead: Label | None = None) -> bool:
        """Remove the label, and subtract just what it added. Returns whether the counts changed.

        `instead` is the label that the message is about to get.
        """
        old = self.store.ledger.label(id)
        if old is None:
            return False
        if lesson := self.store.ledger.lesson(id):
            is_cached = self._in_bulk and self.store.counts.version()[1] == self._cache_stamp
            self.store.counts.subtract(lesson, old[0])
            if is_cached:
                self._cache.subtract(lesson, old[0])
                _, self._cache_stamp = self.store.counts.version()
        self.store.ledger.remove(id)
        if instead is not old[0] and (lesson or instead):
            self._add_wear()
        return lesson is not None

    @property
    def wear(self) -> int:
        """How many changes since the last rebuild may have harmed mail that is not in the counts.

        A message that the model already knew was not counted. Once those that it was known by are gone, or
        teach the opposite, it has to be.
        """
        return int(self.store.state.get(_WEAR) or 0)

    def _add_wear(self) -> None:
        self.store.state.set(_WEAR, self.wear + 1)

    def rebuild(self, leaving_out: Collection[LedgerRow] = ()) -> None:
        """Make the counts again from the ledger. Outside a transaction, it keeps no other writer waiting."""
        self._unfinished = None  # what it has learned is out of date
        if self._is_sliced():
            self.store.counts.mark_outdated()
        else:
            rebuild = Rebuild(self.store, self.method, leaving_out)
            with self.turn_to_rebuild():
                if self.store.in_transaction or self._is_cheap_to_rebuild():
                    rebuild.in_place()
                else:
                    rebuild.beside()
        if self.wear:
            self.store.state.set(_WEAR, 0)

    def refresh(self) -> None:
        """Rebuild the counts if another method or tokenizer made them, or if a rebuild is owed.

        Call it before a transaction that judges: inside one, a rebuild keeps other writers waiting.
        """
        if self._unfinished or not self.is_behind:
            return
        if not self._is_own_edition() and (labels := sum(self.store.ledger.sizes())):
            relearned = counted(labels, "labelled message")
            log.warning("The token rules or the method have changed: learning %s again.", relearned)
        if self._is_sliced():
            self._unfinished = Rebuild(self.store, self.method)
            if not self.store.in_transaction:
                self.rebuild_a_slice()
        elif not self._is_own_edition():
            with self.turn_to_rebuild():
                if not self._is_own_edition():  # or another has done it meanwhile
                    self.rebuild()
        elif self._holds_nobody_up():
            with self.turn_to_rebuild(wait=False) as granted:
                if granted and self.store.counts.is_outdated():
                    self.rebuild()

    def refresh_if_harmless(self) -> None:
        """`refresh`, unless that would keep others waiting. Labels can be given without it."""
        if self.is_behind and self._holds_nobody_up():
            self.refresh()

    def rebuild_a_slice(self) -> tuple[int, int]:
        """Go on with the rebuild that `refresh` began. Returns the labels learned, and their total."""
        assert self._unfinished
        with self.turn_to_rebuild(wait=False) as granted:
            if not granted:
                time.sleep(SLICE_SECONDS / 4)  # another is rebuilding, which may make this one needless
                return 0, 0
            done, total = self._unfinished.learn_ledger(SLICE_SECONDS) if self.is_behind else (0, 0)
            if done == total:
                if self.is_behind:
                    self._unfinished.beside()
                self._unfinished = None
            return done, total

    def study_put_off(self) -> None:
        """In `gathering`, call it between transactions."""
        if self._gathered:
            self._gathered.learn_put_off()

    def pays_to_rebuild(self, new_labels: int) -> bool:
        return new_labels >= max(_MANY_LABELS, 2 * sum(self.store.ledger.sizes()))

    @contextmanager
    def gathering(self, new_labels: int) -> Iterator[None]:
        """Where it pays, sum the block's lessons in memory and write the counts once, at its end.

        It does not in a running agent, which sorts by the stored counts meanwhile.
        """
        pays = not self.in_slices and self.pays_to_rebuild(new_labels)
        with self.turn_to_rebuild(wait=False) if pays else nullcontext(False) as granted:
            if not granted:
                yield
                return
            self._gathered = Rebuild(self.store, self.method)
            try:
                self._gathered.learn_ledger()
                yield
                self._gathered.beside()
            finally:
                self._gathered = None

    def clear_spare(self) -> bool:
        """Take away what a killed rebuild left. False if one is under way, which will do so itself."""
        with self.turn_to_rebuild(wait=False) as granted:
            if granted:
                self.store.spare.clear()
            return granted

    @contextmanager
    def turn_to_rebuild(self, *, wait: bool = True) -> Iterator[bool]:
        """One rebuild at a time may use the spare tables. A transaction needs no turn, and must not wait."""
        store = self.store
        if self._has_turn or store.path is None or store.in_transaction:
            yield True
            return

        from mailsort.store.lock import job_lock  # slow to import

        with job_lock(store.path, "rebuild", wait=wait) as self._has_turn:
            try:
                yield self._has_turn
            finally:
                self._has_turn = False

    @contextmanager
    def bulk(self, *, wanted: bool = True) -> Iterator[None]:
        """Hold all the counts in memory, which pays off after a few hundred messages."""
        before, self._in_bulk = self._in_bulk, self._in_bulk or wanted
        try:
            yield
        finally:
            self._in_bulk = before
            if not before:
                self._cache, self._cache_stamp = CompactCounts(), None

    @contextmanager
    def reading(self) -> Iterator[Counts]:
        """The counts of this method and these token rules, or between two slices the best that there are."""
        while True:
            self.refresh()
            with self.store.snapshot():
                if self._unfinished or self._is_own_edition():
                    yield self._best_counts()
                    return

    def _best_counts(self) -> Counts:
        # New token rules leave most tokens as they were, but another method's counts mean something else.
        same_method = self.store.counts.version()[0].partition("/")[0] == self.method.name
        if self._unfinished and not same_method:
            return self._unfinished.counts_so_far
        return self._counts()

    def _is_sliced(self) -> bool:
        return self.in_slices and not self._is_cheap_to_rebuild()

    def _is_own_edition(self) -> bool:
        return self.store.counts.version()[0] == self.method.edition

    def _is_cheap_to_rebuild(self) -> bool:
        return self.store.path is None or sum(self.store.ledger.sizes()) <= _FEW_LABELS

    def _holds_nobody_up(self) -> bool:
        store = self.store
        if self._has_turn:  # the caller is rebuilding already
            return False
        return not store.in_transaction or (store.is_writing and self._is_cheap_to_rebuild())

    def _counts(self) -> Counts:
        stored = self.store.counts
        if not self._in_bulk:
            return stored
        _, stamp = stored.version()
        if stamp != self._cache_stamp:
            self._cache, self._cache_stamp = CompactCounts(stored.everything(), stored.totals()), stamp
        return self._cache
