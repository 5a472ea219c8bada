"""A folder's record: how often mail that it clearly won did belong there."""

from dataclasses import dataclass

from mailsort.store.filing import FilingExamples

CLEAR = 0.7
_WINDOW = 40


@dataclass(frozen=True, slots=True)
class Record:
    right: int
    wrong: int
    corrections: int
    """Those of the wrong ones that mailsort had really moved."""
    bar: float | None
    """The confidence from which it may receive mail. None while it has not earned that."""


def record_of(examples: FilingExamples, folder: str) -> Record:
    trials = examples.guessed(folder, _WINDOW)
    right = sum(folder in trial.folders for trial in trials)
    earned = right >= 5 and right >= 0.9 * len(trials)
    return Record(right, len(trials) - right, sum(t.corrected for t in trials), CLEAR if earned else None)
