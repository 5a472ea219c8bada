"""What the agent does now and then, for all accounts at once."""

import logging

from mailsort import clock
from mailsort.learning.filter import Filter
from mailsort.settings.schema import Settings
from mailsort.store.expiry import Tie
from mailsort.store.migration import kept_copies
from mailsort.store.store import Store
from mailsort.terms import DAY

log = logging.getLogger(__name__)

_REMEMBERED_DAYS = 90
_MIGRATION_COPY_DAYS = 30
_SENT_IDS_KEPT = 20_000
# A text is needed to unlearn, to explain, and while the message may yet be scored or earn a label.
_KEEP_THE_TEXT = (
    Tie.LABEL,
    Tie.DECISION,
    Tie.QUESTION,
    Tie.COPY_NOT_YET_PLANNED,
    Tie.COPY_IN_UNSURE,
    Tie.COPY_SETTLING,
)
# A message in the Inbox, Unsure or Spam stays known, or it could be sorted a second time.
_KEEP_THE_MESSAGE = (Tie.TEXT, Tie.MOVE, Tie.EVENT, Tie.COPY_IN_A_SORTED_FOLDER)


def remembered_since(settings: Settings) -> float:
    """Every message first seen since then is still known, however soon decisions are dropped."""
    return clock.now() - max(settings.retention.decision_days, _REMEMBERED_DAYS) * DAY


def keep_house(settings: Settings) -> None:
    """Prune and tune, where either is due."""
    with Store.open(settings.database) as store:
        if _is_due(store, "pruned_at", days=1):
            Filter(store, settings).upkeep.prune()
            _drop_old_records(store, settings)
        if settings.learning.tune_days and _is_due(store, "tuned_at", settings.learning.tune_days):
            import multiprocessing

            # In a process of its own, so that the search's memory goes back to the system.
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                log.info("%s", pool.apply(_retune, (settings,)))


def _drop_old_records(store: Store, settings: Settings) -> None:
    now = clock.now()
    store.expiry.drop_history(now - settings.retention.decision_days * DAY)
    store.expiry.end_settling(remembered_since(settings))
    store.expiry.drop_texts(unless=_KEEP_THE_TEXT)
    store.expiry.drop_messages(remembered_since(settings), unless=_KEEP_THE_MESSAGE)
    store.correspondents.keep_newest_sent_ids(_SENT_IDS_KEPT)
    for copy in kept_copies(settings.database):
        if copy.stat().st_mtime < now - _MIGRATION_COPY_DAYS * DAY:
            copy.unlink()


def _is_due(store: Store, key: str, days: float) -> bool:
    """Also starts the next interval, so that a chore which fails is not tried without end."""
    now = clock.now()
    if abs(now - (store.state.get(key) or 0)) < days * DAY:
        return False
    store.state.set(key, now)
    return True


def _retune(settings: Settings) -> str:
    from mailsort.services.tuning.trials import retune

    return retune(settings)
