"""Online replay: judge each message, then hand its label to the same filter that the agent uses."""

import random
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from mailsort.lab.corpus import Example
from mailsort.lab.measures import Outcome
from mailsort.lab.progress import Progress, silent, tracked
from mailsort.learning.filter import Filter
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.settings.schema import Settings
from mailsort.settings.scoring import Scoring
from mailsort.store.store import Store
from mailsort.terms import Label, Source


@dataclass(frozen=True)
class Feedback:
    """How the simulated person behaves. Misfiled and unsure mail is always dragged to where it belongs."""

    quiet_labels: bool = True
    """Whether rightly sorted mail settles, and so gets a quiet label."""
    delay: int = 0
    """How many more messages arrive before a label does."""
    wrong_share: float = 0.0
    """The share of the quiet labels that are flipped."""
    seed: int = 0


FULL = Feedback()


def replay(
    mail: Sequence[Example], scoring: Scoring, feedback: Feedback = FULL, progress: Progress = silent
) -> list[Outcome]:
    """Every message's judgement, starting from an empty model."""
    with Store.scratch() as store, filter_on(store, scoring) as filter:
        arriving = tracked(mail, f"Replaying {scoring.method}", progress)
        return [outcome for _, outcome in play(filter, arriving, feedback)]


@contextmanager
def filter_on(store: Store, scoring: Scoring) -> Iterator[Filter]:
    """A filter with no sender rules, since it is the model that is measured."""
    filter = Filter(store, Settings(path=Path(), database=Path(), scoring=scoring))
    with store.transaction(), filter.model.bulk():
        yield filter


def play(
    filter: Filter, mail: Iterable[Example], feedback: Feedback = FULL
) -> Iterator[tuple[Message, Outcome]]:
    """Yields each message when it has been judged, and before the filter has its label."""
    chance = random.Random(feedback.seed)
    waiting: deque[tuple[Message, Outcome]] = deque()
    for truth, raw in mail:
        message = parse(raw)
        waiting.append((message, Outcome(truth, filter.judge.score(message))))
        yield waiting[-1]
        if len(waiting) > feedback.delay:
            message, (label, judgement) = waiting.popleft()
            if judgement.verdict.value != label.value:
                filter.teacher.learn(message, label, Source.DRAGGED)
            elif feedback.quiet_labels:
                if chance.random() < feedback.wrong_share:
                    label = Label.HAM if label is Label.SPAM else Label.SPAM
                filter.teacher.learn(message, label, Source.SETTLED)
