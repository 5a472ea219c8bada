"""Finding the labels that the other labels speak against.

Each message is measured by the tokens of all the others. Its distance is 0 if it is typical of its own kind,
and 1 if it is typical of the other. The verdict is no use here: with spam among the ham labels, it calls
nearly everything ham.
"""

import math
import zlib
from array import array
from collections.abc import Iterable, Mapping, Sequence
from operator import or_
from statistics import median
from typing import NamedTuple

from mailsort.terms import Label

FEWEST = 5
"""With fewer messages of either kind, nothing can be said."""

_DOUBTFUL_DISTANCE = 2 / 3
# Most of the spam among the ham labels is this far off, and good mail hardly ever is. So those show how
# untidy the Inbox is, and a tidy one keeps its unusual good mail, which the model most needs.
_PLAINLY_SPAM, _HAM_DOUBTED_FOR_EACH = 0.9, 3
# In nats a token. Kinds that are nearer than this cannot be told apart, as when Spam holds only good mail.
_LEAST_GAP = 0.2
_SMOOTHING = 0.3
_SLOTS = 2**21


class Sample(NamedTuple):
    label: Label
    slots: "array[int]"
    """Its tokens, hashed: thousands of messages are held at once."""


def hashed(tokens: Iterable[str]) -> "array[int]":
    return array("I", {zlib.crc32(token.encode(errors="replace")) % _SLOTS for token in tokens})


def doubtful(samples: Mapping[int, Sample]) -> dict[int, float] | None:
    """The distance of each doubtful sample, or None if the samples cannot judge one another."""
    spam, ham = ([id for id in samples if samples[id].label is label] for label in (Label.SPAM, Label.HAM))
    if min(len(spam), len(ham)) < FEWEST:
        return None
    counts = _Counts([samples[id] for id in spam], [samples[id] for id in ham])
    leanings = {id: counts.leaning(sample) for id, sample in samples.items()}
    typical_spam, typical_ham = (median(leanings[id] for id in kind) for kind in (spam, ham))
    if (gap := typical_spam - typical_ham) < _LEAST_GAP:
        return None

    distances = {id: (typical_spam - leanings[id]) / gap for id in spam}
    distances |= {id: (leanings[id] - typical_ham) / gap for id in ham}
    far_spam, far_ham = ([id for id in kind if distances[id] > _DOUBTFUL_DISTANCE] for kind in (spam, ham))
    far_ham.sort(key=distances.__getitem__, reverse=True)
    most_ham = _HAM_DOUBTED_FOR_EACH * sum(distances[id] >= _PLAINLY_SPAM for id in far_ham)
    return {id: distances[id] for id in (*far_spam, *far_ham[:most_ham])}


class _Counts:
    """In flat arrays, whose memory goes back to the system, unlike a dictionary's."""

    def __init__(self, spam: Sequence[Sample], ham: Sequence[Sample]) -> None:
        self._counts = {label: array("I", [0]) * _SLOTS for label in Label}
        for sample in (*spam, *ham):
            counts = self._counts[sample.label]
            for slot in sample.slots:
                counts[slot] += 1
        # By count, as if both kinds were as few as the rarer.
        fewest = min(len(spam), len(ham))
        self._spam_logs, self._ham_logs = (
            [math.log(count * fewest / len(kind) + _SMOOTHING) for count in range(len(kind) + 1)]
            for kind in (spam, ham)
        )

    def leaning(self, sample: Sample) -> float:
        """The mean log-ratio of spam to ham, over those of its tokens that other messages hold."""
        spam, ham = (self._of_others(sample, label) for label in (Label.SPAM, Label.HAM))
        log_ratio = sum(map(self._spam_logs.__getitem__, spam)) - sum(map(self._ham_logs.__getitem__, ham))
        return log_ratio / max(sum(map(bool, map(or_, spam, ham))), 1)

    def _of_others(self, sample: Sample, label: Label) -> list[int]:
        counts, own = self._counts[label], int(sample.label is label)
        return [counts[slot] - own for slot in sample.slots]
