"""Graham's plan for spam, Bayes's rule over the most telling tokens, and Burton's changes to it."""

import heapq
import math
from collections import Counter
from collections.abc import Sequence

from mailsort.mail.message import Message
from mailsort.scoring.fisher import raw_probability
from mailsort.scoring.method import Clue, Counts, Judgement, Tally
from mailsort.scoring.methods.word_method import UNDECIDED, UNSEEN, WordMethod, spam_or_ham
from mailsort.tokens.words import words

HAM_BIAS = 2
MIN_SIGHTINGS = 5
HAPAX = 0.4
LOWEST, HIGHEST = 0.01, 0.99
CUTOFF = 0.9


class Graham(WordMethod):
    name = "graham"
    slots = 15
    slots_per_token = 1

    @property
    def parameters(self) -> dict[str, float]:
        return {"slots": self.slots, "spam_cutoff": CUTOFF}

    def weigh(self, tally: Tally, totals: Tally) -> tuple[float, bool]:
        biased = (tally[0], HAM_BIAS * tally[1])
        if sum(biased) < MIN_SIGHTINGS:
            return HAPAX, True
        return min(max(raw_probability(biased, totals), LOWEST), HIGHEST), True

    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement:
        matrix = self._matrix(tokens, counts)
        if not matrix:
            return UNDECIDED
        return spam_or_ham(sum(math.log(p / (1 - p)) for _, p in matrix), CUTOFF)

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        chosen = dict(self._matrix(tokens, counts))
        return [clue._replace(used=clue.token in chosen) for clue in super().clues(tokens, counts)]

    def _matrix(self, tokens: Sequence[str], counts: Counts) -> list[tuple[str, float]]:
        """The decision matrix: a token and its probability for each slot."""
        known, totals, times = counts.lookup(tokens), counts.totals(), Counter(tokens)
        if not all(totals):
            return []
        tallies = {token: known.get(token, UNSEEN) for token in times}
        probability = {tally: self.weigh(tally, totals)[0] for tally in set(tallies.values())}
        # Many tokens tie at 0.01 and 0.99. The commonest go first, so that word order does not decide.
        interest = {
            tally: (round(abs(p - 0.5), 12), tally[0] / totals[0] + tally[1] / totals[1])
            for tally, p in probability.items()
        }
        strongest = heapq.nlargest(self.slots, times, key=lambda token: interest[tallies[token]])
        filled = [token for token in strongest for _ in range(min(times[token], self.slots_per_token))]
        return [(token, probability[tallies[token]]) for token in filled[: self.slots]]


class Burton(Graham):
    """Burton's changes to Graham's method: a larger matrix, in which a repeated word may fill two slots."""

    name = "burton"
    slots = 27
    slots_per_token = 2

    def tokens(self, message: Message) -> Sequence[str]:
        """A word that the body repeats is listed twice."""
        distinct = super().tokens(message)
        times = Counter(words(message.text))
        return [*distinct, *(token for token in distinct if times[token] > 1)]


class GrahamBurton(Burton):
    """Graham's and Burton's methods on the same counts. A message is spam if either says so."""

    name = "graham-burton"

    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement:
        return self._harsher(tokens, counts)[0]

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        return self._harsher(tokens, counts)[1].clues(tokens, counts)

    def _harsher(self, tokens: Sequence[str], counts: Counts) -> tuple[Judgement, Graham]:
        """The higher score and who gave it. The two have the same cutoff."""
        methods = (Graham(self.settings), Burton(self.settings))
        return max(((m.judge(tokens, counts), m) for m in methods), key=lambda pair: pair[0].log_odds)
