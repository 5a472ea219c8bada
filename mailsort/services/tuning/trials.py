"""Search for better parameters on earlier mail, try them on later mail, and adopt them if they win."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mailsort.errors import UsageError
from mailsort.learning.cost import Sorting, sorting
from mailsort.learning.progress import Progress, silent, tracked
from mailsort.routing.replay import Example, filter_on, from_ledger, play, require_both_kinds
from mailsort.scoring.fisher import groups_of, token_probability
from mailsort.services.tuning.search import search
from mailsort.services.tuning.token_table import Floats, TokenTable
from mailsort.settings.editing import update_config, written_values
from mailsort.settings.schema import Settings
from mailsort.settings.scoring import Scoring
from mailsort.store.store import Store

TUNED = ("strength", "radius", "ham_esf", "spam_esf", "q", "ham_cutoff", "spam_cutoff", "thick_threshold")

# The first fifth only teaches, because values that suit an almost empty model are of no use later.
_SEARCH_FROM = 0.2
_HOLD_OUT_FROM = 0.7
_LEAST_OF_EACH = 20
_LEAST_GAIN = 1.0
_LEAST_GAIN_SHARE = 0.05
_TABLE = ("scoring",)
_UNDO = "values_before_tuning"


@dataclass(frozen=True)
class Candidate:
    """One set of values, and how it did."""

    values: dict[str, float]
    searched_cost: float
    held_out: Sorting


@dataclass(frozen=True)
class Tuning:
    combinations: int
    searched_messages: int
    held_out_messages: int
    current: Candidate
    best: Candidate

    @property
    def wins(self) -> bool:
        """A message or two either way is luck, and no reason to change anything."""
        cost = self.current.held_out.cost
        return round(cost - self.best.held_out.cost, 1) >= max(_LEAST_GAIN, _LEAST_GAIN_SHARE * cost)

    @property
    def summary(self) -> str:
        return (
            f"On {self.held_out_messages:,} later messages, the best values found cost"
            f" {self.best.held_out.cost:.1f} and the current ones {self.current.held_out.cost:.1f}."
        )


def tune(mail: Sequence[Example], current: Scoring, progress: Progress = silent) -> Tuning:
    if current.method != "fisher":
        raise UsageError(
            f"Only fisher can be tuned, and the config chooses {current.method}. Change [scoring] first."
        )
    start, end = int(len(mail) * _SEARCH_FROM), int(len(mail) * _HOLD_OUT_FROM)
    require_both_kinds(mail, _LEAST_OF_EACH, "the whole")
    require_both_kinds(mail[start:end], _LEAST_OF_EACH, "the half that is searched")
    require_both_kinds(mail[end:], _LEAST_OF_EACH, "the last 30%, which tries the result,")

    with Store.scratch() as store:
        evidence, searched = _gather(store, mail[:end], start, current, progress)
        peak = search(evidence, current, progress)
        best = replace(peak.scoring, thick_threshold=_thick_threshold(evidence, current, peak.scoring))
        # Both go on from the same counts, as after --apply. The values change what is learned from here on,
        # so only a replay can tell which is better.
        with store.copy() as twin:
            before = _try(store, mail[end:], current, "current", progress)
            after = _try(twin, mail[end:], best, "best", progress)
    trials = Candidate(_values(current), searched.cost, before), Candidate(_values(best), peak.cost, after)
    return Tuning(peak.combinations, end - start, len(mail) - end, *trials)


def _gather(
    store: Store, earlier: Sequence[Example], start: int, scoring: Scoring, progress: Progress
) -> tuple[TokenTable, Sorting]:
    """Replay the earlier mail, and keep the counts that each message from `start` on met."""
    evidence, outcomes = TokenTable(scoring.group_exponent), []
    with filter_on(store, scoring) as filter:
        played = play(
            filter, tracked(earlier, "Learning", progress), words_only=True
        )  # as the search sees it
        for number, (message, outcome) in enumerate(played):
            if number >= start:
                totals = store.counts.totals()
                tokens = filter.method.tokens(message) if all(totals) else []
                evidence.add(outcome.truth, groups_of(tokens, store.counts.lookup(tokens)), totals)
                outcomes.append(outcome)
    return evidence, sorting(outcomes)


def _try(store: Store, later: Sequence[Example], scoring: Scoring, name: str, progress: Progress) -> Sorting:
    with filter_on(store, scoring) as filter:
        arriving = tracked(later, f"Trying the {name} values", progress)
        return sorting([outcome for _, outcome in play(filter, arriving)])


def _thick_threshold(evidence: TokenTable, current: Scoring, found: Scoring) -> float:
    """Other values put ln(H/S) on another scale. This threshold counts as much of the mail as before."""
    before, after = _margins(evidence, current), _margins(evidence, found)
    counted = np.mean(before < current.thick_threshold)
    if counted == 1 or np.array_equal(before, after):
        return current.thick_threshold
    return max(float(f"{np.quantile(after, counted):.3g}"), 0.0)


def _margins(evidence: TokenTable, scoring: Scoring) -> Floats:
    probability = partial(token_probability, strength=scoring.strength, prior=scoring.prior)
    [sums] = evidence.sums(probability, [scoring.radius])
    return np.where(evidence.is_spam, 1.0, -1.0) * (
        sums.log_h(scoring.ham_esf) - sums.log_s(scoring.spam_esf)
    )


def _values(scoring: Scoring) -> dict[str, float]:
    return {key: getattr(scoring, key) for key in TUNED}


def adopt(settings: Settings, values: dict[str, float]) -> None:
    """Write the values into the config, and remember what it said before."""
    written = written_values(settings.path, _TABLE)
    with Store.open(settings.database) as store, store.transaction():
        store.state.set(_UNDO, [*(store.state.get(_UNDO) or []), {key: written.get(key) for key in values}])
        update_config(settings.path, _TABLE, values)


def undo(settings: Settings) -> dict[str, Any]:
    """Take back the last adoption. Returns what the config says again, with None for a default."""
    if settings.database.exists():
        with Store.open(settings.database) as store, store.transaction():
            if history := store.state.get(_UNDO):
                values: dict[str, Any] = history.pop()
                store.state.set(_UNDO, history)
                update_config(settings.path, _TABLE, values)
                return values
    raise UsageError("There is no tuning to undo. `mailsort tune --apply` makes one.")


def retune(settings: Settings) -> str:
    """Tune on the ledger, adopt a win, and say in one line what happened. Reload the settings after it."""
    try:
        tuning = tune(from_ledger(settings.database), settings.scoring)
    except UsageError as reason:
        return f"Not tuned. {reason}"
    if not tuning.wins:
        return f"{tuning.summary} Nothing was changed."
    adopt(settings, tuning.best.values)
    return f"{tuning.summary} They were adopted; `mailsort tune --undo` takes that back."
