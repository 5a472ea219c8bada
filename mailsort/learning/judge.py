"""Judging a message: its score, and the sender rules that may overrule it."""

from collections.abc import Sequence

from mailsort.learning.model import Model
from mailsort.learning.senders import SenderRules
from mailsort.mail.message import Message
from mailsort.scoring.counts import MemoryCounts
from mailsort.scoring.explanation import Explanation
from mailsort.scoring.method import Counts, Judgement
from mailsort.tokens.tokenizer import token_cuts


class Judge:
    def __init__(self, model: Model, senders: SenderRules) -> None:
        self._model = model
        self._store = model.store
        self._method = model.method
        self._senders = senders

    def score(self, message: Message) -> Judgement:
        tokens = self._method.tokens(message)
        with self._model.reading() as counts:
            return self._judge(message, tokens, counts)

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

    def explain(self, message: Message) -> Explanation:
        tokens = self._method.tokens(message)
        with self._model.reading() as stored:
            known = stored.lookup(tokens)  # once, for both the judgement and the clues
            counts = MemoryCounts(
                {token: known[token] for token in tokens if token in known}, stored.totals()
            )
            judgement = self._judge(message, tokens, counts)
        clues = self._method.clues(tokens, counts)
        cuts = (*message.cuts, *token_cuts(message))
        return Explanation(
            judgement, self._method.name, self._method.parameters, counts.totals(), clues, cuts
        )

    def _judge(self, message: Message, tokens: Sequence[str], counts: Counts) -> Judgement:
        judgement = self._method.judge(tokens, counts)
        return self._senders.overrule(judgement, message)
