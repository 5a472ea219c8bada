"""Noticing a very large drag. It may be a slip, or teach more than the person meant."""

from dataclasses import dataclass

from mailsort import clock
from mailsort.store.label_history import Dragged
from mailsort.store.store import Store
from mailsort.terms import DAY, Label

_FEWEST_MESSAGES = 20
# A client moves a large selection in parts, and the agent may look in between.
_LONGEST_PAUSE = 300
_OFFERED_FOR = 7 * DAY
_TOLD = "large_drag_told_up_to"


@dataclass(frozen=True, slots=True)
class LargeDrag:
    label: Label
    messages: tuple[Dragged, ...]
    """Oldest first."""

    @property
    def began_at(self) -> float:
        return self.messages[0].at

    @property
    def ended_at(self) -> float:
        return self.messages[-1].at


def latest_large_drag(store: Store) -> LargeDrag | None:
    """Of the last week. A message that has been given another label since is no longer part of it."""
    runs: dict[Label, list[Dragged]] = {label: [] for label in Label}
    latest: list[Dragged] = []
    for it in store.label_history.dragged(clock.now() - _OFFERED_FOR):
        if runs[it.label] and it.at - runs[it.label][-1].at > _LONGEST_PAUSE:
            runs[it.label] = []
        runs[it.label].append(it)
        if len(runs[it.label]) >= _FEWEST_MESSAGES:
            latest = runs[it.label]
    return LargeDrag(latest[0].label, tuple(latest)) if latest else None


def fresh_large_drag(store: Store) -> LargeDrag | None:
    """The latest, unless the person has been told of it."""
    drag = latest_large_drag(store)
    if drag is None or drag.began_at <= (store.state.get(_TOLD) or 0):
        return None
    store.state.set(_TOLD, drag.ended_at)
    return drag
