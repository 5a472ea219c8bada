"""Vetting history: an Inbox holds old spam, and Spam holds good mail."""

import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from mailsort import clock
from mailsort.learning.contradictions import REGULAR, Contradiction
from mailsort.learning.cross_validation import Finding, Sample, cross_validate
from mailsort.learning.filter import Filter
from mailsort.learning.judge import starter_is_on
from mailsort.mail.parse import parse
from mailsort.scoring.method import MemoryCounts
from mailsort.store.label_history import LabelHistory, Labelled
from mailsort.store.questions import Question, Questions, Unvetted
from mailsort.terms import DAY, Label, Verdict

# With less spam than this to go by, the starter gives a second opinion of the ham.
_ENOUGH_SPAM = 20
# A regular's mail that is nearer than this to typical spam is a forgery.
_UNLIKE_SPAM = 0.3
# Each account's thread comes here, and the work need be done only once.
_one_at_a_time = threading.Lock()


@dataclass(frozen=True, slots=True)
class _Read:
    """What vetting keeps of a labelled message."""

    labelled: Labelled
    sample: Sample
    sender: str
    trusted: bool
    day: int
    starter_calls_it_spam: bool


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

        def finish(question: Question) -> None:
            if due[question.message] is not None:
                filter.teacher.withdraw(question.message, question.reason)
            unvetted.remove([question.message])

        filter.upkeep.unlearn_ahead({it.message for it in doubted if due[it.message] is not None})
        store.sql.in_turns(doubted, finish)
        return len(doubted)


def _still_stands(filter: Filter, question: Question) -> bool:
    return filter.store.ledger.label(question.message) == (question.label, question.source)


def _doubts(filter: Filter, due: Mapping[int, str | None]) -> Iterator[Question]:
    history = list(_read(filter))
    regulars = _regulars(history)
    # A newsletter looks like spam to one who has been shown none of its issues.
    vouched_for = {
        n
        for n, read in enumerate(history)
        if read.labelled.label is Label.HAM and (read.trusted or read.sender in regulars)
    }
    findings = cross_validate([read.sample for read in history], vouched_for)
    for n, read in enumerate(history):
        it, finding = read.labelled, findings[n] if findings else None
        if it.message not in due or n in vouched_for:
            continue
        if reason := _doubt(read, finding, read.sender in regulars):
            distance = min(finding.distance, 1) if finding else 1
            score = distance if it.label is Label.HAM else 1 - distance
            yield Question(
                it.message, due[it.message], it.label, it.source, it.rule, reason, score, clock.now()
            )


def _doubt(read: _Read, finding: Finding | None, regular: bool) -> Contradiction | None:
    if read.labelled.label is Label.HAM:
        if read.starter_calls_it_spam or (finding and finding.plain):
            return Contradiction.SURE_SPAM
        return Contradiction.LIKELY_SPAM if finding and finding.doubted else None
    if regular and (finding is None or finding.distance > _UNLIKE_SPAM):
        return Contradiction.REGULAR_SENDER
    return Contradiction.SURE_HAM if finding and finding.doubted else None


def _read(filter: Filter) -> Iterator[_Read]:
    spam, _ = filter.store.ledger.sizes()
    ask_starter = spam < _ENOUGH_SPAM and starter_is_on(filter.settings)
    for labelled in LabelHistory(filter.store.sql).labels():
        if (raw := filter.store.messages.text(labelled.message)) is None:
            continue  # forgotten meanwhile
        message, is_ham = parse(raw), labelled.label is Label.HAM
        starter = filter.judge.score_each([message], MemoryCounts())[0] if ask_starter and is_ham else None
        yield _Read(
            labelled,
            Sample.of(message, labelled.label),
            sender=message.sender_address,
            trusted=is_ham and filter.senders.trusts(message),
            day=int((message.received_at or 0) // DAY),
            starter_calls_it_spam=starter is not None and starter.verdict is Verdict.SPAM,
        )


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
