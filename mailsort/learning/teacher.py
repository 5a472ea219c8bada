"""Giving and withdrawing labels."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from mailsort.learning.model import Model
from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.store.events import Event, EventKind
from mailsort.store.ledger import LedgerRow
from mailsort.terms import Label, Source


class Teacher:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._store = model.store
        self._method = model.method

    def learn(self, message: Message, label: Label | None, source: Source, rule: str | None = None) -> bool:
        """Give the message this label, or none. Returns whether that changed anything."""
        with self._teaching():
            if label is None:
                known = self._store.messages.find(identify(message.raw))
                return known is not None and self._relabel(known, None, source, message, rule)
            id = self._store.messages.remember(message)
            self._store.messages.keep_text(id, message.raw)
            return self._relabel(id, label, source, message, rule)

    def relabel(
        self,
        id: int,
        label: Label | None,
        source: Source,
        message: Message | None = None,
        rule: str | None = None,
        tokens: Sequence[str] | None = None,
    ) -> bool:
        """`learn` for a stored message. Pass `message` or its `tokens` if at hand, to save time."""
        with self._teaching():
            return self._relabel(id, label, source, message, rule, tokens)

    def _relabel(
        self,
        id: int,
        label: Label | None,
        source: Source,
        message: Message | None,
        rule: str | None,
        tokens: Sequence[str] | None = None,
    ) -> bool:
        messages = self._store.messages
        if not self._make_way(id, label, source):
            return False
        if label is None:
            messages.add_event(id, Event(EventKind.UNLABELLED, rule))
        else:
            row = self._store.ledger.add(id, label, source, rule)
            if tokens is None:
                tokens = self._method.tokens(message or parse(messages.text(id) or b""))
            studied = self._model.study(row, tokens)
            messages.add_event(
                id, Event(EventKind.LABELLED, rule, label=label, source=source, counted=studied)
            )
        return True

    def label_only(self, id: int, label: Label, source: Source) -> LedgerRow | None:
        """`relabel`, in a transaction, for a caller whose rebuild will do the counting."""
        if not self._make_way(id, label, source):
            return None
        self._store.messages.add_event(id, Event(EventKind.LABELLED, label=label, source=source))
        return self._store.ledger.add(id, label, source)

    def _make_way(self, id: int, label: Label | None, source: Source) -> bool:
        """Take the old label away, unless it stands."""
        self._store.placements.stop_settling(id)
        if not replaces(self._store.ledger.label(id), label, source) or not self._store.ledger.can_hold(id):
            return False
        self._unlearn(id, instead=label)
        return True

    def withdraw(self, id: int, reason: str) -> bool:
        """Take a quiet label back. A stated one stays. Returns whether there was one to take."""
        with self._teaching():
            old = self._store.ledger.label(id)
            if old is None or not old[1].quiet:
                return False
            self._unlearn(id)
            self._store.messages.add_event(id, Event(EventKind.UNLABELLED, reason=reason))
            return True

    def forget(self, id: int) -> None:
        """Unlearn the message and drop its text."""
        with self._teaching():
            self._unlearn(id)
            self._store.placements.stop_settling(id)
            self._store.expiry.drop_failures_of(id)
            self._store.messages.forget(id)

    @contextmanager
    def _teaching(self) -> Iterator[None]:
        self._model.refresh_if_harmless()
        with self._store.transaction():
            yield

    def _unlearn(self, id: int, instead: Label | None = None) -> None:
        if self._model.take_back(id, instead) and self._method.replays_to_unlearn:
            self._store.counts.mark_outdated()
            self._model.refresh_if_harmless()


def replaces(old: tuple[Label, Source] | None, label: Label | None, source: Source) -> bool:
    """Whether a message's label, with its source, gives way to this one."""
    if old is None:
        return label is not None
    old_label, old_source = old
    if source.quiet:
        return old_source.quiet and label != old_label
    # A mark is recorded even where it agrees, so that Review does not ask about the message again.
    confirms = source is Source.MARKED and old_source is not Source.MARKED
    return old_source.quiet or label != old_label or confirms
