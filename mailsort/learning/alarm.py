"""The health alarm: signs that sorting has gone wrong, and the likely cause."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean
from typing import NamedTuple

from mailsort import clock
from mailsort.learning.contradictions import Contradiction
from mailsort.learning.large_drag import latest_large_drag
from mailsort.store.label_history import Labelled, VerdictOutcome
from mailsort.store.store import Store
from mailsort.terms import DAY, Label, Source, Verdict

_VERDICTS_READ = 500
_SPAM_WINDOW, _UNSURE_WINDOW = 20, 40
_FEWEST_EARLIER = 20
_RUN, _RUN_DAYS = 10, 3
# How long an alarm lasts with no news, and how far before it a cause is sought.
_RECENT = 7 * DAY
# It takes this many labels that contradicted a verdict to name them as the cause.
_SUSPECTS = 5


class AlarmKind(StrEnum):
    CATCHES_COLLAPSED = "catches-collapsed"
    """Only `count` of the last `total` spam were caught."""
    UNSURE_CLIMBING = "unsure-climbing"
    """`count` of the last `total` messages were unsure."""
    CONTRADICTIONS = "contradictions"
    """Of `total` messages lately kept or found in Spam, `count` looked like the other kind."""


class Cause(StrEnum):
    SPAM_KEPT = "spam-kept"
    """Spam is read and left, or filed."""
    HAM_JUNKED = "ham-junked"
    """Good mail is put in Spam."""
    CORRECTIONS = "corrections"
    """Many stated labels overturned sure verdicts, as a slip with many messages selected does."""
    NEW_MAIL = "new-mail"
    """No lesson is to blame."""


@dataclass(frozen=True, slots=True)
class Alarm:
    kind: AlarmKind
    cause: Cause
    since: float
    """When the trouble, or the lessons blamed for it, began."""
    count: int
    total: int
    lessons: int
    """The labels given since then that can be taken back: stated ones too if corrections are the cause."""


class _Symptom(NamedTuple):
    kind: AlarmKind
    since: float
    seen: int
    total: int
    cause: Cause | None = None


def current_alarm(store: Store) -> Alarm | None:
    history = store.label_history
    with store.snapshot():
        # Junking mail that had been wanted, or a flood, does not show that spam was missed.
        drag = latest_large_drag(store)
        reset_at = max(store.state.get("alarm_reset_at") or 0, drag.ended_at if drag else 0)
        verdicts = history.latest_verdicts(_VERDICTS_READ)
        symptom = (
            _collapse(verdicts, reset_at)
            or _unsure_climb(verdicts, reset_at)
            or _run_of_contradictions(store, reset_at)
        )
        if symptom is None:
            return None
        labels = [it for it in history.labels(symptom.since - _RECENT) if it.source is not Source.FIRST_RUN]
    cause, since = (symptom.cause, symptom.since) if symptom.cause else _blame(labels, symptom.since)
    lessons = sum(it.at >= since and (it.source.quiet or cause is Cause.CORRECTIONS) for it in labels)
    return Alarm(symptom.kind, cause, since, symptom.seen, symptom.total, lessons)


def fresh_alarm(store: Store) -> Alarm | None:
    """The alarm, unless one of its kind has been standing in the last few days."""
    if (alarm := current_alarm(store)) is None:
        return None
    key = f"alarm_seen_at:{alarm.kind}"
    with store.transaction():
        quiet_for = abs(clock.now() - (store.state.get(key) or 0))
        if quiet_for > DAY / 2:
            store.state.set(key, clock.now())
    return alarm if quiet_for > _RUN_DAYS * DAY else None


def reset_alarm(store: Store) -> None:
    """The person has acted: only what happens from now on can raise an alarm."""
    store.state.set("alarm_reset_at", clock.now())


def _collapse(verdicts: Sequence[VerdictOutcome], reset_at: float) -> _Symptom | None:
    """Spam comes in waves, so a fall in catches counts only where the missed mail is known to be spam."""
    spam = [it for it in verdicts if _is_spam(it)]
    last = _latest_if_worse(spam, _SPAM_WINDOW, (Verdict.HAM, Verdict.UNSURE), reset_at)
    caught = sum(it.verdict is Verdict.SPAM for it in last)
    return _Symptom(AlarmKind.CATCHES_COLLAPSED, last[0].at, caught, len(last)) if last else None


def _is_spam(it: VerdictOutcome) -> bool:
    if it.label or it.doubted:
        return it.label is Label.SPAM or (it.label is None and it.doubted is Label.HAM)
    return it.verdict is Verdict.SPAM


def _unsure_climb(verdicts: Sequence[VerdictOutcome], reset_at: float) -> _Symptom | None:
    last = _latest_if_worse(verdicts, _UNSURE_WINDOW, (Verdict.UNSURE,), reset_at)
    unsure = [it for it in last if it.verdict is Verdict.UNSURE]
    return _Symptom(AlarmKind.UNSURE_CLIMBING, unsure[0].at, len(unsure), len(last)) if last else None


def _latest_if_worse(
    verdicts: Sequence[VerdictOutcome], window: int, bad: Collection[Verdict], reset_at: float
) -> Sequence[VerdictOutcome]:
    """The last `window`, if their share of bad verdicts is up by a half on those before. Otherwise none."""
    earlier, last = verdicts[:-window], verdicts[-window:]
    if len(earlier) < _FEWEST_EARLIER or last[0].at <= reset_at or last[-1].at < clock.now() - _RECENT:
        return ()
    usually, lately = (fmean(it.verdict in bad for it in part) for part in (earlier, last))
    return last if lately - usually >= 0.5 else ()


def _run_of_contradictions(store: Store, reset_at: float) -> _Symptom | None:
    """Far more open questions in the last few days than is usual for this person."""
    periods, began_at = 5, clock.now() - _RUN_DAYS * DAY
    asked = store.questions.open(since=began_at - periods * _RUN_DAYS * DAY)
    # Vetting asks all its questions at once, of mail from long ago.
    asked = [it for it in asked if it.account and it.source is not Source.FIRST_RUN]
    asked = [it for it in asked if it.reason != Contradiction.LIKELY_HAM]  # these answer themselves
    run = [it for it in asked if it.asked_at > max(began_at, reset_at)]
    if len(run) < max(_RUN, 3 * (len(asked) - len(run)) / periods):
        return None
    since = run[0].asked_at
    believed = sum(
        it.source.quiet and it.source is not Source.FIRST_RUN for it in store.label_history.labels(since)
    )
    [(label, count)] = Counter(it.label for it in run).most_common(1)
    cause = Cause.SPAM_KEPT if label is Label.HAM else Cause.HAM_JUNKED
    return _Symptom(AlarmKind.CONTRADICTIONS, since, count, len(run) + believed, cause)


def _blame(labels: Sequence[Labelled], since: float) -> tuple[Cause, float]:
    """The kind of lesson that most often overturned a verdict, and when the first of them was learned."""
    suspects = [(cause, it.at) for it in labels if (cause := _suspicion(it, since))]
    for cause, count in Counter(cause for cause, _ in suspects).most_common(1):
        if count >= _SUSPECTS:
            return cause, min(since, *(at for kind, at in suspects if kind is cause))
    return Cause.NEW_MAIL, since


def _suspicion(it: Labelled, trouble_began_at: float) -> Cause | None:
    if it.verdict is None or it.verdict.value == it.label.value:
        return None
    # Corrections made after the trouble began are the person's repair, and cannot be its cause.
    if not it.source.quiet:
        return Cause.CORRECTIONS if it.verdict is not Verdict.UNSURE and it.at <= trouble_began_at else None
    if it.label is Label.HAM:
        return Cause.SPAM_KEPT if it.counted or it.verdict is Verdict.SPAM else None
    return Cause.HAM_JUNKED if it.verdict is Verdict.HAM else None
