"""Which folder a message fits best, from where the mail most like it went."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from heapq import nlargest

from mailsort.filing.features import Trait, trait_of
from mailsort.store.filing import Basis, FilingExamples

STAY = "INBOX"
"""The class of mail that stays where it is."""

# What it is worth, in log-odds, if all the mail with this trait in common went to one folder.
_WORTH = {
    Trait.THREAD: 3.0,
    Trait.LIST: 4.0,
    Trait.SUBJECT: 0.5,
    Trait.SENDER: 3.0,
    Trait.DOMAIN: 0.5,
    Trait.RECIPIENT: 2.0,
}
_WORTH_OF_NEIGHBOURS, _WORTH_OF_LIKENESS = 3.5, 2.0
# Where every sender is new, as with newsletters, neighbours that all agree must be enough by themselves.
_WORTH_OF_AGREEMENT, _AGREEMENT = 2.0, 0.7
# What a folder has to beat: that such mail stays, and that it is like nothing known.
_HEAD_START_OF_STAYING, _HEAD_START_OF_NONE = 1.0, 2.5
_COST_OF_A_MISSING_TRAIT = 3.0
# With no mail elsewhere to compare with, every message looks like the one folder. So that folder pays a cost,
# which ends once there are this many other examples.
_COST_OF_NO_RIVALS, _ENOUGH_RIVALS = 3.0, 60

# A rival that has this much of the leader's share in all the evidence ties with it.
_RIVALS_SHARE, _LEAD_IN_A_TIE = 0.4, 0.1

# For each token only the latest examples count, each less than the one after it: habits change.
_LATEST, _LATEST_UNFILED = 12, 4
_FADING = 0.8
_WEIGHTS = {Basis.RETURNED: 2.0, Basis.WAITING: 0.25, Basis.UNREAD: 0.25}
# Added to the examples of a trait, so that one of them proves less than ten.
_DOUBT, _DOUBT_OF_NEIGHBOURS = 0.7, 0.01
_NEIGHBOURS, _TYPICAL = 20, 5
_RARITY_AMONG = 1000
_WORD_CLUES = 5


@dataclass(frozen=True, slots=True)
class FilingClue:
    """Of the latest mail that had this in common with the message, how much went to the chosen folder."""

    trait: str
    """drag, thread, list, subject, sender, domain, recipient or word."""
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
    by_drag: bool = False
    """Whether one drag decided it, and not the weight of the evidence."""


class Likeness:
    """One message held against the examples. With `before`, only against those older than that one."""

    def __init__(
        self, examples: FilingExamples, tokens: Sequence[int], targets: Collection[str], before: int | None
    ) -> None:
        self._examples = examples
        self._tokens = tokens
        self._before = before
        self._settled = examples.holders(tokens, before, _LATEST)
        self._unfiled = examples.holders(tokens, before, _LATEST_UNFILED, unfiled=True)
        self._nearest = self._neighbours(examples.ids(before, _RARITY_AMONG))
        self._traits = traits = [token for token in tokens if trait_of(token) is not Trait.WORD]
        ids = {*self._nearest, *(id for t in traits for id in (*self._settled[t], *self._unfiled[t]))}
        self._weights: dict[int, float] = {}
        self._classes: dict[int, Sequence[str]] = {}
        for id, (basis, folders) in examples.labels(ids).items():
            self._weights[id] = _WEIGHTS.get(basis, 1.0)
            # On Gmail an example may have several labels. If one is a filing target, the others are ignored.
            self._classes[id] = [name for name in folders if name in targets] or folders or (STAY,)

    def choice(self, texts: Mapping[int, tuple[Trait, str]] | None = None) -> Choice:
        """With the texts of the tokens, it comes with its clues."""
        scores = self._scores()
        leader = max(scores, key=scores.__getitem__)
        if leader != STAY:
            rivals = self._examples.count_outside(leader, self._before, _ENOUGH_RIVALS)
            scores[leader] -= _COST_OF_NO_RIVALS * (1 - rivals / _ENOUGH_RIVALS)
            scores[leader] -= _COST_OF_A_MISSING_TRAIT * self._lacks_what_is_typical(leader)
        leader, *behind = sorted(scores, key=lambda name: (-scores[name], name))  # the costs may change it
        for rival in behind[:1]:
            if self._fits_too(rival, leader):
                scores[leader] = scores[rival] + _LEAD_IN_A_TIE
        odds = {name: math.exp(score) for name, score in scores.items()}
        total = sum(odds.values()) + math.exp(_HEAD_START_OF_NONE)
        best, *others = sorted(odds, key=lambda name: (-odds[name], name))
        second, second_odds = (others[0], odds[others[0]]) if others else (None, 0.0)
        clues = self._clues(best, texts) if texts else ()
        return Choice(best, odds[best] / total, second, second_odds / total, clues)

    def _neighbours(self, ids: Sequence[int]) -> dict[int, float]:
        """The examples most like it, with the share of its tokens that they have. Rare tokens count most."""
        shared: defaultdict[int, float] = defaultdict(float)
        whole = 0.0
        for token in self._tokens:
            holders = self._settled[token]
            frequency = float(len(holders))
            # Only the latest holders are kept, so the total is estimated from how closely they follow each
            # other.
            if len(holders) == _LATEST:
                frequency *= len(ids) / max(len(ids) - bisect_left(ids, holders[-1]), _LATEST)
            rarity = math.log((len(ids) + 2) / max(frequency, 1)) ** 2
            whole += rarity if holders else rarity / 2
            for id in (*holders, *self._unfiled[token]):
                shared[id] += rarity
        return {id: shared[id] / whole for id in nlargest(_NEIGHBOURS, shared, key=shared.__getitem__)}

    def _scores(self) -> dict[str, float]:
        scores: defaultdict[str, float] = defaultdict(float, {STAY: _HEAD_START_OF_STAYING})
        for trait, worth in _WORTH.items():
            histories = self._histories(trait)
            for settled, unfiled in histories:
                votes = {id: _FADING**age for age, id in enumerate(settled)} | dict.fromkeys(unfiled, 1.0)
                for name, share in self._shares(votes, _DOUBT).items():
                    scores[name] += worth * share / len(histories)
        votes = {id: likeness**2 for id, likeness in self._nearest.items()}
        for name, share in self._shares(votes, _DOUBT_OF_NEIGHBOURS).items():
            own = [id for id in self._nearest if name in self._classes[id]]
            closest = max(self._nearest[id] * min(self._weights[id], 1) for id in own)
            agreement = max(min(share, len(own) / _NEIGHBOURS) - _AGREEMENT, 0) / (1 - _AGREEMENT)
            scores[name] += _WORTH_OF_AGREEMENT * agreement
            scores[name] += _WORTH_OF_NEIGHBOURS * share + _WORTH_OF_LIKENESS * math.sqrt(closest)
        return scores

    def _histories(self, trait: Trait) -> list[tuple[list[int], list[int]]]:
        """For each of its known tokens of this trait, the settled and the unfiled examples, newest first."""
        found = [(self._settled[t], self._unfiled[t]) for t in self._traits if trait_of(t) is trait]
        found = [history for history in found if any(history)]
        if trait is Trait.THREAD and found:  # its tokens all name one thread
            settled, unfiled = ({id for history in found for id in history[side]} for side in (0, 1))
            return [(nlargest(_LATEST, settled), nlargest(_LATEST_UNFILED, unfiled))]
        return found

    def _shares(self, votes: Mapping[int, float], doubt: float) -> dict[str, float]:
        won: defaultdict[str, float] = defaultdict(float)
        total = doubt
        for id, vote in votes.items():
            total += vote * self._weights[id]
            for name in self._classes[id]:
                won[name] += vote * self._weights[id]
        return {name: weight / total for name, weight in won.items()}

    def _fits_too(self, rival: str, leader: str) -> bool:
        """Whether no evidence tells the two apart. Traits go together, so their sum overstates a lead."""
        groups = [list(self._nearest)] + [
            settled
            for trait in (Trait.THREAD, Trait.LIST, Trait.SENDER)
            for settled, _ in self._histories(trait)
        ]
        shares = [self._shares(dict.fromkeys(ids, 1.0), _DOUBT) for ids in groups]
        return all(share.get(rival, 0) >= _RIVALS_SHARE * share.get(leader, 0) for share in shares)

    def _lacks_what_is_typical(self, folder: str) -> bool:
        """Whether the folder's nearest mail all shares a list or a domain that this message does not."""
        nearest = [id for id in self._nearest if folder in self._classes[id]][:_TYPICAL]
        if len(nearest) < _TYPICAL:
            return False
        first = self._examples.tokens(nearest[0]) or ()
        lacking = {t for t in first if t not in self._settled and trait_of(t) in (Trait.LIST, Trait.DOMAIN)}
        for id in nearest[1:] if lacking else ():
            lacking.intersection_update(self._examples.tokens(id) or ())
        return bool(lacking)

    def _clues(self, folder: str, texts: Mapping[int, tuple[Trait, str]]) -> tuple[FilingClue, ...]:
        labels = self._examples.labels({id for ids in self._settled.values() for id in ids})

        def clue(trait: Trait, text: str, ids: Iterable[int]) -> FilingClue:
            went = [folder in (labels[id][1] or (STAY,)) for id in ids]
            return FilingClue(trait.name.lower(), text, sum(went), len(went))

        clues = [clue(Trait.THREAD, "", settled) for settled, _ in self._histories(Trait.THREAD) if settled]
        words: list[FilingClue] = []
        for token, (trait, text) in texts.items():
            if trait is not Trait.THREAD and self._settled[token]:
                (words if trait is Trait.WORD else clues).append(clue(trait, text, self._settled[token]))
        telling = nlargest(_WORD_CLUES, words, key=lambda word: word.in_folder / (word.seen + 1))
        return (*clues, *(word for word in telling if 2 * word.in_folder > word.seen))
