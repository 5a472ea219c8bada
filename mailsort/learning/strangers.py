"""The strangers' cutoff: how this person's good mail scores when it comes from someone new.

Mail that the model has learned scores far better than the next stranger's will. So one message of each recent
sender is scored as if nothing from that sender had been learned, and the cutoff lets nearly all of them in.
"""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any

from mailsort import clock
from mailsort.learning.judge import Judge
from mailsort.learning.model import Model
from mailsort.mail.parse import parse
from mailsort.scoring.method import Counts, Judgement, Lesson, Tally
from mailsort.scoring.verdict import logit
from mailsort.senders.index import site_of
from mailsort.senders.record import is_open_to_anyone
from mailsort.terms import DAY, Label

log = logging.getLogger(__name__)

_LET_IN = 0.93
_FEWEST_SENDERS, _MOST_SENDERS = 10, 60
# In log-odds. Hardly any spam scores below the first, and the starter gives most spam more than the second.
_STRICTEST, _MOST_LENIENT = -8.0, 2.0
# It is measured again when either kind's labels have changed by this share, or after this long.
_STALE_SHARE, _STALE_SECONDS = 0.15, 7 * DAY
_KEY = "stranger_cutoff"


class Strangers:
    def __init__(self, model: Model, judge: Judge) -> None:
        self._model = model
        self._judge = judge
        self._store = model.store
        self._settings = model.settings
        scoring = model.settings.scoring
        self._is_on = scoring.method == "fisher" and not scoring.sets_ham_cutoff

    def cutoff_for(self, words: Judgement) -> float | None:
        """`cutoff`, or None where it could not matter. That spares nearly all mail the looking up."""
        return self.cutoff() if _STRICTEST < words.log_odds <= _MOST_LENIENT else None

    def cutoff(self) -> float | None:
        """In log-odds. None if the config sets `ham_cutoff`, or if too few senders have written."""
        if not self._is_on:
            return None
        self.refresh()
        if (measured := (self._store.state.get(_KEY) or {}).get("log_odds")) is None:
            return None
        # The person's own counts can only make it stricter than usual, and the starter's only more lenient.
        weight = self._judge.starter_weight()
        usual = logit(self._settings.scoring.ham_cutoff)
        lowest, highest = _STRICTEST + weight * (usual - _STRICTEST), usual + weight * (_MOST_LENIENT - usual)
        return min(max(float(measured), lowest), highest)

    def refresh(self) -> None:
        """Measure it again if that is due. A transaction would keep others waiting, so call it before one."""
        store, settings = self._store, self._settings
        if not self._is_on or (store.in_transaction and store.path is not None) or self._model.is_behind:
            return
        sizes, last = store.ledger.sizes(), store.state.get(_KEY)
        basis = [self._model.method.edition, asdict(settings.scoring), settings.learning.starter]
        if (last or sizes[1] >= _FEWEST_SENDERS) and _is_stale(last, sizes, basis):
            log_odds = _high_end(list(islice(self._unlearned_scores(), _MOST_SENDERS)))
            store.state.set(_KEY, {"log_odds": log_odds, "sizes": sizes, "basis": basis, "at": clock.now()})

    def _unlearned_scores(self) -> Iterator[float]:
        """For each sender of good mail, the newest first."""
        by_sender: defaultdict[str | int, list[int]] = defaultdict(list)
        for id, address in self._store.ledger.senders(Label.HAM):
            site = site_of(address)
            by_sender[(address if is_open_to_anyone(site) else site) or id].append(id)
        for ids in by_sender.values():
            if (score := self._score_first_of(ids)) is not None:
                yield score

    def _score_first_of(self, ids: Sequence[int]) -> float | None:
        with self._model.reading() as counts:
            lessons = list(filter(None, map(self._store.ledger.lesson, ids)))
            try:
                message = parse(self._store.messages.text(ids[0]) or b"")
                return self._judge.score_each([message], _WithoutHam(counts, lessons))[0].log_odds
            except Exception as error:  # one such message must not stop all sorting
                log.warning("Message %d could not be read (%s).", ids[0], type(error).__name__)
                return None


class _WithoutHam:
    """Counts as they would be with these lessons of ham taken back."""

    def __init__(self, counts: Counts, lessons: Sequence[Lesson]) -> None:
        self._counts = counts
        self._lessons = lessons
        spam, ham = counts.totals()
        self._totals = spam, ham - sum(lesson.messages for lesson in lessons)

    def totals(self) -> Tally:
        return self._totals

    def lookup(self, tokens: Iterable[str]) -> Mapping[str, Tally]:
        wanted = set(tokens)
        known = self._counts.lookup(wanted)
        taken: Counter[str] = Counter()
        for lesson in self._lessons:
            taken.update({token: lesson.tokens[token] for token in wanted & lesson.tokens.keys()})
        left = ((token, (known[token][0], known[token][1] - taken[token])) for token in wanted & known.keys())
        return {token: tally for token, tally in left if any(tally)}


def _is_stale(last: Mapping[str, Any] | None, sizes: Tally, basis: object) -> bool:
    if last is None or last["basis"] != basis or abs(clock.now() - last["at"]) > _STALE_SECONDS:
        return True
    return any(abs(now - then) > _STALE_SHARE * then for now, then in zip(sizes, last["sizes"], strict=True))


def _high_end(scores: Sequence[float]) -> float | None:
    """The score that the next one stays below with the chance `_LET_IN`, or else the highest."""
    if len(scores) < _FEWEST_SENDERS:
        return None
    return sorted(scores)[min(math.ceil(_LET_IN * (len(scores) + 1)), len(scores)) - 1]
