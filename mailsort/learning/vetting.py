"""Vetting history: an Inbox holds old spam, and Spam holds good mail."""

import threading
from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mailsort import clock
from mailsort.learning.contradictions import Contradiction
from mailsort.learning.cross_validation import LabelCheck, Sample, cross_validate
from mailsort.learning.filter import Filter
from mailsort.learning.starter import starter_is_on
from mailsort.mail.kind import kind_of
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.scoring.method import MemoryCounts
from mailsort.store.label_history import Labelled
from mailsort.store.questions import Question
from mailsort.terms import DAY, Label, Verdict
from mailsort.tokens.tokenizer import tokenize

# With less spam than this to go by, the starter gives a second opinion of the ham.
_ENOUGH_SPAM = 20
# A regular's mail that is nearer than this to typical spam is a forgery.
_UNLIKE_SPAM = 0.3
# Each account's thread comes here, and the work need be done only once.
_one_at_a_time = threading.Lock()

_REGULAR_DAYS = 3


@dataclass(frozen=True, slots=True)
class _Sketch:
    """What vetting needs of a message. A first run stores it, to spare reading the message again."""

    sample: Sample
    personal: bool
    """It is from a trusted sender, or a reply in a thread, which spam seldom is."""
    day: int

    @classmethod
    def of(cls, message: Message, tokens: Sequence[str], label: Label, trusted: bool) -> "_Sketch":
        personal = trusted or bool(message.header("In-Reply-To") or message.header("References"))
        return cls(Sample.of(tokens, label), personal, int((message.received_at or 0) // DAY))

    def pack(self) -> bytes:
        slots, bands = self.sample.slots, self.sample.bands
        return (
            array("I", [self.personal, self.day, self.sample.in_body, len(bands)]) + bands + slots
        ).tobytes()

    @classmethod
    def unpack(cls, packed: bytes, label: Label) -> "_Sketch":
        numbers = array("I", packed)
        personal, day, in_body, bands = numbers[:4]
        return cls(Sample(label, numbers[4 + bands :], in_body, numbers[4 : 4 + bands]), bool(personal), day)


@dataclass(frozen=True, slots=True)
class _Read:
    labelled: Labelled
    sketch: _Sketch
    sender: str


def sketch_for_vetting(message: Message, tokens: Sequence[str], label: Label, trusted: bool) -> bytes:
    return _Sketch.of(message, tokens, label, trusted).pack()


def vet_history(filter: Filter) -> int:
    """Turn the doubtful labels of a finished first run into questions. Returns how many it asked.

    Doubtful labels from format 1 are asked about too, but stay. Call it outside any transaction.
    """
    store = filter.store
    unvetted, questions = store.unvetted, store.questions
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
        store.in_turns(doubted, finish)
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
        if read.labelled.label is Label.HAM and (read.sketch.personal or read.sender in regulars)
    }
    checks = cross_validate([read.sketch.sample for read in history], vouched_for)
    little_to_go_by = not checks or filter.store.ledger.sizes()[0] < _ENOUGH_SPAM
    ask_starter = little_to_go_by and starter_is_on(filter.settings)
    for n, read in enumerate(history):
        it, check = read.labelled, checks[n] if checks else None
        if it.message not in due or n in vouched_for:
            continue
        reason = _doubt(it.label, check, read.sender in regulars)
        if (
            not reason
            and ask_starter
            and it.label is Label.HAM
            and _starter_calls_it_spam(filter, it.message)
        ):
            reason, check = Contradiction.SURE_SPAM, None
        if reason:
            distance = min(check.distance, 1) if check else 1
            score = distance if it.label is Label.HAM else 1 - distance
            yield Question(
                it.message, due[it.message], it.label, it.source, it.rule, reason, score, clock.now()
            )


def _doubt(label: Label, check: LabelCheck | None, regular: bool) -> Contradiction | None:
    if label is Label.HAM:
        if check and check.plain:
            return Contradiction.SURE_SPAM
        return Contradiction.LIKELY_SPAM if check and check.doubted else None
    if regular and (check is None or check.distance > _UNLIKE_SPAM):
        return Contradiction.REGULAR_SENDER
    return Contradiction.SURE_HAM if check and check.doubted else None


def _starter_calls_it_spam(filter: Filter, id: int) -> bool:
    raw = filter.store.messages.text(id)
    return (
        raw is not None and filter.judge.score_each([parse(raw)], MemoryCounts())[0].verdict is Verdict.SPAM
    )


def _read(filter: Filter) -> Iterator[_Read]:
    store, unvetted = filter.store, filter.store.unvetted
    for it in store.label_history.labels():
        if packed := unvetted.sketch(it.message):
            sketch = _Sketch.unpack(packed, it.label)
        elif (raw := store.messages.text(it.message)) is not None:
            message = parse(raw)
            sketch = _Sketch.of(
                message,
                tokenize(message),
                it.label,
                filter.senders.profile(message, kind_of(message).kind).standing.named,
            )
        else:
            continue  # forgotten meanwhile
        yield _Read(it, sketch, store.messages.sender_address(it.message))


def _regulars(history: list[_Read]) -> set[str]:
    """Senders whose mail was kept on several days, and far more often than it was found in Spam."""
    days: defaultdict[str, set[int]] = defaultdict(set)
    junked: defaultdict[str, int] = defaultdict(int)
    for read in history:
        if read.labelled.label is Label.HAM:
            days[read.sender].add(read.sketch.day)
        else:
            junked[read.sender] += 1
    return {
        sender
        for sender, kept in days.items()
        if sender and len(kept) >= _REGULAR_DAYS * max(junked[sender], 1)
    }
