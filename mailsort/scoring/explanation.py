"""A judgement together with all that it rests on."""

from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.scoring.method import Clue, Judgement, Tally


@dataclass(frozen=True, slots=True)
class Explanation:
    judgement: Judgement
    method: str
    parameters: dict[str, float]
    totals: Tally
    clues: Sequence[Clue]
    cuts: tuple[str, ...]
    """What was left unread, and why."""
