"""Robinson's chi-square method with effective size factors, the default."""

import math
from collections import Counter
from collections.abc import Sequence

from mailsort.mail.message import Message
from mailsort.mail.tokens import TOKENIZER_VERSION, tokenize
from mailsort.scoring.chi_square import log_combined
from mailsort.scoring.method import Clue, Counts, Judgement, Lesson, Method, Tally
from mailsort.scoring.probability import smoothed_probability
from mailsort.scoring.verdict import decide
from mailsort.terms import Label

_UNSEEN = (0, 0)


class Fisher(Method):
    name = "fisher"

    @property
    def edition(self) -> str:
        return f"{self.name}/{TOKENIZER_VERSION}"

    @property
    def parameters(self) -> dict[str, float]:
        names = ("strength", "prior", "radius", "ham_esf", "spam_esf", "q", "ham_cutoff", "spam_cutoff")
        return {name: getattr(self.settings, name) for name in names}

    def tokens(self, message: Message) -> Sequence[str]:
        return tokenize(message)

    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement:
        totals = counts.totals()
        used, ham_sum, spam_sum = 0, 0.0, 0.0
        for tally, times in Counter(map(counts.lookup(tokens).get, tokens)).items():
            probability, is_used = self._weigh(tally or _UNSEEN, totals)
            if is_used:
                used += times
                ham_sum += times * math.log(probability)
                spam_sum += times * math.log1p(-probability)
        log_h = log_combined(used, ham_sum, self.settings.ham_esf)
        log_s = log_combined(used, spam_sum, self.settings.spam_esf)
        return decide(log_h, log_s, self.settings)

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        known, totals = counts.lookup(tokens), counts.totals()
        tallies = {token: known.get(token, _UNSEEN) for token in tokens}
        return [Clue(token, *tally, *self._weigh(tally, totals)) for token, tally in tallies.items()]

    def lesson(self, tokens: Sequence[str], label: Label, counts: Counts, *, quiet: bool) -> Lesson | None:
        log_odds = self.judge(tokens, counts).log_odds
        margin = log_odds if label is Label.SPAM else -log_odds
        return None if margin >= self.settings.thick_threshold else Lesson(dict.fromkeys(tokens, 1))

    def _weigh(self, tally: Tally, totals: Tally) -> tuple[float, bool]:
        """f(w), and whether it is used. Until both kinds are known, no token tells them apart."""
        probability = smoothed_probability(tally, totals, self.settings.strength, self.settings.prior)
        return probability, all(totals) and any(tally) and abs(probability - 0.5) >= self.settings.radius
