"""Vetting history: an Inbox holds old spam, and Spam holds good mail."""

import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from mailsort import clock
from mailsort.learning.contradictions import REGULAR, Contradiction
from mailsort.learning.cross_validation import FEWEST, Sample, cross_validate
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.scoring.method import Judgement, MemoryCounts
from mailsort.store.label_history import LabelHistory, Labelled
from mailsort.store.questions import Question, Questions, Unvetted
from mailsort.terms import DAY, Label, Verdict

# Each account's thread comes here, and the work need be done only once.
_one_at_a_time = threading.Lock()


@dataclass(frozen=True, slots=True)
class _Read:
    """What vetting keeps of a labelled message."""

    labelled: Labelled
    sample: Sample
    sender: str
    day: int
    second_opinion: Judgement | None


def vet_history(filter: Filter) -> int:
    """Turn the doubtful labels of a finished first run into questions. Returns how many it asked.

    Doubtful labels from format 1 are asked about too, but stay. Call it outside any transaction.
    """
    store = filter.store
    unvetted, questions = Unvetted(store.sql), Questions(store.sql)
    with _one_at_a_time:
        if not (due := unvetted.ready()):
            return 0
        # The questions are all written at once, so a stop among the withdrawals changes no outcome.
        doubted = [question for message in due if (question := questions.get(message))]
        if len(doubted) < len(due):
            doubted = list(_doubts(filter, due))
            with store.transaction():
                doubted = [question for question in doubted if _still_stands(filter, question)]
                for question in doubted:
                    questions.put(question)
                unvetted.remove(due.keys() - {question.message for question in doubted})
        for question in doubted:
            with store.transaction():
                if due[question.message] is not None:
                    filter.teacher.withdraw(question.message, question.reason)
                unvetted.remove([question.message])
        return len(doubted)


def _still_stands(filter: Filter, question: Question) -> bool:
    return filter.store.ledger.label(question.message) == (question.label, question.source)


def _doubts(filter: Filter, due: Mapping[int, str | None]) -> Iterator[Question]:
    history = list(_read(filter))
    regulars = _regulars(history)
    for read, judgement in zip(history, cross_validate([read.sample for read in history]), strict=True):
        it, judgement = read.labelled, judgement or read.second_opinion
        if it.message in due and (reason := _doubt(it.label, judgement, read.sender in regulars)):
            score = judgement.score if judgement else None
            yield Question(
                it.message, due[it.message], it.label, it.source, it.rule, reason, score, clock.now()
            )


def _doubt(label: Label, judgement: Judgement | None, regular: bool) -> Contradiction | None:
    verdict = judgement and judgement.verdict
    if label is Label.HAM:
        # A newsletter looks like spam to a model that has been shown none of its issues.
        return Contradiction.SURE_SPAM if verdict is Verdict.SPAM and not regular else None
    if regular and verdict is not Verdict.SPAM:
        return Contradiction.REGULAR_SENDER
    return Contradiction.SURE_HAM if verdict is Verdict.HAM else None


def _read(filter: Filter) -> Iterator[_Read]:
    spam, _ = filter.store.ledger.sizes()
    for labelled in LabelHistory(filter.store.sql).labels():
        if (raw := filter.store.messages.text(labelled.message)) is None:
            continue  # forgotten meanwhile
        message, starter = parse(raw), None
        if spam < FEWEST and labelled.label is Label.HAM:
            [starter] = filter.judge.score_each([message], MemoryCounts())
        day = int((message.received_at or 0) // DAY)
        yield _Read(labelled, Sample.of(message, labelled.label), message.sender_address, day, starter)


def _regulars(history: list[_Read]) -> set[str]:
    """Senders whose mail was kept on several days, and far more often than it was found in Spam."""
    days: defaultdict[str, set[int]] = defaultdict(set)
    junked: defaultdict[str, int] = defaultdict(int)
    for read in history:
        if read.labelled.label is Label.HAM:
            days[read.sender].add(read.day)
        else:
            junked[read.sender] += 1
    return {
        sender for sender, kept in days.items() if sender and len(kept) >= REGULAR * max(junked[sender], 1)
    }
