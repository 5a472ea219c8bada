"""Judging each labelled message by the others, when some of the labels are false.

The model's own counts are no use for this: it presses each lesson home, so false labels vouch for each
other. Here every message counts once, near copies are left out together, and so are all the suspects.
"""

import zlib
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mailsort.mail.message import Message
from mailsort.scoring.fisher import Fisher
from mailsort.scoring.method import Judgement, MemoryCounts
from mailsort.settings.scoring import Scoring
from mailsort.terms import Label
from mailsort.tokens.header import from_header
from mailsort.tokens.tokenizer import tokenize

FEWEST = 5
"""With fewer other messages of either kind, there is no judgement."""

# False labels blunt every clue, so the search for suspects heeds weak ones too.
_SEARCH = Scoring(radius=0.1)
_SEARCHES = 2
# MinHash: messages that share about two thirds of their words are likely to agree on one band.
_BANDS, _BAND_SIZE = 6, 4
_SLOTS_PER_MESSAGE = 512


@dataclass(frozen=True, slots=True)
class Sample:
    """A labelled message, made small: thousands are held at once."""

    label: Label
    hashes: "array[int]"
    bands: tuple[int, ...]

    @classmethod
    def of(cls, message: Message, label: Label) -> "Sample":
        hashes = {token: zlib.crc32(token.encode(errors="replace")) for token in tokenize(message)}
        bands = _bands(number for token, number in hashes.items() if not from_header(token))
        return cls(label, array("I", hashes.values()), bands)


def cross_validate(samples: Sequence[Sample]) -> list[Judgement | None]:
    """What the believable rest makes of each sample."""
    groups = _near_copies(samples)
    believed = [True] * len(samples)
    for _ in range(_SEARCHES):
        judgements = _judge_apart(samples, groups, believed, Fisher(_SEARCH))
        believed = [
            judged is None or (judged.score > 0.5) == (sample.label is Label.SPAM)
            for sample, judged in zip(samples, judgements, strict=True)
        ]
    return _judge_apart(samples, groups, believed, Fisher(Scoring()))


def _judge_apart(
    samples: Sequence[Sample], groups: list[list[int]], believed: list[bool], method: Fisher
) -> list[Judgement | None]:
    counts = _HashedCounts(len(samples))
    counts.add((sample for sample, trusted in zip(samples, believed, strict=True) if trusted), 1)
    sizes = Counter(sample.label for sample in samples)
    judgements: list[Judgement | None] = [None] * len(samples)
    for group in groups:
        if 2 * len(group) > sizes[samples[group[0]].label]:
            continue  # it is what this kind of mail looks like
        counted = [samples[n] for n in group if believed[n]]
        counts.add(counted, -1)
        if min(counts.totals.values()) >= FEWEST:
            for n in group:
                known = counts.of(samples[n])
                judgements[n] = method.judge(list(known.tallies), known)
        counts.add(counted, 1)
    return judgements


class _HashedCounts:
    """Counts in two flat arrays, whose memory goes back to the system, unlike a dictionary's."""

    def __init__(self, messages: int) -> None:
        self._size = max(messages, 100) * _SLOTS_PER_MESSAGE + 1
        self._counts = {label: array("I", [0]) * self._size for label in Label}
        self.totals = dict.fromkeys(Label, 0)

    def add(self, samples: Iterable[Sample], times: int) -> None:
        size = self._size
        for sample in samples:
            self.totals[sample.label] += times
            counts = self._counts[sample.label]
            for number in sample.hashes:
                counts[number % size] += times

    def of(self, sample: Sample) -> MemoryCounts:
        spam, ham, size = self._counts[Label.SPAM], self._counts[Label.HAM], self._size
        tallies = {str(n): (spam[n % size], ham[n % size]) for n in sample.hashes}
        return MemoryCounts(tallies, (self.totals[Label.SPAM], self.totals[Label.HAM]))


def _bands(hashes: Iterable[int]) -> tuple[int, ...]:
    """One-permutation MinHash: the least hash in each of several bins, a few bins to a band."""
    bins = _BANDS * _BAND_SIZE
    least = {number % bins: number for number in sorted(hashes, reverse=True)}
    bands = (
        [least.get(n, 0) for n in range(start, start + _BAND_SIZE)] for start in range(0, bins, _BAND_SIZE)
    )
    return tuple(hash(tuple(band)) for band in bands if band.count(0) <= _BAND_SIZE // 2)


def _near_copies(samples: Sequence[Sample]) -> list[list[int]]:
    """Groups of samples with one label and much the same text. Each joins the first that it resembles."""
    firsts: dict[tuple[Label, int], int] = {}
    groups: defaultdict[int, list[int]] = defaultdict(list)
    for n, sample in enumerate(samples):
        keys = [(sample.label, band) for band in sample.bands]
        first = next((firsts[key] for key in keys if key in firsts), n)
        groups[first].append(n)
        for key in keys:
            firsts.setdefault(key, first)
    return list(groups.values())
