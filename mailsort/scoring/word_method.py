"""What the methods share that read the same tokens as `fisher` and count every labelled message."""

from abc import abstractmethod
from collections.abc import Sequence

from mailsort.mail.message import Message
from mailsort.mail.tokens import TOKENIZER_VERSION, tokenize
from mailsort.scoring.method import Clue, Counts, Judgement, Lesson, Method, Tally
from mailsort.scoring.verdict import logistic
from mailsort.terms import Label, Reason, Verdict

UNDECIDED = Judgement(Verdict.UNSURE, Reason.NO_EVIDENCE, 0.5, 0.0)


class WordMethod(Method):
    @property
    def edition(self) -> str:
        return f"{self.name}/{TOKENIZER_VERSION}"

    def tokens(self, message: Message) -> Sequence[str]:
        return tokenize(message)

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        known, totals = counts.lookup(tokens), counts.totals()
        tallies = {token: known.get(token, (0, 0)) for token in tokens}
        weighed = {tally: self.weigh(tally, totals) for tally in set(tallies.values())}
        # Until both kinds are known, no token tells them apart.
        ready = all(totals)
        return [
            Clue(token, *tally, weighed[tally][0], ready and weighed[tally][1])
            for token, tally in tallies.items()
        ]

    def lesson(self, tokens: Sequence[str], label: Label, counts: Counts, *, quiet: bool) -> Lesson | None:
        return Lesson(dict.fromkeys(tokens, 1))

    @abstractmethod
    def weigh(self, tally: Tally, totals: Tally) -> tuple[float, bool]:
        """A token's probability, and whether it may be used."""


def spam_or_ham(log_odds: float, cutoff: float) -> Judgement:
    """The verdict of a method that has one cutoff and is never unsure."""
    score = logistic(log_odds)
    if score >= cutoff:
        return Judgement(Verdict.SPAM, Reason.SPAM_CUTOFF, score, log_odds)
    return Judgement(Verdict.HAM, Reason.HAM_CUTOFF, score, log_odds)
