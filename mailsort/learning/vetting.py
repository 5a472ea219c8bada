"""Vetting history: an Inbox holds old spam, and Spam holds good mail."""

import threading
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from mailsort import clock
from mailsort.learning.contradictions import Contradiction
from mailsort.learning.cross_validation import Sample, doubtful, hashed
from mailsort.learning.filter import Filter
from mailsort.learning.starter import starter_is_on
from mailsort.mail.kind import kind_of
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.scoring.fisher import Fisher
from mailsort.scoring.method import MemoryCounts, Method
from mailsort.store.label_history import Labelled
from mailsort.store.questions import Question
from mailsort.store.store import Store
from mailsort.terms import Label, Verdict
from mailsort.tokens.tokenizer import tokenize

# Each account's thread comes here, and the work need be done only once.
_one_at_a_time = threading.Lock()


def sketch_for_vetting(message: Message, method: Method, tokens: Sequence[str]) -> bytes:
    """A first run stores it, to spare reading the message again. `tokens` are the method's."""
    return hashed(tokens if isinstance(method, Fisher) else tokenize(message)).tobytes()


def vet_history(filter: Filter, pause: Callable[[], None] = lambda: None) -> int:
    """Turn the doubtful labels of a finished first run into questions. Returns how many it asked.

    Doubtful labels from format 1 are asked about too, but stay. Call it outside any transaction.
    `pause` is called between two messages, for the caller to do more urgent work.
    """
    store = filter.store
    unvetted, questions = store.unvetted, store.questions
    with _one_at_a_time:
        if not (due := unvetted.ready()):
            return 0
        # The questions are all written at once, so a stop among the withdrawals changes no outcome.
        doubted = [question for message in due if (question := questions.get(message))]
        if len(doubted) < len(due):
            doubted = list(_doubts(filter, due, pause))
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
        store.in_turns(doubted, finish)
        return len(doubted)


def _still_stands(filter: Filter, question: Question) -> bool:
    return filter.store.ledger.label(question.message) == (question.label, question.source)


def _doubts(filter: Filter, due: Mapping[int, str | None], pause: Callable[[], None]) -> Iterator[Question]:
    history = filter.store.label_history.labels()
    distances = doubtful({it.message: _sample(filter.store, it) for it in _pausing(history, pause)})
    if distances is None:
        distances = _spam_by_the_starter(filter, (it for it in _pausing(history, pause) if it.message in due))
    for it in _pausing(history, pause):
        if it.message not in due or it.message not in distances:
            continue
        account, distance = due[it.message], min(distances[it.message], 1)
        if it.label is Label.SPAM:
            reason, score = Contradiction.SURE_HAM, 1 - distance
        elif _is_from_a_known_sender(filter, it.message, account):
            continue  # a newsletter can look like spam, however many of its issues were kept
        else:
            reason, score = Contradiction.SURE_SPAM, distance
        yield Question(it.message, account, it.label, it.source, it.rule, reason, score, clock.now())


def _pausing(history: Iterable[Labelled], pause: Callable[[], None]) -> Iterator[Labelled]:
    for it in history:
        yield it
        pause()


def _sample(store: Store, it: Labelled) -> Sample:
    sketch = store.unvetted.sketch(it.message)
    return Sample(it.label, array("I", sketch) if sketch else hashed(tokenize(_read(store, it.message))))


def _spam_by_the_starter(filter: Filter, labels: Iterable[Labelled]) -> dict[int, float]:
    """For a history with no spam to go by, as where the Spam folder is empty."""
    ham = (it.message for it in labels if it.label is Label.HAM and starter_is_on(filter.settings))
    return {
        id: 1
        for id in ham
        if filter.judge.score_each([_read(filter.store, id)], MemoryCounts())[0].verdict is Verdict.SPAM
    }


def _is_from_a_known_sender(filter: Filter, id: int, account: str | None) -> bool:
    message = _read(filter.store, id)
    return filter.senders.profile(message, kind_of(message).kind, account, leave_out=id).known


def _read(store: Store, id: int) -> Message:
    return parse(store.messages.text(id) or b"")  # it may have been forgotten meanwhile
