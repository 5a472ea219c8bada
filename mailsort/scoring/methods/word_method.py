"""What the methods share that read the same tokens as `fisher` and count every labelled message."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence

from mailsort.mail.message import Message
from mailsort.scoring.method import Clue, Counts, Judgement, Lesson, Method, Tally
from mailsort.scoring.verdict import logistic
from mailsort.terms import Label, Reason, Verdict
from mailsort.tokens.tokenizer import TOKENIZER_VERSION, tokenize

UNSEEN = (0, 0)
UNDECIDED = Judgement(Verdict.UNSURE, Reason.NO_EVIDENCE, 0.5, 0.0)


class WordMethod(Method):
    @property
    def edition(self) -> str:
        return f"{self.name}/{TOKENIZER_VERSION}"

    def tokens(self, message: Message) -> Sequence[str]:
        return tokenize(message)

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        known, totals = counts.lookup(tokens), counts.totals()
        clues = []
        for token in dict.fromkeys(tokens):
            tally = known.get(token, UNSEEN)
            probability, used = self.weigh(tally, totals)
            clues.append(Clue(token, *tally, probability, used and all(totals)))
        return clues

    def log_sums(self, tokens: Sequence[str], counts: Counts) -> tuple[int, float, float]:
        """How many tokens are used, and their sums of ln f(w) and of ln(1 - f(w))."""
        known, totals = counts.lookup(tokens), counts.totals()
        used, log_f, log_complement = 0, 0.0, 0.0
        for tally, times in Counter(map(known.get, tokens)).items():
            probability, is_used = self.weigh(tally or UNSEEN, totals)
            # Until both kinds are known, no token tells them apart.
            if is_used and all(totals):
                used += times
                log_f += times * math.log(probability)
                log_complement += times * math.log1p(-probability)
        return used, log_f, log_complement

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
