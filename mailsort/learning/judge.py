"""Judging a message: its score, and the sender rules that may overrule it."""

from collections.abc import Sequence

from mailsort.learning.model import Model
from mailsort.learning.senders import SenderRules
from mailsort.mail.message import Message
from mailsort.scoring.method import Counts, Explanation, Judgement, MemoryCounts
from mailsort.settings.schema import Learning, Settings
from mailsort.store.store import Store
from mailsort.tokens.tokenizer import token_cuts


def starter_is_on(settings: Settings) -> bool:
    return settings.learning.starter and settings.scoring.method == "fisher"


def can_sort(store: Store, settings: Settings) -> bool:
    """Whether enough is known for mail to be moved.

    The starter stands in for the usual `min_labels`. A person who set it higher asked for a longer wait.
    """
    needed = settings.learning.min_labels
    return (starter_is_on(settings) and needed <= Learning.min_labels) or min(store.ledger.sizes()) >= needed


class Judge:
    def __init__(self, model: Model, senders: SenderRules, *, starter: bool = True) -> None:
        self._model = model
        self._store = model.store
        self._method = model.method
        self._senders = senders
        self._min_labels = model.settings.learning.min_labels
        self._starter_on = starter and starter_is_on(model.settings)

    def without_starter(self) -> "Judge":
        """A judge that goes by the person's own counts alone."""
        return Judge(self._model, self._senders, starter=False)

    def can_sort(self) -> bool:
        if self._starter_on:
            return can_sort(self._store, self._model.settings)
        return min(self._store.ledger.sizes()) >= self._min_labels

    def score(self, message: Message, account: str | None = None) -> Judgement:
        tokens = self._method.tokens(message)
        with self._model.reading() as counts:
            return self._judge(message, tokens, counts, account)

    def telling_counts(self) -> MemoryCounts:
        """A copy of those counts that can sway a verdict, for `score_each`."""
        self._model.refresh()
        with self._store.snapshot():
            totals = self._store.counts.totals()
            tallies = self._store.counts.everything(lambda tally: self._method.heeds(tally, totals))
        return MemoryCounts(tallies, totals)

    def score_each(self, messages: Sequence[Message], counts: Counts) -> list[Judgement]:
        # One step for all and then the next is faster, since each step stays in the processor's cache.
        tokens = [self._method.tokens(message) for message in messages]
        return [self._judge(*pair, counts) for pair in zip(messages, tokens, strict=True)]

    def explain(self, message: Message, account: str | None = None) -> Explanation:
        tokens = self._method.tokens(message)
        with self._model.reading() as stored:
            known = stored.lookup(tokens)  # once, for both the judgement and the clues
            counts = MemoryCounts(
                {token: known[token] for token in tokens if token in known}, stored.totals()
            )
            judgement = self._judge(message, tokens, counts, account)
        clues = self._method.clues(tokens, counts)
        cuts = (*message.cuts, *token_cuts(message))
        return Explanation(
            judgement, self._method.name, self._method.parameters, counts.totals(), clues, cuts
        )

    def _judge(
        self, message: Message, tokens: Sequence[str], counts: Counts, account: str | None = None
    ) -> Judgement:
        judgement = self._method.judge(tokens, counts)
        return self._senders.overrule(judgement, message, account)
