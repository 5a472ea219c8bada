"""Methods side by side on the same mail."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from mailsort.lab.measures import Ranking, ranking
from mailsort.lab.significance import combined_p, fewer_errors_p
from mailsort.learning.cost import Outcome, Sorting, sorting
from mailsort.learning.progress import Progress, silent
from mailsort.routing.replay import Example, Feedback, replay
from mailsort.settings.scoring import MethodName, Scoring
from mailsort.terms import Label, Verdict

FOLDS = 5


@dataclass(frozen=True)
class Entrant:
    method: MethodName
    ranking: Ranking
    sorting: Sorting
    fold_errors: list[int]
    p_fewer_errors: float | None
    """The p-value for its making fewer errors than the first method, which has none itself."""
    p_more_errors: float | None


def compare_methods(
    mail: Sequence[Example],
    methods: Sequence[MethodName],
    scoring: Scoring,
    feedback: Feedback,
    progress: Progress = silent,
) -> list[Entrant]:
    entrants: list[Entrant] = []
    for method in methods:
        outcomes = replay(mail, replace(scoring, method=method), feedback, progress, words_only=True)
        errors = fold_errors(outcomes)
        fewer = more = None
        if entrants:
            first = entrants[0].fold_errors
            fewer = combined_p(list(map(fewer_errors_p, first, errors)))
            more = combined_p(list(map(fewer_errors_p, errors, first)))
        entrants.append(Entrant(method, ranking(outcomes), sorting(outcomes), errors, fewer, more))
    return entrants


def fold_errors(outcomes: Sequence[Outcome]) -> list[int]:
    """The errors in each fifth of the mail."""
    edges = [len(outcomes) * fold // FOLDS for fold in range(FOLDS + 1)]
    return [sum(map(_is_error, outcomes[start:end])) for start, end in pairwise(edges)]


def _is_error(outcome: Outcome) -> bool:
    """Some methods are never unsure, so an unsure message counts for the side that its score leans to."""
    truth, judgement = outcome
    unsure = judgement.verdict is Verdict.UNSURE
    called_spam = judgement.log_odds > 0 if unsure else judgement.verdict is Verdict.SPAM
    return called_spam != (truth is Label.SPAM)
