"""A machine's clock that is, or has been, ahead of the server's."""

import logging
from collections.abc import Iterable

from mailsort import clock
from mailsort.learning.filter import Filter
from mailsort.store.folders import Folder

log = logging.getLogger(__name__)

# Less than this is a time service's ordinary correction, or another account's thread at work.
_SLACK_SECONDS = 60


def possible_lead(looked_at: float, folders: Iterable[Folder]) -> float:
    """How far the machine's clock may have been ahead of the server's at the last look.

    IMAP cannot ask the time. All that is known is that the server's clock had reached the date of the
    newest mail, which is given in whole seconds. Subtract this before comparing with a server's date.
    """
    return max(looked_at - max((folder.newest_at for folder in folders), default=0) - 1, 0)


def mend_future_times(filter: Filter) -> None:
    """Once the clock has been put right, bring stored times back, and let what settled early lie again."""
    store, now = filter.store, clock.now()
    future, soon = store.future_times, now + _SLACK_SECONDS
    # If the server's dates are in the future too, it is the clock that is behind.
    if not future.exist(soon) or future.newest_received_at() > soon:
        return
    log.warning("The machine's clock has been ahead; the times that were stored meanwhile are put right.")
    with store.transaction():
        for account, message in future.settled(soon):
            filter.teacher.withdraw(message, "clock-ahead")
            store.questions.drop(message)
            store.placements.start_settling(account, message)
        future.pull_back(now)
