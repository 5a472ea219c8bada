"""The interface that every scoring method has."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Protocol

from mailsort.mail.message import Message
from mailsort.settings.scoring import Scoring
from mailsort.terms import Label, Reason, Verdict

Tally = tuple[int, int]
"""A count in spam and a count in ham."""


class Counts(Protocol):
    """What has been learned."""

    def totals(self) -> Tally:
        """How many messages are in the counts."""

    def lookup(self, tokens: Iterable[str]) -> Mapping[str, Tally]:
        """The tallies of those tokens that are known. The mapping may hold other tokens too."""


@dataclass(frozen=True, slots=True)
class Judgement:
    verdict: Verdict
    reason: Reason
    score: float
    """From 0 for ham to 1 for spam."""
    log_odds: float
    """The score as natural log-odds, which do not saturate."""
    log_h: float | None = None
    log_s: float | None = None
    by_starter: bool = False
    """Whether the starter carries the verdict: the person's own counts alone would not give it."""


class Clue(NamedTuple):
    """What one token says."""

    token: str
    spam: int
    ham: int
    probability: float
    used: bool


@dataclass(frozen=True, slots=True)
class Explanation:
    """A judgement together with all that it rests on."""

    judgement: Judgement
    method: str
    parameters: dict[str, float]
    totals: Tally
    clues: Sequence[Clue]
    cuts: tuple[str, ...]
    """What was left unread, and why."""
    starter: Mapping[str, Tally] = field(default_factory=dict)
    """The starter's counts of the clues that it had a part in. A clue's own counts are the person's."""


@dataclass(frozen=True, slots=True)
class Lesson:
    """What one message adds to its label's counts. Subtracting it unlearns the message exactly."""

    tokens: Mapping[str, int]
    messages: int = 1


class Method(ABC):
    name: ClassVar[str]
    replays_to_unlearn: ClassVar[bool] = False

    def __init__(self, settings: Scoring) -> None:
        self.settings = settings

    @property
    @abstractmethod
    def edition(self) -> str:
        """Names all that the counts depend on. When it changes, they are rebuilt from the ledger."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The values that a verdict rests on, beside its clues."""

    @abstractmethod
    def tokens(self, message: Message) -> Sequence[str]:
        """The message's features. None holds a control character."""

    @abstractmethod
    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement: ...

    def heeds(self, tally: Tally, totals: Tally) -> bool:
        """False if `judge` would do just the same had a token with this tally never been seen."""
        return True

    @abstractmethod
    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        """A clue for each distinct token."""

    @abstractmethod
    def lesson(self, tokens: Sequence[str], label: Label, counts: Counts, *, quiet: bool) -> Lesson | None:
        """What a labelled message should add to the counts, if anything."""


class MemoryCounts:
    """Counts held in memory."""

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
