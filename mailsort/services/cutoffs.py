"""Past decisions summed up, and what other cutoffs would have made of them."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from mailsort import clock
from mailsort.errors import UsageError
from mailsort.scoring.verdict import decide
from mailsort.services.activity import corrections_by_day
from mailsort.settings.checks import BadValueError
from mailsort.settings.schema import Settings
from mailsort.settings.scoring import Scoring
from mailsort.store.browse import PastDecision
from mailsort.store.store import Store
from mailsort.terms import Reason, Step, Verdict

ADJUSTABLE = ("q", "ham_cutoff", "spam_cutoff")
STEPS = 1000
"""Scores and depths are rounded down to so many steps, so that drawing need not visit every decision."""

_UNSURE_AT_WORST = (Step.REPLY, Step.KNOWN_SENDER, Step.CONTACT_FORM, Step.LET_IN)
_FOLLOW_THE_WORDS = (Step.WORDS, Step.DRAG, Step.FILING, *_UNSURE_AT_WORST)
_HALF_DEPTH = math.log(0.001)


@dataclass(frozen=True, slots=True)
class Past:
    decisions: Sequence[PastDecision]
    volumes: Mapping[tuple[date, Verdict], int]
    corrections: Mapping[date, int]
    today: date


@dataclass(slots=True)
class CutoffTrial:
    """The past decisions, with the verdicts that `scoring` would give them."""

    scoring: Scoring
    scores: Counter[tuple[int, Verdict]] = field(default_factory=Counter)
    points: Counter[tuple[int, int, Verdict]] = field(default_factory=Counter)
    """By the depths of H and of S."""
    changes: Counter[tuple[Verdict, Verdict]] = field(default_factory=Counter)
    """By the verdict that was given and the one that would be."""
    better: int = 0
    """Changes towards the message's label."""
    worse: int = 0


def read_past(store: Store, settings: Settings) -> Past:
    browse = store.past_decisions
    with store.snapshot():
        return Past(
            browse.decisions(),
            browse.volumes(),
            corrections_by_day(store),
            date.fromtimestamp(clock.now()),
        )


def depth(log_value: float) -> float:
    """How far H or S has fallen: 0 at 1, and ever nearer to 1 as it shrinks."""
    # The root spreads out the values near 1, where one of the two nearly always lies.
    fallen = math.sqrt(abs(log_value / _HALF_DEPTH))
    return fallen / (1 + fallen)


def adjusted(scoring: Scoring, typed: Mapping[str, str]) -> Scoring:
    """The settings with the values that the person typed."""
    values: dict[str, Any] = {}
    for key, text in typed.items():
        try:
            values[key] = float(text.replace(",", "."))
        except ValueError:
            raise UsageError(f"{key} must be a number.") from None
    try:
        return replace(scoring, **values)
    except BadValueError as error:
        raise UsageError(f"{error.key} {error.problem}.") from None


def try_cutoffs(decisions: Sequence[PastDecision], scoring: Scoring) -> CutoffTrial:
    result = CutoffTrial(scoring)
    for past in decisions:
        verdict = _verdict_under(scoring, past)
        result.scores[min(int(past.score * STEPS), STEPS - 1), verdict] += 1
        if past.log_h is not None and past.log_s is not None:
            result.points[int(depth(past.log_h) * STEPS), int(depth(past.log_s) * STEPS), verdict] += 1
        if verdict is not past.verdict:
            result.changes[past.verdict, verdict] += 1
            if past.label:
                right = Verdict(past.label)
                if verdict is right or (verdict is Verdict.UNSURE and past.verdict is not right):
                    result.better += 1
                else:
                    result.worse += 1
    return result


def _verdict_under(scoring: Scoring, past: PastDecision) -> Verdict:
    if past.step not in _FOLLOW_THE_WORDS or past.reason is Reason.NO_EVIDENCE:
        return past.verdict
    if past.method != "fisher" or past.log_h is None or past.log_s is None:
        return past.verdict
    verdict = decide(past.log_h, past.log_s, scoring).verdict
    spared = past.step in _UNSURE_AT_WORST or past.held_back
    return Verdict.UNSURE if verdict is Verdict.SPAM and spared else verdict
