"""What the words of a message say: its score and verdict, and the starter's part in them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from mailsort.learning.model import Model
from mailsort.learning.starter import starter_counts, starter_is_on, starter_weight
from mailsort.mail.message import Message
from mailsort.scoring.blend import Blend
from mailsort.scoring.method import Clue, Counts, Explanation, Judgement, MemoryCounts, Tally
from mailsort.senders.checks import Verifier
from mailsort.settings.schema import Learning, Settings
from mailsort.store.store import Store
from mailsort.terms import Reason, Verdict
from mailsort.tokens.tokenizer import token_cuts

__all__ = ["Judge", "can_sort", "starter_is_on"]


def can_sort(store: Store, settings: Settings) -> bool:
    """Whether enough is known for mail to be moved.

    The starter stands in for the usual `min_labels`. A person who set it higher asked for a longer wait.
    """
    needed = settings.learning.min_labels
    return (starter_is_on(settings) and needed <= Learning.min_labels) or min(store.ledger.sizes()) >= needed


class _ActiveStarter(NamedTuple):
    """The starter blended with the person's counts, for as long as it still has weight."""

    blend: Blend
    own_is_ready: bool


class _LookedUp:
    """Counts that ask the database only once about one message's tokens."""

    def __init__(self, tokens: Sequence[str], stored: Counts) -> None:
        self._tokens, self._stored = tokens, stored
        self._known: Mapping[str, Tally] | None = None
        self._totals = stored.totals()

    def totals(self) -> Tally:
        return self._totals

    def lookup(self, tokens: Iterable[str]) -> Mapping[str, Tally]:
        if tokens is not self._tokens:
            return self._stored.lookup(tokens)
        if self._known is None:
            self._known = self._stored.lookup(tokens)
        return self._known


class Judge:
    def __init__(
        self, model: Model, verifier: Verifier, starter: Callable[[], MemoryCounts] | None = starter_counts
    ) -> None:
        """`starter` loads its counts, which is done only if they are needed."""
        self._model = model
        self._store = model.store
        self._method = model.method
        self._verifier = verifier
        self._min_labels = model.settings.learning.min_labels
        self._starter = starter if starter_is_on(model.settings) else None
        self._has_given_way = False

    def without_starter(self) -> "Judge":
        """A judge that goes by the person's own counts alone."""
        return Judge(self._model, self._verifier, starter=None)

    def can_sort(self) -> bool:
        if self._starter:
            return can_sort(self._store, self._model.settings)
        return min(self._store.ledger.sizes()) >= self._min_labels

    def score(self, message: Message, account: str | None = None) -> Judgement:
        tokens = self._method.tokens(message)
        with self._model.reading() as stored:
            counts = _LookedUp(tokens, stored)
            return self._judge(message, tokens, counts, self._active_starter(counts), account)[0]

    def telling_counts(self) -> MemoryCounts:
        """A copy of those counts that can sway a verdict, for `score_each`."""
        with self._model.reading():
            totals = self._store.counts.totals()
            every = self._weight(totals) > 0
            tallies = self._store.counts.everything(lambda tally: every or self._method.heeds(tally, totals))
        return MemoryCounts(tallies, totals)

    def score_each(self, messages: Sequence[Message], counts: Counts) -> list[Judgement]:
        """With empty counts, this is what the starter alone makes of them."""
        # One step for all and then the next is faster, since each step stays in the processor's cache.
        tokens = [self._method.tokens(message) for message in messages]
        starter = self._active_starter(counts)
        return [self._judge(*pair, counts, starter)[0] for pair in zip(messages, tokens, strict=True)]

    def explain(self, message: Message, account: str | None = None) -> Explanation:
        tokens = self._method.tokens(message)
        with self._model.reading() as stored:
            counts = _LookedUp(tokens, stored)
            starter = self._active_starter(counts)
            judgement, blended = self._judge(message, tokens, counts, starter, account)
            clues = self._method.clues(tokens, counts) if blended is None else blended
        cuts = (*message.cuts, *token_cuts(message, len(tokens)))
        plain = Explanation(
            judgement, self._method.name, self._method.parameters, counts.totals(), clues, cuts
        )
        if starter and blended is not None:
            return replace(
                plain, parameters=starter.blend.parameters, starter=starter.blend.starters_part(blended)
            )
        return plain

    def starter_weight(self) -> float:
        """From 1 with no labels to 0 once the starter has given way."""
        return self._weight(self._store.counts.totals())

    def _weight(self, totals: Tally) -> float:
        if self._starter is None:
            return 0
        if not all(totals):
            return 1
        if self._has_given_way:  # which spares counting the labels for each message
            return 0
        weight = starter_weight(self._store.ledger.sizes(), self._model.settings)
        self._has_given_way = weight == 0
        return weight

    def _active_starter(self, counts: Counts) -> _ActiveStarter | None:
        if self._starter is None or not (weight := self._weight(counts.totals())):
            return None
        blend = Blend(counts, self._starter(), weight, self._model.settings.scoring)
        return _ActiveStarter(
            blend, all(counts.totals()) and min(self._store.ledger.sizes()) >= self._min_labels
        )

    def _judge(
        self,
        message: Message,
        tokens: Sequence[str],
        counts: Counts,
        starter: _ActiveStarter | None,
        account: str | None = None,
    ) -> tuple[Judgement, list[Clue] | None]:
        """With the blended clues, if it is they that gave the score."""
        judgement, clues = self._method.judge(tokens, counts), None
        if starter:
            blended, weighed = starter.blend.weigh(tokens, vouched=not self._verifier.fails(message, account))
            if not (starter.own_is_ready and _stands(judgement, blended.verdict)):
                judgement, clues = blended, weighed
        return judgement, clues


def _stands(own: Judgement, blended: Verdict) -> bool:
    """The starter neither holds back spam that the person has taught, nor overrides their signs of ham."""
    if blended is Verdict.SPAM:
        return own.verdict is not Verdict.UNSURE or own.reason is Reason.BOTH_BELOW_Q
    return own.verdict is blended or (own.verdict is Verdict.SPAM and blended is Verdict.UNSURE)
