"""What the agent does now and then, for all accounts at once."""

import logging
import multiprocessing

from mailsort import clock
from mailsort.learning.filter import Filter
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import DAY

log = logging.getLogger(__name__)

_REMEMBERED_DAYS = 90


def remembered_since(settings: Settings) -> float:
    """Every message first seen since then is still known, however soon decisions are dropped."""
    return clock.now() - max(settings.retention.decision_days, _REMEMBERED_DAYS) * DAY


def keep_house(settings: Settings) -> None:
    """Prune and tune, where either is due."""
    with Store.open(settings.database) as store:
        if _is_due(store, "pruned_at", days=1):
            Filter(store, settings).upkeep.prune()
            store.upkeep.prune(
                clock.now() - settings.retention.decision_days * DAY, remembered_since(settings)
            )
        if settings.learning.tune_days and _is_due(store, "tuned_at", settings.learning.tune_days):
            # In a process of its own, so that the search's memory goes back to the system.
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                log.info("%s", pool.apply(_retune, (settings,)))


def _is_due(store: Store, key: str, days: float) -> bool:
    """Also starts the next interval, so that a chore which fails is not tried without end."""
    now = clock.now()
    if abs(now - (store.state.get(key) or 0)) < days * DAY:
        return False
    store.state.set(key, now)
    return True


def _retune(settings: Settings) -> str:
    from mailsort.lab.tuning import retune

    return retune(settings)
