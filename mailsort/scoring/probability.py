"""Robinson's token probabilities."""

from mailsort.scoring.method import Tally


def raw_probability(tally: Tally, totals: Tally) -> float:
    """p(w): the chance that a message with this token is spam, were spam and ham equally common."""
    spam_share = tally[0] / max(totals[0], 1)
    ham_share = tally[1] / max(totals[1], 1)
    return spam_share / (spam_share + ham_share) if spam_share or ham_share else 0.5


def smoothed_probability(tally: Tally, totals: Tally, strength: float, prior: float) -> float:
    """f(w): p(w) drawn towards the prior, the more so the fewer messages held the token."""
    seen = tally[0] + tally[1]
    return (strength * prior + seen * raw_probability(tally, totals)) / (strength + seen)
