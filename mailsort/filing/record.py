"""A folder's record: how often mail that it clearly won did belong there, and what that entitles it to."""

from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.store.filing import FilingExamples, FolderTrial

CLEAR = 0.6
"""With less confidence than this, no folder clearly wins."""
_BARS = (0.7, 0.8, 0.9, 0.97)
_PRECISION = 0.87
_FEWEST_RIGHT = 2
# A folder whose trials were wrong more often than this gets no mail, however confident its best ones were.
_MOST_WRONG = 1 / 3
_TRIALS, _TRIALS_OF_ACCOUNT = 50, 200
# A short record may be luck, so it is padded with this many trials at the whole account's success rate.
_BORROWED = 2
# This many corrections among its latest results, and a folder has to earn the right again.
_CORRECTIONS, _LATEST = 3, 10


@dataclass(frozen=True, slots=True)
class FolderRecord:
    right: int
    wrong: int
    corrections: int
    """Those of the wrong ones that mailsort had really moved."""
    bar: float | None
    """The confidence from which it may receive mail. None while it has not earned that."""


def record_of(examples: FilingExamples, folder: str) -> FolderRecord:
    own, everyone = examples.trials(folder, _TRIALS), examples.trials(None, _TRIALS_OF_ACCOUNT)
    right, tried = _tally(own, CLEAR)
    corrected_lately = sum(trial.corrected for trial in own[:_LATEST]) >= _CORRECTIONS
    bar = None
    if not corrected_lately and tried - right <= _MOST_WRONG * tried:
        bar = next((bar for bar in _BARS if _holds(own, everyone, bar)), None)
    return FolderRecord(right, tried - right, sum(trial.corrected for trial in own), bar)


def _holds(own: Sequence[FolderTrial], everyone: Sequence[FolderTrial], bar: float) -> bool:
    (right, tried), (all_right, all_tried) = _tally(own, bar), _tally(everyone, bar)
    usual = (all_right + 1) / (all_tried + 2)
    return right >= _FEWEST_RIGHT and (right + _BORROWED * usual) / (tried + _BORROWED) >= _PRECISION


def _tally(trials: Sequence[FolderTrial], bar: float) -> tuple[int, int]:
    results = [trial.right for trial in trials if trial.confidence >= bar]
    return sum(results), len(results)
