"""Robinson's test on two layers of counts: the person's own, and the starter's, which gives way to them.

The starter stands in for some mail of each kind. Of a word that it holds, it gives the share of that mail
which has the word. Of any other token it can only guess, from how the person's own mail uses it.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import IntEnum, auto
from itertools import repeat

from mailsort.scoring.chi_square import log_combined
from mailsort.scoring.fisher import PARAMETERS, body_and_header, sighting_weights, used_of
from mailsort.scoring.method import Clue, Counts, Judgement, MemoryCounts, Tally
from mailsort.scoring.verdict import decide, logistic, logit
from mailsort.settings.scoring import Scoring

# How many messages the starter is worth beside the person's own: for its words, and for its guesses.
_SPAM_WORTH, _HAM_WORTH, _GUESS_WORTH = 50, 150, 5
# The starter has thousands of sightings where the person has a few. If they faded only as its weight does,
# a word that it alone knows would be a full clue to the very end.
_FADING = 4
# The guess for a word or a sender of the person's good mail: so much rarer in spam.
_FAMILIAR_RATIO = 0.1
# What more of their good mail than this holds is a footer or their own address, which spam has too.
_EVERYWHERE = 0.3
# A word or a sender that is new to all this good mail is a mild sign of spam.
_SOME_HAM = 10
_NEW_PROBABILITY = 0.85

# The settings while the starter has its full weight. The spam cutoff, in log-odds, is out of the reach of
# good mail that is unlike anything known; the ham cutoff is lenient until the person's own is known.
_STRENGTH = 0.2
_GROUP_EXPONENT = 0.7
_SPAM_CUTOFF = 15.0
_HAM_CUTOFF, _FIRST_HAM_CUTOFF = -1.25, 1.5
_ENOUGH_HAM = 150

_SENDER = re.compile(
    r"(?:from|sender|reply-to|return-path|message-id):@.+\.|dkim-signature:.+\.|from:(?!shape:|@).+@"
)
_NAME = re.compile("from:(?!shape:|@)")
_SUBJECT = re.compile("subject:(?!shape:)")


class _Kind(IntEnum):
    """What can be guessed of a token that the starter does not hold."""

    TELLING = auto()
    """A sign of ham if the person's good mail has it, and of spam if not."""
    REASSURING = auto()
    """A sign of ham if their good mail has it."""
    OTHER = auto()


_Sighting = tuple[Tally, Tally | None, _Kind]
"""All that a token's probability depends on: the person's counts, the starter's, and its kind."""


class Blend:
    def __init__(self, own: Counts, starter: MemoryCounts, weight: float, settings: Scoring) -> None:
        """`weight` falls from 1 to 0 as the starter gives way, and the result then nears plain `fisher`'s."""
        self._own, self._starter, self._weight = own, starter, weight
        self._totals = own.totals()
        self._settings = _settings_at(weight, self._totals[1], settings)
        self._probabilities: dict[_Sighting, float] = {}

    @property
    def parameters(self) -> dict[str, float]:
        """The values that are really applied."""
        return {name: getattr(self._settings, name) for name in PARAMETERS}

    def weigh(self, tokens: Sequence[str], *, vouched: bool) -> tuple[Judgement, list[Clue]]:
        """`vouched` is False if the sender may be forged: being familiar then counts for nothing."""
        settings, known, starter = self._settings, self._own.lookup(tokens), self._starter.tallies
        clues = []
        for part in body_and_header(tokens):
            own = list(map(known.get, part, repeat((0, 0))))
            sightings = zip(own, map(starter.get, part), map(_kind, part, repeat(vouched)), strict=True)
            probabilities = list(map(self._probability, sightings))
            places = {
                f: used_of(size, settings.group_exponent) if abs(f - 0.5) >= max(settings.radius, 1e-9) else 0
                for f, size in Counter(probabilities).items()
            }
            for token, (spam, ham), f in zip(part, own, probabilities, strict=True):
                clues.append(Clue(token, spam, ham, f, places[f] > 0))
                places[f] -= 1
        used = [clue.probability for clue in clues if clue.used]
        log_h = log_combined(len(used), sum(map(math.log, used)), settings.ham_esf)
        log_s = log_combined(len(used), sum(math.log1p(-f) for f in used), settings.spam_esf)
        return replace(decide(log_h, log_s, settings), by_starter=True), clues

    def starters_part(self, clues: Sequence[Clue]) -> Mapping[str, Tally]:
        """Its counts of the words that it holds, and none for those that it takes for new."""
        starter = self._starter.tallies
        return {
            clue.token: starter.get(clue.token, (0, 0))
            for clue in clues
            if clue.token in starter or (clue.used and not clue.spam and not clue.ham)
        }

    def _probability(self, sighting: _Sighting) -> float:
        if (f := self._probabilities.get(sighting)) is None:
            own, starter, kind = sighting
            f = self._guess(own, kind) if starter is None else self._pooled(own, starter)
            self._probabilities[sighting] = f
        return f

    def _pooled(self, own: Tally, starter: Tally) -> float:
        spam, ham = (
            (own[side] + worth * starter[side] / self._starter.totals()[side]) / (self._totals[side] + worth)
            for side, worth in enumerate((_SPAM_WORTH * self._weight, _HAM_WORTH * self._weight))
        )
        return self._smoothed(spam, ham, sum(own) + self._weight**_FADING * sum(starter))

    def _guess(self, own: Tally, kind: _Kind) -> float:
        if not any(own):
            is_new = kind is _Kind.TELLING and self._totals[1] >= _SOME_HAM
            return 0.5 + self._weight * (_NEW_PROBABILITY - 0.5) if is_new else 0.5
        (spam_total, ham_total), worth = self._totals, _GUESS_WORTH * self._weight
        in_spam, in_ham = own[0] / max(spam_total, 1), own[1] / max(ham_total, 1)
        familiar = kind is not _Kind.OTHER and in_ham <= _EVERYWHERE
        spam = (own[0] + worth * in_ham * (_FAMILIAR_RATIO if familiar else 1)) / (spam_total + worth)
        # Until good mail is known, the person's own route would pass for a mark of spam.
        ham = in_ham if ham_total >= worth else (own[1] + worth * in_spam) / (ham_total + worth)
        spam_weight, ham_weight = sighting_weights((spam_total + round(worth), ham_total))
        # Much of what the first few spam hold is in any mail, so one sighting there is no clue yet.
        spam_weight *= (spam_total / (spam_total + worth)) ** 2
        return self._smoothed(spam, ham, own[0] * spam_weight + own[1] * (1 if familiar else ham_weight))

    def _smoothed(self, spam_share: float, ham_share: float, seen: float) -> float:
        strength, prior = self._settings.strength, self._settings.prior
        f = (strength * prior + seen * spam_share / (spam_share + ham_share)) / (strength + seen)
        return min(f, 1 - math.ulp(0.5))


def _kind(token: str, vouched: bool) -> _Kind:
    if ":" not in token:
        return _Kind.OTHER if " " in token else _Kind.TELLING
    if _SENDER.match(token):
        return _Kind.TELLING if vouched else _Kind.OTHER
    return _Kind.REASSURING if _SUBJECT.match(token) or (vouched and _NAME.match(token)) else _Kind.OTHER


def _settings_at(weight: float, own_ham: int, usual: Scoring) -> Scoring:
    def between(first: float, last: float, share: float = weight) -> float:
        return share * first + (1 - share) * last

    ham_cutoff = between(_HAM_CUTOFF, _FIRST_HAM_CUTOFF, min(own_ham / _ENOUGH_HAM, 1))
    spam_cutoff = max(between(_SPAM_CUTOFF, logit(usual.spam_cutoff)), logit(usual.spam_cutoff))
    return replace(
        usual,
        strength=between(_STRENGTH, usual.strength),
        group_exponent=between(_GROUP_EXPONENT, usual.group_exponent),
        ham_cutoff=logistic(min(between(ham_cutoff, logit(usual.ham_cutoff)), spam_cutoff)),
        spam_cutoff=logistic(spam_cutoff),
    )
