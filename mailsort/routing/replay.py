"""Replaying labelled mail: each message is routed as the agent would route it, and then gets its label."""

import random
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mailsort.errors import UsageError
from mailsort.learning.cost import Outcome
from mailsort.learning.filter import Filter
from mailsort.learning.order import mixed
from mailsort.learning.progress import Progress, silent, tracked
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.routing.router import Router
from mailsort.settings.schema import Learning, Settings
from mailsort.settings.scoring import Scoring
from mailsort.store.store import Store
from mailsort.terms import Label, Source


class Example(NamedTuple):
    label: Label
    raw: bytes


@dataclass(frozen=True)
class Feedback:
    """How the simulated person behaves."""

    history: float = 0.0
    """The share of the mail that is there at the start. It is learned as by a first run, and not judged."""
    corrections: bool = True
    """Whether misfiled and unsure mail is dragged to where it belongs."""
    quiet_labels: bool = True
    """Whether rightly sorted mail settles, and so gets a quiet label."""
    delay: int = 0
    """How many more messages arrive before a label does."""
    wrong_share: float = 0.0
    """The share of the quiet labels that are flipped."""
    seed: int = 0


FULL = Feedback()


def from_ledger(database: Path) -> list[Example]:
    """The person's labelled mail in the order of learning. A missing database is not created."""
    if not database.exists():
        return []
    with Store.open(database) as store:
        return [Example(entry.label, entry.raw) for entry in store.ledger.labelled()]


def require_both_kinds(mail: Sequence[Example], least: int, where: str) -> None:
    found = Counter(example.label for example in mail)
    ham, spam = found[Label.HAM], found[Label.SPAM]
    if min(ham, spam) < least:
        raise UsageError(
            f"Too little labelled mail: {where} holds {ham:,} ham and {spam:,} spam,"
            f" and this needs at least {least} of each. Label more mail, or name a TREC index that has more."
        )


def replay(
    mail: Sequence[Example],
    scoring: Scoring,
    feedback: Feedback = FULL,
    progress: Progress = silent,
    *,
    words_only: bool = False,
    starter: bool = False,
) -> list[Outcome]:
    """How each message after the history is treated, starting from an empty model."""
    start = int(len(mail) * feedback.history)
    history = mixed(*([example for example in mail[:start] if example.label is kind] for kind in Label))
    with Store.scratch() as store, filter_on(store, scoring, starter=starter) as filter:
        for label, raw in tracked(history, "Learning", progress) if history else ():
            filter.teacher.learn(parse(raw), label, Source.FIRST_RUN)
        arriving = tracked(mail[start:], f"Replaying {scoring.method}", progress)
        return [outcome for _, outcome in play(filter, arriving, feedback, words_only=words_only)]


@contextmanager
def filter_on(store: Store, scoring: Scoring, *, starter: bool = False) -> Iterator[Filter]:
    """A filter with no lists or rules. The starter has seen the public corpora, and would flatter them."""
    settings = Settings(path=Path(), database=Path(), scoring=scoring, learning=Learning(starter=starter))
    filter = Filter(store, settings)
    with store.transaction(), filter.model.bulk():
        yield filter


def play(
    filter: Filter, mail: Iterable[Example], feedback: Feedback = FULL, *, words_only: bool = False
) -> Iterator[tuple[Message, Outcome]]:
    """Yields each message when it has been judged, and before the filter has its label."""
    chance, router = random.Random(feedback.seed), Router(filter)
    waiting: deque[tuple[Message, Outcome]] = deque()
    for truth, raw in mail:
        message = parse(raw)
        judgement = filter.judge.score(message) if words_only else router.decide(message).treated
        waiting.append((message, Outcome(truth, judgement)))
        yield waiting[-1]
        if len(waiting) > feedback.delay:
            message, (label, judgement) = waiting.popleft()
            if judgement.verdict.value != label.value:
                if feedback.corrections:
                    filter.teacher.learn(message, label, Source.DRAGGED)
            elif feedback.quiet_labels:
                if chance.random() < feedback.wrong_share:
                    label = Label.HAM if label is Label.SPAM else Label.SPAM
                filter.teacher.learn(message, label, Source.SETTLED)
