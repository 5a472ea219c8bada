"""What a run of verdicts costs the person."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mailsort.scoring.method import Judgement
from mailsort.scoring.verdict import logistic
from mailsort.terms import Label, Verdict

HAM_TO_SPAM_COST = 10.0
SPAM_TO_INBOX_COST = 1.0
UNSURE_COST = 0.2


class Outcome(NamedTuple):
    truth: Label
    judgement: Judgement


@dataclass(frozen=True)
class Sorting:
    """Where the mail went."""

    ham: int
    spam: int
    ham_to_spam: int
    spam_to_inbox: int
    unsure: int
    unsure_by_reason: dict[str, int]
    cost: float
    lam_percent: float


def sorting(outcomes: Sequence[Outcome]) -> Sorting:
    sent = Counter((truth, judgement.verdict) for truth, judgement in outcomes)
    reasons = Counter(j.reason.value for _, j in outcomes if j.verdict is Verdict.UNSURE)
    spam = sum(truth is Label.SPAM for truth, _ in outcomes)
    ham = len(outcomes) - spam
    ham_to_spam, spam_to_inbox = sent[Label.HAM, Verdict.SPAM], sent[Label.SPAM, Verdict.HAM]
    cost = HAM_TO_SPAM_COST * ham_to_spam + SPAM_TO_INBOX_COST * spam_to_inbox + UNSURE_COST * reasons.total()
    # TREC knows two verdicts, so unsure mail counts as not spam.
    lam = lam_percent(ham_to_spam, ham, spam - sent[Label.SPAM, Verdict.SPAM], spam)
    by_reason = dict(reasons.most_common())
    return Sorting(ham, spam, ham_to_spam, spam_to_inbox, reasons.total(), by_reason, round(cost, 1), lam)


def lam_percent(ham_lost: int, ham: int, spam_missed: int, spam: int) -> float:
    """The logistic average of the two error rates. Half a message each way keeps a rate of 0 finite."""
    logits = [
        math.log((wrong + 0.5) / (n - wrong + 0.5)) for wrong, n in ((ham_lost, ham), (spam_missed, spam))
    ]
    return 100 * logistic(sum(logits) / 2)
