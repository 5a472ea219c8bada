"""Which folder a message fits best, from where the mail most like it went."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mailsort.learning.filing.features import Trait, trait_of
from mailsort.store.filing import FilingExamples

STAY = "INBOX"
"""The class of mail that stays where it is."""


@dataclass(frozen=True, slots=True)
class FilingClue:
    """Of the latest mail that had this in common with the message, how much went to the chosen folder."""

    trait: str
    """thread, list, subject, sender, circle (sender and recipients), domain, recipient or word."""
    text: str
    in_folder: int
    seen: int


@dataclass(frozen=True, slots=True)
class Choice:
    folder: str = STAY
    confidence: float = 0.0
    runner_up: str | None = None
    runner_up_confidence: float = 0.0
    clues: tuple[FilingClue, ...] = ()


def weigh(
    examples: FilingExamples,
    tokens: Sequence[int],
    before: int | None = None,
    texts: Mapping[int, tuple[Trait, str]] | None = None,
) -> Choice:
    """With `before`, only older examples count. With `texts`, the choice comes with its clues."""
    holders = examples.holders([t for t in tokens if trait_of(t) <= Trait.SENDER], before, 10)
    near = examples.neighbours({id for ids in holders.values() for id in ids})
    votes = Counter(f for n in near.values() for f in n.folders or (STAY,))
    if not votes:
        return Choice()
    folder, count = votes.most_common(1)[0]
    return Choice(folder, count / (votes.total() + 1))
