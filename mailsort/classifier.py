"""The filter as other programs use it: on raw messages, with the person's own config and database."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Self

from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.routing.router import Router
from mailsort.scoring.method import Explanation, Judgement
from mailsort.settings.reading import load_settings
from mailsort.store.store import Store
from mailsort.terms import Label, Source


class Classifier:
    """Safe to use while the agent runs, from the thread that made it. It moves no mail.

    It judges by what it has been taught alone, without the starter.
    """

    def __init__(self, config: str | PathLike[str] | None = None) -> None:
        settings = load_settings(None if config is None else Path(config))
        self._filter = Filter(Store.open(settings.database), settings)
        self._judge = self._filter.judge.without_starter()
        self._router = Router(self._filter)
        self._has_learned = False

    def classify(self, message: bytes) -> Judgement:
        self._end_learning()
        parsed = parse(message)
        return self._router.decide(parsed, words=self._judge.score(parsed)).treated

    def explain(self, message: bytes) -> Explanation:
        self._end_learning()
        parsed = parse(message)
        words = self._judge.explain(parsed)
        return replace(words, judgement=self._router.decide(parsed, words=words.judgement).treated)

    def learn(self, message: bytes, label: Label | str) -> bool:
        """Label it "ham" or "spam", as `mailsort train` does. Returns whether that changed anything."""
        self._has_learned = True
        return self._filter.teacher.learn(parse(message), Label(label), Source.TRAINED)

    def unlearn(self, message: bytes) -> bool:
        """Withdraw its label. Returns whether it had one."""
        return self._filter.teacher.learn(parse(message), None, Source.TRAINED)

    def _end_learning(self) -> None:
        if self._has_learned:
            self._has_learned = False
            self._filter.upkeep.mix_if_lopsided()
            self._filter.upkeep.mend_if_worn()

    def close(self) -> None:
        self._end_learning()
        self._filter.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
