"""The counts under one method, kept equal to the sum of the ledger's lessons."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.scoring.counts import MemoryCounts
from mailsort.scoring.method import Counts
from mailsort.scoring.methods import make_method
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Label, Source
from mailsort.text import counted

log = logging.getLogger(__name__)


class Model:
    def __init__(self, store: Store, settings: Settings) -> None:
        self.store = store
        self.settings = settings
        self.method = make_method(settings.scoring)
        self._in_bulk = False
        self._cache = MemoryCounts()
        self._cache_stamp: int | None = None

    def study(self, id: int, message: Message, label: Label, source: Source) -> bool:
        lesson = self.method.lesson(self.method.tokens(message), label, self._counts(), quiet=source.quiet)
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
        old, lesson = self.store.ledger.label(id), self.store.ledger.lesson(id)
        if old and lesson:
            self.store.counts.subtract(lesson, old[0])
        self.store.ledger.remove(id)
        return lesson is not None

    def rebuild(self) -> None:
        """Make the counts again from the ledger."""
        with self.store.transaction(), self.bulk():
            self.store.ledger.drop_lessons()
            self.store.counts.reset(self.method.edition)
            for entry in self.store.ledger.labelled():
                self.study(entry.message, parse(entry.raw), entry.label, entry.source)

    def refresh(self) -> None:
        """Rebuild the counts if another method or tokenizer made them."""
        edition, _ = self.store.counts.version()
        if edition != self.method.edition:
            if labels := sum(self.store.ledger.sizes()):
                log.warning("The method has changed: learning %s again.", counted(labels, "labelled message"))
            self.rebuild()

    @contextmanager
    def bulk(self) -> Iterator[None]:
        """Hold all the counts in memory, which pays off after a few hundred messages."""
        before, self._in_bulk = self._in_bulk, True
        try:
            yield
        finally:
            self._in_bulk = before
            if not before:
                self._cache, self._cache_stamp = MemoryCounts(), None

    @contextmanager
    def reading(self) -> Iterator[Counts]:
        self.refresh()
        with self.store.snapshot():
            yield self._counts()

    def _counts(self) -> Counts:
        stored = self.store.counts
        if not self._in_bulk:
            return stored
        _, stamp = stored.version()
        if stamp != self._cache_stamp:
            self._cache, self._cache_stamp = MemoryCounts(stored.everything(), stored.totals()), stamp
        return self._cache
