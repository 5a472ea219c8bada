"""The one object that judges, learns and unlearns."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.mail.tokens import token_cuts
from mailsort.scoring.counts import MemoryCounts
from mailsort.scoring.explanation import Explanation
from mailsort.scoring.method import Counts, Judgement, Lesson
from mailsort.scoring.methods import make_method
from mailsort.scoring.order import lopsided, mixed
from mailsort.scoring.senders import listed, overrule
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import DAY, Label, Source
from mailsort.text import counted

log = logging.getLogger(__name__)


class Filter:
    def __init__(self, store: Store, settings: Settings) -> None:
        self.store = store
        self.settings = settings
        self.method = make_method(settings.scoring)
        self._own_addresses = {
            address.lower()
            for account in settings.accounts.values()
            for address in (account.username, *account.addresses)
        }
        self._in_bulk = False
        self._cache = MemoryCounts()
        self._cache_stamp: int | None = None

    # Judging

    def judge(self, message: Message) -> Judgement:
        tokens = self.method.tokens(message)
        with self._reading() as counts:
            return self._judge(message, tokens, counts)

    def telling_counts(self) -> MemoryCounts:
        """A copy of those counts that can sway a verdict, for `judge_each`."""
        self.refresh()
        with self.store.snapshot():
            totals = self.store.counts.totals()
            tallies = self.store.counts.everything(lambda tally: self.method.heeds(tally, totals))
        return MemoryCounts(tallies, totals)

    def judge_each(self, messages: Sequence[Message], counts: Counts) -> list[Judgement]:
        # One step for all and then the next is faster, since each step stays in the processor's cache.
        tokens = [self.method.tokens(message) for message in messages]
        return [self._judge(*pair, counts) for pair in zip(messages, tokens, strict=True)]

    def explain(self, message: Message) -> Explanation:
        tokens = self.method.tokens(message)
        with self._reading() as stored:
            known = stored.lookup(tokens)  # once, for both the judgement and the clues
            counts = MemoryCounts(
                {token: known[token] for token in tokens if token in known}, stored.totals()
            )
            judgement = self._judge(message, tokens, counts)
        clues = self.method.clues(tokens, counts)
        cuts = (*message.cuts, *token_cuts(message))
        return Explanation(judgement, self.method.name, self.method.parameters, counts.totals(), clues, cuts)

    def _judge(self, message: Message, tokens: Sequence[str], counts: Counts) -> Judgement:
        judgement = self.method.judge(tokens, counts)
        return overrule(judgement, message, self.settings.senders, self._written_to)

    def _written_to(self, address: str) -> bool:
        return address not in self._own_addresses and self.store.correspondents.includes(address)

    def trusts(self, address: str) -> bool:
        """Whether the person has written to this sender, or allowed it."""
        senders = self.settings.senders
        return listed(address, senders) in senders.allow or self._written_to(address)

    # Learning

    def learn(self, message: Message, label: Label | None, source: Source) -> bool:
        """Give the message this label, or none. Returns whether that changed anything."""
        with self.store.transaction():
            id = self.store.messages.remember(message)
            self.store.messages.keep_text(id, message.raw)
            return self.relabel(id, label, source, message)

    def relabel(self, id: int, label: Label | None, source: Source, message: Message | None = None) -> bool:
        """`learn` for a stored message. Pass `message` if it is at hand, to save parsing it again."""
        with self.store.transaction():
            self.refresh()
            self.store.placements.stop_settling(id)
            old = self.store.ledger.label(id)
            if not _replaces(old, label, source) or (raw := self.store.messages.text(id)) is None:
                return False
            self._unlearn(id)
            if label is None:
                self.store.messages.add_event(id, "label withdrawn")
            else:
                self.store.ledger.add(id, label, source)
                studied = self._study(id, message or parse(raw), label, source)
                outcome = "learned" if studied else "counts unchanged"
                self.store.messages.add_event(id, f"labelled {label} ({source}); {outcome}")
            return True

    def forget(self, id: int) -> None:
        """Unlearn the message and drop its text."""
        with self.store.transaction():
            self.refresh()
            self._unlearn(id)
            self.store.placements.stop_settling(id)
            self.store.messages.forget(id)

    def _study(self, id: int, message: Message, label: Label, source: Source) -> bool:
        lesson = self.method.lesson(self.method.tokens(message), label, self._counts(), quiet=source.quiet)
        if lesson is None:
            return False
        self.store.ledger.keep_lesson(id, lesson)
        self.store.counts.add(lesson, label)
        if self._in_bulk:
            self._cache.add(lesson, label)
            _, self._cache_stamp = self.store.counts.version()
        return True

    def _unlearn(self, id: int) -> None:
        if self._take_back(id) and self.method.replays_to_unlearn:
            self.rebuild()

    def _take_back(self, id: int) -> bool:
        """Remove the label, and subtract just what it added. Returns whether the counts changed."""
        old, lesson = self.store.ledger.label(id), self.store.ledger.lesson(id)
        if old and lesson:
            self.store.counts.subtract(lesson, old[0])
        self.store.ledger.remove(id)
        return lesson is not None

    # Keeping the counts true

    def rebuild(self) -> None:
        """Make the counts again from the ledger."""
        with self.store.transaction(), self.bulk():
            self.store.ledger.drop_lessons()
            self.store.counts.reset(self.method.edition)
            for entry in self.store.ledger.labelled():
                self._study(entry.message, parse(entry.raw), entry.label, entry.source)

    def mix_if_lopsided(self) -> None:
        """If one kind was learned mostly before the other, learn them again, mixed."""
        with self.store.transaction():
            order = self.store.ledger.order()
            if lopsided([label for _, label in order]):
                self.store.ledger.reorder(
                    mixed(*([id for id, has in order if has is kind] for kind in Label))
                )
                self.rebuild()

    def prune(self) -> None:
        """Retire the labels past the limit, and groom rare old tokens away."""
        retention = self.settings.retention
        with self.store.transaction():
            for label in Label:
                for id in self.store.ledger.surplus(label, retention.max_labels // 2):
                    self.store.correspondents.drop_if_cancelled_by(id)
                    self._take_back(id)
            for id, label in self.store.ledger.ungroomed(time.time() - retention.rare_token_days * DAY):
                self._groom(id, label)

    def _groom(self, id: int, label: Label) -> None:
        # A token leaves its lesson and the counts together, so unlearning stays exact.
        lesson = self.store.ledger.lesson(id)
        assert lesson is not None
        tallies = self.store.counts.lookup(lesson.tokens)
        rare = {token: n for token, n in lesson.tokens.items() if sum(tallies.get(token, ())) == n}
        kept = {token: n for token, n in lesson.tokens.items() if token not in rare}
        self.store.counts.subtract(Lesson(rare, messages=0), label)
        self.store.ledger.keep_lesson(id, Lesson(kept, lesson.messages), groomed=True)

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
    def _reading(self) -> Iterator[Counts]:
        self.refresh()
        with self.store.snapshot():
            yield self._counts()

    def refresh(self) -> None:
        """Rebuild the counts if another method or tokenizer made them."""
        edition, _ = self.store.counts.version()
        if edition != self.method.edition:
            if labels := sum(self.store.ledger.sizes()):
                log.warning("The method has changed: learning %s again.", counted(labels, "labelled message"))
            self.rebuild()

    def _counts(self) -> Counts:
        stored = self.store.counts
        if not self._in_bulk:
            return stored
        _, stamp = stored.version()
        if stamp != self._cache_stamp:
            self._cache, self._cache_stamp = MemoryCounts(stored.everything(), stored.totals()), stamp
        return self._cache


def _replaces(old: tuple[Label, Source] | None, label: Label | None, source: Source) -> bool:
    if old is None:
        return label is not None
    old_label, old_source = old
    if source.quiet:
        return old_source.quiet and label != old_label
    # A mark is recorded even where it agrees, so that Review does not ask about the message again.
    confirms = source is Source.MARKED and old_source is not Source.MARKED
    return old_source.quiet or label != old_label or confirms
