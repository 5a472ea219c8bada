"""Graham's plan for spam: Bayes's rule over the most telling tokens, with a bias towards ham."""

import heapq
import math
from collections import Counter
from collections.abc import Sequence

from mailsort.scoring.method import Clue, Counts, Judgement, Tally
from mailsort.scoring.probability import raw_probability
from mailsort.scoring.word_method import UNDECIDED, WordMethod, spam_or_ham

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
        matrix = self._matrix(tokens, super().clues(tokens, counts))
        if not matrix:
            return UNDECIDED
        return spam_or_ham(sum(math.log(c.probability / (1 - c.probability)) for c in matrix), CUTOFF)

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        clues = super().clues(tokens, counts)
        chosen = set(self._matrix(tokens, clues))
        return [clue._replace(used=clue in chosen) for clue in clues]

    def _matrix(self, tokens: Sequence[str], clues: list[Clue]) -> list[Clue]:
        """The decision matrix: a clue for each slot."""
        times = Counter(tokens)
        strongest = heapq.nlargest(self.slots, (clue for clue in clues if clue.used), key=_interest)
        filled = [clue for clue in strongest for _ in range(min(times[clue.token], self.slots_per_token))]
        return filled[: self.slots]


def _interest(clue: Clue) -> tuple[float, int]:
    """Many tokens tie at 0.01 and 0.99. Those seen most often go first, so word order does not decide."""
    return round(abs(clue.probability - 0.5), 12), clue.spam + HAM_BIAS * clue.ham
