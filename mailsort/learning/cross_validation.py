"""Finding the labels that the other labels speak against.

The model's own counts are no use for this: it presses each lesson home, so false labels vouch for each
other. Here every message counts once, and is judged without itself, its near copies and all the suspects.
The yardstick is the mail itself, since false labels and unequal totals shift any fixed cutoff.
"""

import math
import zlib
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from operator import or_
from statistics import median

from mailsort.scoring.fisher import body_and_header
from mailsort.terms import Label

FEWEST = 5
"""With fewer messages of either kind, nothing can be said."""

# A distance is 0 at the median message of a label's own kind, and 1 at that of the other kind.
_SUSPECT = {Label.HAM: 0.5, Label.SPAM: 0.75}
# Good mail that looks like spam is what the model most needs to know, so ham is given up last.
_PLAINLY_FALSE = {Label.HAM: 0.97, Label.SPAM: 0.75}
_MAYBE_FALSE, _FAR = 0.6, 0.7
_CAMPAIGN = 5
# Half of all false labels lie past the other kind's median, which tells how many there are.
_PAST_THE_MEDIAN, _FALSE_FOR_EACH = 0.97, 1.75
# A doubted message must lean to the other kind, unless false labels are so many that they shift all leanings.
_MANY, _A_GOOD_YARDSTICK = 10, 30
# In nats a token. Medians nearer than this mean that the two kinds cannot be told apart.
_LEAST_GAP = 0.2
# Many false labels narrow the gap, until they are left out.
_LEAST_GAP_AT_FIRST = 0.05
_SMOOTHING = 0.3
# MinHash: messages that share over half of their words are likely to agree on one band.
_BANDS, _BAND_SIZE = 12, 4
_SLOTS = 2**21


@dataclass(frozen=True, slots=True)
class Sample:
    """A labelled message, made small: thousands are held at once."""

    label: Label
    slots: "array[int]"
    """Its tokens, hashed."""
    in_body: int
    """How many of the slots, from the first, are of the body."""
    bands: "array[int]"

    @classmethod
    def of(cls, tokens: Sequence[str], label: Label) -> "Sample":
        body, header = (
            {zlib.crc32(token.encode(errors="replace")) % _SLOTS for token in part}
            for part in body_and_header(tokens)
        )
        return cls(label, array("I", [*body, *(header - body)]), len(body), array("I", _bands(body)))


@dataclass(frozen=True, slots=True)
class LabelCheck:
    distance: float
    """0 if the message is typical of its label, and 1 if it is typical of the other."""
    plain: bool
    """It would be doubted even as the only one."""
    doubted: bool


def cross_validate(samples: Sequence[Sample], vouched_for: Collection[int] = ()) -> list[LabelCheck]:
    """A check for each sample, or none at all. Those at the places `vouched_for` are never doubted."""
    groups = _near_copies(samples, vouched_for)
    believed, counts = [True] * len(samples), _HashedCounts()
    counts.add(samples, 1)
    leanings, of_body = _leanings(samples, groups, believed, counts)
    if distances := _distances(samples, leanings, _LEAST_GAP_AT_FIRST):
        believed = [n in vouched_for or distances[n] < _SUSPECT[it.label] for n, it in enumerate(samples)]
    if not all(believed):
        counts.add((sample for sample, kept in zip(samples, believed, strict=True) if not kept), -1)
        leanings, of_body = _leanings(samples, groups, believed, counts)
    if not (distances := _distances(samples, leanings)):
        return []

    by_body = _distances(samples, of_body) or distances
    plain: set[int] = set()
    doubted: set[int] = set()
    in_a_campaign = {n for group in groups if len(group) >= _CAMPAIGN for n in group}
    for label, sign in ((Label.HAM, 1), (Label.SPAM, -1)):
        own = [n for n, sample in enumerate(samples) if sample.label is label and n not in vouched_for]
        others = sum(sample.label is not label for sample in samples)
        abound = others >= _A_GOOD_YARDSTICK and sum(distances[n] >= _PAST_THE_MEDIAN for n in own) >= _MANY
        astray = [n for n in own if distances[n] > _MAYBE_FALSE and (abound or sign * leanings[n] > 0)]
        astray.sort(key=distances.__getitem__, reverse=True)
        false = int(_FALSE_FOR_EACH * sum(distances[n] >= _PAST_THE_MEDIAN for n in astray))
        # Good mail that comes by a route that spam takes too, such as an open list, has a spammy header.
        doubted.update(n for n in astray[:false] if by_body[n] > _MAYBE_FALSE)
        far = [n for n in astray if distances[n] >= _FAR]
        # True labels thin out with distance. Many far off with few in between are no such tail.
        apart = 4 * sum(1 - _FAR < distances[n] < _FAR for n in own) <= len(far)
        plain.update(n for n in far if apart or n in in_a_campaign or distances[n] >= _PLAINLY_FALSE[label])
    return [
        LabelCheck(distance, n in plain, n in plain or n in doubted) for n, distance in enumerate(distances)
    ]


def _leanings(
    samples: Sequence[Sample], groups: list[list[int]], believed: list[bool], counts: "_HashedCounts"
) -> tuple[list[float], list[float]]:
    """Each sample's mean log-ratio of spam to ham: over all its known tokens, and over its body's."""
    totals = dict(counts.totals)
    if (fewest := min(totals.values())) < FEWEST:
        return [], []
    # By count, as if both kinds were as few as the rarer.
    of_spam, of_ham = (
        [math.log(count * fewest / totals[label] + _SMOOTHING) for count in range(totals[label] + 1)]
        for label in (Label.SPAM, Label.HAM)
    )

    def leaning(spam: list[int], ham: list[int]) -> float:
        log_ratio = sum(map(of_spam.__getitem__, spam)) - sum(map(of_ham.__getitem__, ham))
        return log_ratio / max(sum(map(bool, map(or_, spam, ham))), 1)

    leanings, of_body = [0.0] * len(samples), [0.0] * len(samples)
    for group in groups:
        left_out = [samples[n] for n in group if believed[n]]
        if 2 * len(left_out) > totals[samples[group[0]].label]:
            left_out = []  # it is what this kind of mail looks like
        counts.add(left_out, -1)
        for n in group:
            (spam, ham), end = counts.of(samples[n]), samples[n].in_body
            leanings[n], of_body[n] = leaning(spam, ham), leaning(spam[:end], ham[:end])
        counts.add(left_out, 1)
    return leanings, of_body


def _distances(
    samples: Sequence[Sample], leanings: Sequence[float], least_gap: float = _LEAST_GAP
) -> list[float]:
    if not leanings:
        return []
    pairs = [(sample.label, leaning) for sample, leaning in zip(samples, leanings, strict=True)]
    typical = {kind: median(leaning for label, leaning in pairs if label is kind) for kind in Label}
    if (gap := typical[Label.SPAM] - typical[Label.HAM]) < least_gap:
        return []
    return [(leaning - typical[label]) / (gap if label is Label.HAM else -gap) for label, leaning in pairs]


class _HashedCounts:
    """Counts in two flat arrays, whose memory goes back to the system, unlike a dictionary's."""

    def __init__(self) -> None:
        self._counts = {label: array("I", [0]) * _SLOTS for label in Label}
        self.totals = dict.fromkeys(Label, 0)

    def add(self, samples: Iterable[Sample], times: int) -> None:
        for sample in samples:
            self.totals[sample.label] += times
            counts = self._counts[sample.label]
            for slot in sample.slots:
                counts[slot] += times

    def of(self, sample: Sample) -> tuple[list[int], list[int]]:
        """Its tokens' counts in spam, and in ham."""
        spam, ham = self._counts[Label.SPAM], self._counts[Label.HAM]
        return list(map(spam.__getitem__, sample.slots)), list(map(ham.__getitem__, sample.slots))


def _bands(hashes: Iterable[int]) -> list[int]:
    """One-permutation MinHash: the least hash in each of several bins, a few bins to a band."""
    bins = _BANDS * _BAND_SIZE
    least = {number % bins: number for number in sorted(hashes, reverse=True)}
    bands = (
        [least.get(n, 0) for n in range(start, start + _BAND_SIZE)] for start in range(0, bins, _BAND_SIZE)
    )
    return [zlib.crc32(array("I", band)) for band in bands if band.count(0) <= _BAND_SIZE // 2]


def _near_copies(samples: Sequence[Sample], alone: Collection[int]) -> list[list[int]]:
    """Groups of samples with one label, linked by having much the same text."""
    parents = list(range(len(samples)))

    def root(n: int) -> int:
        while parents[n] != n:
            parents[n] = n = parents[parents[n]]
        return n

    firsts: dict[tuple[Label, int], int] = {}
    for n, sample in enumerate(samples):
        for band in () if n in alone else sample.bands:
            parents[root(n)] = root(firsts.setdefault((sample.label, band), n))
    groups: defaultdict[int, list[int]] = defaultdict(list)
    for n in range(len(samples)):
        groups[root(n)].append(n)
    return list(groups.values())
