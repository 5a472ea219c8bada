"""Keeping the model small and well mixed."""

from mailsort import clock
from mailsort.learning.model import Model
from mailsort.learning.order import lopsided, mixed
from mailsort.scoring.method import Lesson
from mailsort.terms import DAY, Label


class Upkeep:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._store = model.store
        self._settings = model.settings

    def mix_if_lopsided(self) -> None:
        """If one kind was learned mostly before the other, learn them again, mixed."""
        with self._store.transaction():
            order = self._store.ledger.order()
            if lopsided([label for _, label in order]):
                self._store.ledger.reorder(
                    mixed(*([id for id, has in order if has is kind] for kind in Label))
                )
                self._model.rebuild()

    def prune(self) -> None:
        """Retire the labels past the limit, and groom rare old tokens away."""
        retention = self._settings.retention
        with self._store.transaction():
            for label in Label:
                for id in self._store.ledger.surplus(label, retention.max_labels // 2):
                    self._store.correspondents.drop_if_cancelled_by(id)
                    self._model.take_back(id)
            for id, label in self._store.ledger.ungroomed(clock.now() - retention.rare_token_days * DAY):
                self._groom(id, label)

    def _groom(self, id: int, label: Label) -> None:
        # A token leaves its lesson and the counts together, so unlearning stays exact.
        lesson = self._store.ledger.lesson(id)
        assert lesson is not None
        tallies = self._store.counts.lookup(lesson.tokens)
        rare = {token: n for token, n in lesson.tokens.items() if sum(tallies.get(token, ())) == n}
        kept = {token: n for token, n in lesson.tokens.items() if token not in rare}
        self._store.counts.subtract(Lesson(rare, messages=0), label)
        self._store.ledger.keep_lesson(id, Lesson(kept, lesson.messages), groomed=True)
