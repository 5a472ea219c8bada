"""The strangers' cutoff: how this person's good mail scores when it comes from someone new.

Mail that the model has learned scores far better than the next stranger's will. So one message of each recent
sender is scored as if nothing from that sender had been learned, and the cutoff lets nearly all of them in.
"""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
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

_LET_IN = 0.9
_FEWEST_SENDERS, _MOST_SENDERS = 10, 60
# In log-odds. Hardly any spam scores below the first, and the starter gives most spam more than the second.
_STRICTEST, _MOST_LENIENT = -8.0, 2.0
# Nor is good mail held back where no spam comes: the cutoff stays this near to the lowest of the latest spam.
_BELOW_THE_SPAM = 3.0
_FEWEST_SPAM, _LATEST_SPAM = 30, 60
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
        # The starter's scores spread about half as wide as the own counts', and only it can be too strict.
        weight = self._judge.starter_weight()
        usual = logit(self._settings.scoring.ham_cutoff)
        lowest, highest = _STRICTEST * (1 - weight / 2), usual + weight * (_MOST_LENIENT - usual)
        return min(max(float(measured), lowest), highest)

    def refresh(self) -> None:
        """Measure it again if that is due. A transaction would keep others waiting, so call it before one."""
        store, settings = self._store, self._settings
        if not self._is_on or (store.in_transaction and store.path is not None) or self._model.is_behind:
            return
        sizes, last = store.ledger.sizes(), store.state.get(_KEY)
        basis = [self._model.method.edition, asdict(settings.scoring), settings.learning.starter]
        if (last or sizes[1] >= _FEWEST_SENDERS) and _is_stale(last, sizes, basis):
            measured = {"log_odds": self._measure(), "sizes": sizes, "basis": basis, "at": clock.now()}
            store.state.set(_KEY, measured)

    def _measure(self) -> float | None:
        ledger = self._store.ledger
        by_sender: defaultdict[str | int, list[int]] = defaultdict(list)
        for id, address in ledger.senders(Label.HAM):
            site = site_of(address)
            by_sender[(address if is_open_to_anyone(site) else site) or id].append(id)
        ham = self._unlearned_scores(list(by_sender.values())[:_MOST_SENDERS], Label.HAM)
        if len(ham) < _FEWEST_SENDERS:
            return None
        # The score that the next one stays below with the chance `_LET_IN`, or else the highest.
        high_end = sorted(ham)[min(math.ceil(_LET_IN * (len(ham) + 1)), len(ham)) - 1]
        spam = self._unlearned_scores(
            [[id] for id, _ in ledger.senders(Label.SPAM)[:_LATEST_SPAM]], Label.SPAM
        )
        if len(spam) < _FEWEST_SPAM:
            return high_end
        return max(high_end, min(min(spam) - _BELOW_THE_SPAM, logit(self._settings.scoring.ham_cutoff)))

    def _unlearned_scores(self, groups: Iterable[Sequence[int]], label: Label) -> list[float]:
        """Of the first message of each group, with the lessons of the whole group left out."""
        scores = []
        for ids in groups:
            with self._model.reading() as counts:
                without = _Without(counts, list(filter(None, map(self._store.ledger.lesson, ids))), label)
                try:
                    message = parse(self._store.messages.text(ids[0]) or b"")
                    scores.append(self._judge.score_each([message], without)[0].log_odds)
                except Exception as error:  # one such message must not stop all sorting
                    log.warning("Message %d could not be read (%s).", ids[0], type(error).__name__)
        return scores


class _Without:
    """Counts as they would be with these lessons taken back."""

    def __init__(self, counts: Counts, lessons: Sequence[Lesson], label: Label) -> None:
        self._counts = counts
        self._lessons = lessons
        self._label = label
        self._totals = self._less(counts.totals(), sum(lesson.messages for lesson in lessons))

    def totals(self) -> Tally:
        return self._totals

    def lookup(self, tokens: Iterable[str]) -> Mapping[str, Tally]:
        wanted = set(tokens)
        known = self._counts.lookup(wanted)
        taken: Counter[str] = Counter()
        for lesson in self._lessons:
            taken.update({token: lesson.tokens[token] for token in wanted & lesson.tokens.keys()})
        left = ((token, self._less(known[token], taken[token])) for token in wanted & known.keys())
        return {token: tally for token, tally in left if any(tally)}

    def _less(self, tally: Tally, count: int) -> Tally:
        return (tally[0] - count, tally[1]) if self._label is Label.SPAM else (tally[0], tally[1] - count)


def _is_stale(last: Mapping[str, Any] | None, sizes: Tally, basis: object) -> bool:
    if last is None or last["basis"] != basis or abs(clock.now() - last["at"]) > _STALE_SECONDS:
        return True
    return any(abs(now - then) > _STALE_SHARE * then for now, then in zip(sizes, last["sizes"], strict=True))
