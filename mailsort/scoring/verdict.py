"""From H and S to a verdict."""

import math

from mailsort.scoring.method import Judgement
from mailsort.settings.scoring import Scoring
from mailsort.terms import Reason, Verdict

NO_EVIDENCE = Judgement(Verdict.UNSURE, Reason.NO_EVIDENCE, 0.5, 0.0, 0.0, 0.0)


def decide(log_h: float, log_s: float, settings: Scoring) -> Judgement:
    """A small H means hammy and a small S spammy. The score is I = H / (H + S)."""
    if log_h == log_s == 0:
        return NO_EVIDENCE
    log_odds = log_h - log_s
    score = logistic(log_odds)
    if both_below_q(log_h, log_s, settings.q):
        verdict, reason = Verdict.UNSURE, Reason.BOTH_BELOW_Q
    else:
        verdict, reason = apply_cutoffs(score, settings.ham_cutoff, settings.spam_cutoff)
    return Judgement(verdict, reason, score, log_odds, log_h, log_s)


def both_below_q(log_h: float, log_s: float, q: float) -> bool:
    """Strong signs of both kinds: their ratio then says little, however large it is."""
    return q > 0 and max(log_h, log_s) < math.log(q)


def apply_cutoffs(score: float, ham_cutoff: float, spam_cutoff: float) -> tuple[Verdict, Reason]:
    if score <= ham_cutoff:
        return Verdict.HAM, Reason.HAM_CUTOFF
    if score >= spam_cutoff:
        return Verdict.SPAM, Reason.SPAM_CUTOFF
    return Verdict.UNSURE, Reason.BETWEEN_CUTOFFS


def logistic(log_odds: float) -> float:
    """The probability with these log-odds, without overflow."""
    odds = math.exp(-abs(log_odds))
    return (1 if log_odds >= 0 else odds) / (1 + odds)


def logit(probability: float) -> float:
    return math.log(probability / (1 - probability))
