"""The counts under one method, kept equal to the sum of the ledger's lessons."""

import logging
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from mailsort.learning.rebuilding import CompactCounts, Rebuild
from mailsort.scoring.method import Counts
from mailsort.scoring.methods import make_method
from mailsort.settings.schema import Settings
from mailsort.store.ledger import LedgerRow
from mailsort.store.store import Store
from mailsort.terms import Label, Source
from mailsort.text import counted

log = logging.getLogger(__name__)

# This many labels are learned again within one short transaction.
_FEW_LABELS = 30


class Model:
    def __init__(self, store: Store, settings: Settings) -> None:
        self.store = store
        self.settings = settings
        self.method = make_method(settings.scoring)
        self._in_bulk = False
        self._has_turn = False
        self._cache = CompactCounts()
        self._cache_stamp: int | None = None

    def study(self, id: int, tokens: Sequence[str], label: Label, source: Source) -> bool:
        """Count a message that has just been labelled, if it has something to teach."""
        if not self._is_own_edition():
            self.store.counts.mark_outdated()  # the rebuild will count it
            return True
        lesson = self.method.lesson(tokens, label, self._counts(), quiet=source.quiet)
        if lesson is None:
            return False
        self.store.ledger.keep_lesson(id, lesson)
        self.store.counts.add(lesson, label)
        if self._in_bulk:
            self._cache.add(lesson, label)
            _, self._cache_stamp = self.store.counts.version()
        return True

    def take_back(self, id: int) -> bool:
        """Remove the label, and subtract just what it added. Returns whether the counts changed."""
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
        return lesson is not None

    def rebuild(self, leaving_out: Collection[LedgerRow] = ()) -> None:
        """Make the counts again from the ledger. Outside a transaction, it keeps no other writer waiting."""
        rebuild = Rebuild(self.store, self.method, leaving_out)
        with self.turn_to_rebuild():
            if self.store.in_transaction or self._is_cheap_to_rebuild():
                rebuild.in_place()
            else:
                rebuild.beside()

    def refresh(self) -> None:
        """Rebuild the counts if another method or tokenizer made them, or if a rebuild is owed.

        Call it before a transaction that judges: inside one, a rebuild keeps other writers waiting.
        """
        if not self._is_own_edition():
            if labels := sum(self.store.ledger.sizes()):
                relearned = counted(labels, "labelled message")
                log.warning("The token rules or the method have changed: learning %s again.", relearned)
            with self.turn_to_rebuild():
                if not self._is_own_edition():  # or another has done it meanwhile
                    self.rebuild()
        elif self.store.counts.is_outdated() and self._holds_nobody_up():
            with self.turn_to_rebuild(wait=False) as granted:
                if granted and self.store.counts.is_outdated():
                    self.rebuild()

    def refresh_if_harmless(self) -> None:
        """`refresh`, unless that would keep others waiting. Labels can be given without it."""
        is_due = not self._is_own_edition() or self.store.counts.is_outdated()
        if is_due and self._holds_nobody_up():
            self.refresh()

    def clear_spare(self) -> bool:
        """Take away what a killed rebuild left. False if one is under way, which will do so itself."""
        with self.turn_to_rebuild(wait=False) as granted:
            if granted:
                self.store.spare.clear()
            return granted

    @contextmanager
    def turn_to_rebuild(self, *, wait: bool = True) -> Iterator[bool]:
        """One rebuild at a time may use the spare tables. A transaction needs no turn, and must not wait."""
        sql = self.store.sql
        if self._has_turn or sql.path is None or sql.in_transaction:
            yield True
            return

        from mailsort.store.lock import job_lock  # slow to import

        with job_lock(sql.path, "rebuild", wait=wait) as self._has_turn:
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
        """The counts, which are always those of this method and these token rules."""
        while True:
            self.refresh()
            with self.store.snapshot():
                if self._is_own_edition():
                    yield self._counts()
                    return

    def _is_own_edition(self) -> bool:
        return self.store.counts.version()[0] == self.method.edition

    def _is_cheap_to_rebuild(self) -> bool:
        return self.store.path is None or sum(self.store.ledger.sizes()) <= _FEW_LABELS

    def _holds_nobody_up(self) -> bool:
        sql = self.store.sql
        if self._has_turn:  # the caller is rebuilding already
            return False
        return not sql.in_transaction or (sql.is_writing and self._is_cheap_to_rebuild())

    def _counts(self) -> Counts:
        stored = self.store.counts
        if not self._in_bulk:
            return stored
        _, stamp = stored.version()
        if stamp != self._cache_stamp:
            self._cache, self._cache_stamp = CompactCounts(stored.everything(), stored.totals()), stamp
        return self._cache
