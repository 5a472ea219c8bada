"""Making the counts again from the ledger, beside the live ones, while others go on reading and labelling."""

import logging
import math
import time
from collections.abc import Collection, Sequence

from mailsort.mail.parse import parse
from mailsort.scoring.method import Lesson, MemoryCounts, Method, Tally
from mailsort.store.ledger import LedgerRow, PackedLesson
from mailsort.store.store import Store
from mailsort.terms import Label

log = logging.getLogger(__name__)

# When no more than this many labels have changed during a rebuild, the final transaction learns them.
_LAST_FEW = 10


class CompactCounts(MemoryCounts):
    """Equal tallies are one object, which saves memory and speeds scoring. No tally is (0, 0)."""

    def __init__(self, tallies: dict[str, Tally] | None = None, totals: Tally = (0, 0)) -> None:
        super().__init__(tallies, totals)
        self._shared: dict[Tally, Tally] = {}

    def add(self, lesson: Lesson, label: Label) -> None:
        self._change(lesson, label, 1)

    def subtract(self, lesson: Lesson, label: Label) -> None:
        self._change(lesson, label, -1)

    def _change(self, lesson: Lesson, label: Label, sign: int) -> None:
        to_spam, to_ham = (sign, 0) if label is Label.SPAM else (0, sign)
        tallies, share = self.tallies, self._shared.setdefault
        for token, count in lesson.tokens.items():
            spam, ham = tallies.get(token, (0, 0))
            tally = (spam + to_spam * count, ham + to_ham * count)
            if tally != (0, 0):
                tallies[token] = share(tally, tally)
            else:
                tallies.pop(token, None)
        super().add(Lesson({}, sign * lesson.messages), label)


class Rebuild:
    def __init__(self, store: Store, method: Method, leaving_out: Collection[LedgerRow] = ()) -> None:
        self._store = store
        self._method = method
        self._left_out = set(leaving_out)
        self._counts = CompactCounts()
        self._learned: dict[LedgerRow, PackedLesson | None] = {}
        self._put_off: dict[LedgerRow, Sequence[str]] = {}
        self._unsaved: list[LedgerRow] = []
        self._touched: set[str] = set()
        self._inexact = False

    @property
    def counts_so_far(self) -> MemoryCounts:
        return self._counts

    def learn_ledger(self, seconds: float = math.inf) -> tuple[int, int]:
        """Learn, in memory, the labels that have not been. Returns how many are learned, and of how many."""
        rows, deadline = self._wanted(), time.monotonic() + seconds
        for done, row in enumerate(rows, 1):
            if row not in self._learned:
                self.learn(row, stored_tokens(self._store, self._method, row.message))
                if time.monotonic() > deadline:
                    return done, len(rows)
        return len(rows), len(rows)

    def learn(self, row: LedgerRow, tokens: Sequence[str] | None) -> None:
        """Learn one label in memory. A caller that has its tokens saves the reading of its text."""
        lesson = None
        if tokens is not None:
            lesson = self._method.lesson(tokens, row.label, self._counts, quiet=row.source.tentative)
        if lesson:
            self._counts.add(lesson, row.label)
            self._touched.update(lesson.tokens)
        self._learned[row] = self._store.ledger.pack(lesson) if lesson else None
        self._unsaved.append(row)

    def put_off(self, row: LedgerRow, tokens: Sequence[str]) -> None:
        """`learn` it later, once the transaction that gave the label has ended."""
        self._put_off[row] = tokens

    def learn_put_off(self) -> None:
        put_off, self._put_off = self._put_off, {}
        for row, tokens in put_off.items():
            self.learn(row, tokens)

    def beside(self) -> None:
        """In many short transactions. Hold the rebuild lock."""
        store = self._store
        store.spare.clear()
        changes = _LAST_FEW + 1
        while changes > _LAST_FEW:
            stamp = store.ledger.stamp()
            changes = self._catch_up()
        with store.briefly():
            if store.ledger.stamp() != stamp:
                self._catch_up()
            store.spare.swap_in(self._method.edition, self._counts.totals())
            if self._inexact:
                store.counts.mark_outdated()
        store.spare.clear()

    def in_place(self) -> None:
        """In one transaction: for a small ledger, or a database that nobody shares."""
        store = self._store
        with store.transaction():
            store.ledger.drop_lessons()
            self.learn_ledger()
            for row, packed in self._learned.items():
                if packed:
                    store.ledger.keep_packed(row.message, packed)
            store.counts.replace(self._method.edition, self._counts.tallies, self._counts.totals())

    def _wanted(self) -> list[LedgerRow]:
        return [row for row in self._store.ledger.rows() if row not in self._left_out]

    def _catch_up(self) -> int:
        """Make the spare model follow the ledger as it is now. Returns how many labels had changed."""
        self.learn_put_off()  # first, since one of them may have gone again
        spare, gone = self._store.spare, self._learned.keys() - self._wanted()
        for row in gone:
            if packed := self._learned.pop(row):
                lesson = self._store.ledger.unpack(packed)
                self._counts.subtract(lesson, row.label)
                self._touched.update(lesson.tokens)
                self._inexact |= self._method.replays_to_unlearn
        self.learn_ledger()
        new, touched, self._unsaved, self._touched = self._unsaved, self._touched, [], set()
        if gone:
            spare.drop_lessons([row.message for row in gone])
        spare.put_lessons([(row, packed) for row in new if (packed := self._learned.get(row))])
        spare.put_counts(sorted(touched), self._counts.tallies)
        return len(gone) + len(new)


def stored_tokens(store: Store, method: Method, message: int) -> Sequence[str] | None:
    """None if the message has been forgotten, or cannot be read: one such must not cost the whole model."""
    raw = store.messages.text(message)
    try:
        return None if raw is None else method.tokens(parse(raw))
    except Exception as error:
        log.warning("Message %d could not be read (%s). It keeps its label.", message, type(error).__name__)
        return None
