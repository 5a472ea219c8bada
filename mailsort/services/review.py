"""The messages that are worth a person's glance."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum

from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.scoring.method import Counts, Judgement, Lesson, MemoryCounts, Tally
from mailsort.services.questions import open_questions
from mailsort.store.messages import KnownMessage
from mailsort.store.questions import Question
from mailsort.terms import Label, Verdict

_CHECKED_AT_ONCE = 50


class Doubt(Enum):
    QUESTION = "The signs disagree."
    UNSURE = "It waits in Unsure."
    HAM_IN_SPAM = "It is in Spam, but the model calls it ham."
    CONTRADICTED = "Judged without its own lesson, it gets the opposite of its label."


@dataclass(frozen=True, slots=True)
class Queue:
    messages: list[KnownMessage]
    doubts: dict[int, Doubt]
    unchecked: int
    """Labels that have still to be held against the rest of the ledger."""
    questions: dict[int, Question] = field(default_factory=dict)


class Reviewer:
    """Checking every label takes long, so each look checks a few more and remembers the outcome."""

    def __init__(self, filter: Filter) -> None:
        self._filter = filter
        self._browse = filter.store.browse
        self._cleared: set[int] = set()
        self._contradicted: dict[int, int] = {}
        """By ledger position, the stamp of the counts that contradicted the label."""

    def look(self) -> Queue:
        self._filter.model.refresh()
        with self._filter.store.snapshot():
            _, stamp = self._filter.store.counts.version()
            labels = [entry for entry in self._browse.unconfirmed_labels() if entry[0] not in self._cleared]
            due = [entry for entry in labels if self._contradicted.get(entry[0]) != stamp]
            for position, message in due[:_CHECKED_AT_ONCE]:
                if self._is_contradicted(message):
                    self._contradicted[position] = stamp
                else:
                    self._cleared.add(position)
                    self._contradicted.pop(position, None)
            questions = {question.message: question for question in open_questions(self._filter.store)}
            doubts: dict[int, Doubt] = {}
            for doubt, messages in (
                (Doubt.UNSURE, self._browse.waiting_in_unsure()),
                (Doubt.QUESTION, list(questions)),
                (Doubt.HAM_IN_SPAM, self._browse.ham_in_spam()),
                (
                    Doubt.CONTRADICTED,
                    [message for position, message in labels if position in self._contradicted],
                ),
            ):
                doubts |= {message: doubt for message in messages if message not in doubts}
            return Queue(self._browse.known(list(doubts)), doubts, len(due[_CHECKED_AT_ONCE:]), questions)

    def _is_contradicted(self, message: int) -> bool:
        store, method = self._filter.store, self._filter.method
        labelled, raw, lesson = (
            store.ledger.label(message),
            store.messages.text(message),
            store.ledger.lesson(message),
        )
        assert labelled and raw is not None, "a label keeps its text"
        label, _ = labelled
        counts = _Without(store.counts, lesson, label) if lesson else store.counts
        return _opposes(method.judge(method.tokens(parse(raw)), counts), label)


def _opposes(judgement: Judgement, label: Label) -> bool:
    return judgement.verdict is (Verdict.SPAM if label is Label.HAM else Verdict.HAM)


class _Without:
    """The counts as they would be had one lesson never been learned."""

    def __init__(self, counts: Counts, lesson: Lesson, label: Label) -> None:
        self._counts = counts
        self._own = MemoryCounts()
        self._own.add(lesson, label)

    def totals(self) -> Tally:
        return _minus(self._counts.totals(), self._own.totals())

    def lookup(self, tokens: Iterable[str]) -> Mapping[str, Tally]:
        own = self._own.tallies
        return {
            token: _minus(tally, own.get(token, (0, 0)))
            for token, tally in self._counts.lookup(tokens).items()
        }


def _minus(whole: Tally, part: Tally) -> Tally:
    return whole[0] - part[0], whole[1] - part[1]
