"""What a verdict rests on: the parts of the message that speak for each side, and the decisive clues."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import accumulate
from typing import Any

from mailsort.scoring.chi_square import log_combined
from mailsort.scoring.method import Clue, Explanation, Judgement
from mailsort.scoring.verdict import decide
from mailsort.settings.scoring import Scoring
from mailsort.store.store import Store
from mailsort.terms import Reason, Verdict

_BY_THE_SCORE = (Reason.HAM_CUTOFF, Reason.SPAM_CUTOFF, Reason.BETWEEN_CUTOFFS, Reason.BOTH_BELOW_Q)
_AFTER_THE_CLUES = ("ham_esf", "spam_esf", "q", "ham_cutoff", "spam_cutoff")
# A part with less than this share of its side's weight is not worth naming.
_WORTH_NAMING = 0.15
_DERIVED = ("stem:", "first:", "last:")


class Aspect(StrEnum):
    """The part of a message that a token comes from."""

    WORDS = "words"
    SENDER = "sender"
    LINKS = "links"
    HIDDEN = "hidden"
    FILES = "files"
    ROUTE = "route"
    FORM = "form"


_ASPECTS = {
    **dict.fromkeys(("subject", "stem", "first", "last"), Aspect.WORDS),
    "link": Aspect.LINKS,
    "hidden": Aspect.HIDDEN,
    "file": Aspect.FILES,
    **dict.fromkeys(
        ("from", "sender", "reply-to", "return-path", "dkim-signature", "organization"), Aspect.SENDER
    ),
    **dict.fromkeys(
        ("received", "auth", "x-originating-ip", "list-id", "to", "cc", "delivered-to"), Aspect.ROUTE
    ),
}


class SeenIn(StrEnum):
    """Where the clues of an aspect have been seen."""

    ONE_SIDE = "one-side"
    """In the person's mail of that kind, and never in the other."""
    BOTH_SIDES = "both-sides"
    STARTER = "starter"
    NOWHERE = "nowhere"
    """In none of the person's good mail, which counts against a message while the starter has a say."""


@dataclass(frozen=True, slots=True)
class AspectSignal:
    aspect: Aspect
    seen_in: SeenIn


@dataclass(frozen=True, slots=True)
class ClueSummary:
    reason: Reason
    verdict: Verdict
    spammy: Sequence[AspectSignal]
    """The weightiest first."""
    hammy: Sequence[AspectSignal]
    new_sender: bool
    """Whether no earlier mail from or to the sender is known."""
    untaught: bool
    """Whether one kind of mail had not been learned at all."""
    by_starter: bool


def aspect_of(token: str) -> Aspect:
    origin, colon, rest = token.partition(":")
    if not (colon and rest and origin.replace("-", "").isalpha()):
        return Aspect.WORDS
    aspect = _ASPECTS.get(origin, Aspect.FORM)
    return Aspect.FORM if rest.startswith("shape:") and aspect is not Aspect.ROUTE else aspect


def is_recognisable(token: str) -> bool:
    """Whether a person would find it in the message as they see it."""
    return aspect_of(token) not in (Aspect.FORM, Aspect.ROUTE) and not token.startswith(_DERIVED)


def summarise_clues(explanation: Explanation, *, new_sender: bool) -> ClueSummary:
    judged = explanation.judgement
    spammy, hammy = _signals(explanation, spammy=True), _signals(explanation, spammy=False)
    return ClueSummary(
        judged.reason,
        judged.verdict,
        spammy,
        hammy,
        new_sender,
        not all(explanation.totals),
        judged.by_starter,
    )


def is_new_sender(store: Store, address: str, message: int | None, at: float = math.inf) -> bool:
    """Whether this message was the first that mailsort knew of from its sender, at that time."""
    earlier = store.activity.has_other_mail_from(address, message, at)
    return bool(address) and not earlier and store.correspondents.written_at(address) is None


def _signals(explanation: Explanation, *, spammy: bool) -> list[AspectSignal]:
    weights: defaultdict[Aspect, defaultdict[SeenIn, float]] = defaultdict(lambda: defaultdict(float))
    for clue in explanation.clues:
        if clue.used and clue.probability != 0.5 and (clue.probability > 0.5) == spammy:
            # Each clue adds this much to the chi-square sum of its side.
            weight = -math.log(max(min(clue.probability, 1 - clue.probability), 1e-9))
            weights[aspect_of(clue.token)][_seen_in(clue, explanation)] += weight
    totals = {aspect: sum(parts.values()) for aspect, parts in weights.items()}
    # "Only in spam" has to hold for every clue of that part of the message, whichever side it is on.
    mixed = {aspect_of(c.token) for c in explanation.clues if c.used and (c.ham if spammy else c.spam)}
    for aspect in mixed & weights.keys():
        weights[aspect][SeenIn.BOTH_SIDES] += weights[aspect].pop(SeenIn.ONE_SIDE, 0)
    return [
        AspectSignal(aspect, max(weights[aspect], key=weights[aspect].__getitem__))
        for aspect in sorted(totals, key=totals.__getitem__, reverse=True)
        if totals[aspect] >= _WORTH_NAMING * sum(totals.values()) or totals[aspect] == max(totals.values())
    ]


def _seen_in(clue: Clue, explanation: Explanation) -> SeenIn:
    spam, ham = explanation.totals
    own_leaning = clue.spam / (spam or 1) - clue.ham / (ham or 1)
    if clue.token in explanation.starter and own_leaning * (clue.probability - 0.5) <= 0:
        return SeenIn.STARTER if any(explanation.starter[clue.token]) or clue.ham else SeenIn.NOWHERE
    return SeenIn.BOTH_SIDES if clue.spam and clue.ham else SeenIn.ONE_SIDE


@dataclass(frozen=True, slots=True)
class DecisiveClues:
    removed: list[Clue]
    verdict: Verdict
    """Without those tokens."""


def decisive_clues(explanation: Explanation) -> DecisiveClues | None:
    """The fewest clues whose removal changes the verdict. None if none would, or the method is not `fisher`.

    Of all ways to remove k tokens, taking the k spammiest gives both the least H and the greatest S, and
    taking the k hammiest the reverse. So only those two runs need trying.
    """
    judged = explanation.judgement
    if explanation.method != "fisher" or judged.reason not in _BY_THE_SCORE:
        return None
    parameters: dict[str, Any] = {name: explanation.parameters[name] for name in _AFTER_THE_CLUES}
    settings = Scoring(**parameters)
    hammy_first = sorted((clue for clue in explanation.clues if clue.used), key=lambda clue: clue.probability)
    found = []
    for clues in (hammy_first, hammy_first[::-1]):
        for count, rest in enumerate(_judge_without_first(clues, settings), 1):
            if rest.verdict is not judged.verdict:
                found.append(DecisiveClues(clues[:count], rest.verdict))
                break
    return min(found, key=lambda each: len(each.removed), default=None)


def _judge_without_first(clues: list[Clue], settings: Scoring) -> Iterator[Judgement]:
    """The judgement without the first clue, then without the first two, and so on."""
    backwards = [clue.probability for clue in reversed(clues)]
    ham_sums = list(accumulate(map(math.log, backwards), initial=0.0))
    spam_sums = list(accumulate((math.log1p(-f) for f in backwards), initial=0.0))
    for left in reversed(range(len(clues))):
        log_h = log_combined(left, ham_sums[left], settings.ham_esf)
        log_s = log_combined(left, spam_sums[left], settings.spam_esf)
        yield decide(log_h, log_s, settings)
