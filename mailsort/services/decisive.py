"""The fewest of the tokens used whose removal would change a verdict."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from mailsort.scoring.explanation import Explanation
from mailsort.scoring.method import Clue, Judgement
from mailsort.scoring.verdict import decide
from mailsort.settings.scoring import Scoring
from mailsort.terms import Reason, Verdict

LISTED = (Reason.ALLOW_LIST, Reason.BLOCK_LIST)
FINAL = (*LISTED, Reason.NO_EVIDENCE)
"""The reasons that no cutoff and no removal of tokens can outweigh."""

_AFTER_THE_CLUES = ("ham_esf", "spam_esf", "q", "ham_cutoff", "spam_cutoff")


@dataclass(frozen=True, slots=True)
class DecisiveClues:
    removed: list[Clue]
    verdict: Verdict
    """Without those tokens."""


def decisive_clues(explanation: Explanation) -> DecisiveClues | None:
    """None if no removal would do, or if the method is not `fisher`.

    Of all ways to remove k tokens, taking the k spammiest gives both the least H and the greatest S, and
    taking the k hammiest the reverse. So only those two runs need trying.
    """
    judged = explanation.judgement
    if explanation.method != "fisher" or judged.reason in FINAL:
        return None
    parameters: dict[str, Any] = {name: explanation.parameters[name] for name in _AFTER_THE_CLUES}
    settings = Scoring(**parameters)
    hammy_first = sorted((clue for clue in explanation.clues if clue.used), key=lambda clue: clue.probability)
    found = []
    for clues in (hammy_first, hammy_first[::-1]):
        for count, rest in enumerate(_judge_without_first(clues, settings), 1):
            spared = judged.reason is Reason.CORRESPONDENT and rest.verdict is Verdict.SPAM
            if rest.verdict is not judged.verdict and not spared:
                found.append(DecisiveClues(clues[:count], rest.verdict))
                break
    return min(found, key=lambda each: len(each.removed), default=None)


def _judge_without_first(clues: list[Clue], settings: Scoring) -> Iterator[Judgement]:
    """The judgement without the first clue, then without the first two, and so on."""
    from mailsort.scoring.chi_square import log_combined  # scipy is slow to import

    backwards = [clue.probability for clue in reversed(clues)]
    ham_sums = list(accumulate(map(math.log, backwards), initial=0.0))
    spam_sums = list(accumulate((math.log1p(-f) for f in backwards), initial=0.0))
    for left in reversed(range(len(clues))):
        log_h = log_combined(left, ham_sums[left], settings.ham_esf)
        log_s = log_combined(left, spam_sums[left], settings.spam_esf)
        yield decide(log_h, log_s, settings)
