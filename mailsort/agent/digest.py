"""Adding the report to the Inbox, once for each period. The server is the record, so two machines agree."""

import logging
import random
import time
from collections.abc import Callable, Iterable
from datetime import date, timedelta

from mailsort import clock
from mailsort.agent.intake import download_texts
from mailsort.imap.folders import Layout
from mailsort.imap.mailbox import INBOX, Mailbox, Search
from mailsort.imap.refusals import RefusedError
from mailsort.mail.digest_mark import marked, message_id_for
from mailsort.settings.schema import Account, Settings
from mailsort.store.store import Store
from mailsort.terms import DAY

log = logging.getLogger(__name__)

Composer = Callable[[Store, Settings, Account, float], bytes]
"""Writes the message for one account, on what has happened since a time."""

# A day's digest comes in the morning, and a week's on Monday morning.
_MORNING = 6 * 3600
# IMAP has no lock, so two machines could both add the digest. Each waits a random time, then checks again.
LONGEST_PAUSE = 3.0
_PERIODS_KEPT = 10


def period_at(moment: float, how_often: str) -> str:
    day = date.fromtimestamp(moment - _MORNING)
    return f"{how_often}-{day - timedelta(day.weekday() if how_often == 'weekly' else 0)}"


def note_digests(store: Store, account: str, periods: Iterable[str]) -> None:
    """Remember that these have come, in case the person deletes them."""
    if new := [period for period in periods if period not in _come(store, account)]:
        with store.transaction():
            store.state.set(f"digests:{account}", [*_come(store, account), *new][-_PERIODS_KEPT:])


def _come(store: Store, account: str) -> list[str]:
    return list(store.state.get(f"digests:{account}") or ())


class Digest:
    def __init__(
        self, mailbox: Mailbox, store: Store, settings: Settings, account: Account, compose: Composer
    ) -> None:
        self._mailbox = mailbox
        self._store = store
        self._settings = settings
        self._account = account
        self._compose = compose
        self._drafts: dict[str, bytes] = {}
        self.problem: str | None = None

    def add_if_due(self, layout: Layout) -> None:
        store, account = self._store, self._account
        period = period_at(clock.now(), account.digest)
        if period in _come(store, account.name):
            self.problem = None
        else:
            try:
                self._add_unless_there(period, layout)
            except RefusedError as error:
                if error.passing:
                    raise
                self.problem = f"The digest cannot be added. {error}"
            else:
                self.problem = None
                note_digests(store, account.name, [period])

    def _add_unless_there(self, period: str, layout: Layout) -> None:
        # One that was refused is offered again at each cycle, with no new search of every folder.
        if period not in self._drafts:
            if any(self._holds(folder, period) for folder in layout.roles):
                return
            since = clock.now() - DAY * (7 if self._account.digest == "weekly" else 1)
            self._drafts = {
                period: marked(self._compose(self._store, self._settings, self._account, since), period)
            }
            time.sleep(random.uniform(0, LONGEST_PAUSE))
        if not self._holds(INBOX, period):
            self._mailbox.append(INBOX, self._drafts[period])
            log.info("%s: added the digest %s", self._account.name, period)

    def _holds(self, folder: str, period: str) -> bool:
        try:
            if not self._mailbox.open(folder).size:
                return False
            uids = self._mailbox.search(Search(message_id=message_id_for(period)))
        except RefusedError as error:
            if error.passing or folder == INBOX:
                raise
            return False
        return bool(uids) and period in download_texts(self._mailbox, uids[:50]).digests.values()
