"""Verdicts and their numbers in plain words."""

import math

from mailsort.scoring.explanation import Explanation
from mailsort.terms import Reason

_SENDER_RULES = {
    Reason.CORRESPONDENT: "it would be spam, but you have written to this sender",
    Reason.ALLOW_LIST: "the sender is on your allow list, whatever the score",
    Reason.BLOCK_LIST: "the sender is on your block list, whatever the score",
}


def why(explanation: Explanation) -> str:
    """What follows the verdict in the sentence that explains it."""
    reason, parameters = explanation.judgement.reason, explanation.parameters

    def cutoff(kind: str) -> str:
        value = parameters.get(f"{kind}_cutoff")
        return f"the {kind} cutoff" + ("" if value is None else f" of {value:g}")

    match reason:
        case Reason.SPAM_CUTOFF:
            return f"the signs of spam prevail; the score reaches {cutoff('spam')}"
        case Reason.HAM_CUTOFF:
            return f"the signs of ham prevail; the score is within {cutoff('ham')}"
        case Reason.BETWEEN_CUTOFFS:
            return "the signs are too weak or too mixed; the score lies between the cutoffs"
        case Reason.BOTH_BELOW_Q:
            return "strong signs of both ham and spam; H and S are both below q"
        case Reason.NO_EVIDENCE if not all(explanation.totals):
            return "nothing tells ham from spam until some of each has been learned"
        case Reason.NO_EVIDENCE:
            return "none of its tokens is a sign of ham or of spam"
    return _SENDER_RULES[reason]


def score_text(score: float) -> str:
    return f"{score:.3f}"


def from_log(log_value: float) -> str:
    """A probability given as its natural log, which may be far too small for a float."""
    if log_value > math.log(0.001):
        return f"{math.exp(log_value):.3f}"
    exponent, fraction = divmod(log_value / math.log(10), 1)
    mantissa, _, carry = f"{10**fraction:.1e}".partition("e")
    return f"{mantissa}e{int(exponent) + int(carry)}"
