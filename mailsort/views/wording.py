"""Verdicts and their numbers in plain words."""

import math

from mailsort.scoring.method import Explanation
from mailsort.terms import Reason

_REASONS = {
    Reason.HAM_CUTOFF: "signs of ham prevail, and the score is within the ham cutoff",
    Reason.SPAM_CUTOFF: "signs of spam prevail, and the score reaches the spam cutoff",
    Reason.BETWEEN_CUTOFFS: "weak or mixed signs leave the score between the cutoffs",
    Reason.BOTH_BELOW_Q: "strong signs of both ham and spam; H and S are both below q",
    Reason.NO_EVIDENCE: "none of its tokens is a sign of ham or of spam",
    Reason.CORRESPONDENT: "it would be spam, but you have written to this sender",
    Reason.ALLOW_LIST: "the sender is on your allow list, whatever the score",
    Reason.BLOCK_LIST: "the sender is on your block list, whatever the score",
}


def why(explanation: Explanation) -> str:
    """What follows the verdict in the sentence that explains it."""
    reason = explanation.judgement.reason
    if reason is Reason.NO_EVIDENCE and not all(explanation.totals):
        return "nothing tells ham from spam until some of each has been learned"
    return _REASONS[reason]


def score_text(score: float) -> str:
    return f"{score:.3f}"


def from_log(log_value: float) -> str:
    """A probability given as its natural log, which may be far too small for a float."""
    if log_value > math.log(0.001):
        return f"{math.exp(log_value):.3f}"
    exponent, fraction = divmod(log_value / math.log(10), 1)
    mantissa, _, carry = f"{10**fraction:.1e}".partition("e")
    return f"{mantissa}e{int(exponent) + int(carry)}"
