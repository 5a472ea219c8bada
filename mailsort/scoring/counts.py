"""Counts held in memory."""

from collections.abc import Iterable, Mapping

from mailsort.scoring.method import Lesson, Tally
from mailsort.terms import Label


class MemoryCounts:
    def __init__(self, tallies: dict[str, Tally] | None = None, totals: Tally = (0, 0)) -> None:
        self.tallies = {} if tallies is None else tallies
        self._totals = totals

    def totals(self) -> Tally:
        return self._totals

    def lookup(self, tokens: Iterable[str]) -> Mapping[str, Tally]:
        return self.tallies

    def add(self, lesson: Lesson, label: Label) -> None:
        to_spam, to_ham = (1, 0) if label is Label.SPAM else (0, 1)
        tallies = self.tallies
        for token, count in lesson.tokens.items():
            spam, ham = tallies.get(token, (0, 0))
            tallies[token] = (spam + to_spam * count, ham + to_ham * count)
        spam, ham = self._totals
        self._totals = (spam + to_spam * lesson.messages, ham + to_ham * lesson.messages)
