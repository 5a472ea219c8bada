"""Keeping one account sorted: waiting for mail, and connecting again after trouble."""

import logging
import math
import random
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event

from mailsort.agent.sorter import RunOptions, Sorter
from mailsort.desktop.credentials import credentials_for
from mailsort.desktop.notices import notify
from mailsort.errors import MailsortError, SecretUnavailableError, SignInError, StoreError
from mailsort.imap.connect import connect
from mailsort.imap.session import Session
from mailsort.learning.filter import Filter
from mailsort.settings.schema import Account, Settings
from mailsort.store.store import Store

log = logging.getLogger(__name__)

# With the 30-second timeout, a dead connection is noticed within a minute.
IDLE_ROUND_SECONDS = 25
# How soon a stop, or a request from the TUI, is noticed.
CHECK_SECONDS = 0.4


def retry_seconds(error: Exception, failures: int) -> float:
    """How long to wait after this many failures in a row."""
    first, longest = 1, 60
    if isinstance(error, SignInError):  # providers lock an account after a few refusals
        first, longest = 300, 6 * 3600
    elif isinstance(error, SecretUnavailableError):  # each try may raise a prompt
        first, longest = 5, 300
    return float(min(first * 2 ** min(failures - 1, 20), longest) * random.uniform(1, 1.2))


class Watcher:
    def __init__(self, settings: Settings, account: Account, options: RunOptions) -> None:
        self._settings = settings
        self._account = account
        self._options = options
        self._backlog = options.backlog
        self._expires_at = math.inf
        self.stop = Event()
        self.error: MailsortError | None = None
        """Why it is not connected."""

    def run_once(self) -> None:
        with self._connected() as (sorter, _, _):
            self._cycle(sorter)

    def run(self) -> None:
        """Until `stop` is set, whatever goes wrong."""
        failures = 0
        while not self.stop.is_set():
            began = time.monotonic()
            try:
                with self._connected() as (sorter, session, store):
                    log.info("%s: watching %s", self._account.name, self._account.host)
                    self._watch(sorter, session, store)
            except Exception as error:
                worked = self.error is None and time.monotonic() - began > 5
                failures = 1 if worked or (failures and type(error) is not type(self.error)) else failures + 1
                self._wait_after(error, failures)

    def _wait_after(self, error: Exception, failures: int) -> None:
        name, delay = self._account.name, retry_seconds(error, failures)
        if isinstance(error, MailsortError):
            self.error = error
        else:
            self.error = unexpected(error)
        log.warning("%s: %s Next try in %.0f s.", name, str(self.error).rstrip(".") + ".", delay)
        if (
            failures == 1
            and self._settings.notify
            and isinstance(error, SignInError | SecretUnavailableError)
        ):
            notify("mailsort cannot sign in", f"{name}: {error}")
        self.stop.wait(delay)

    @contextmanager
    def _connected(self) -> Iterator[tuple[Sorter, Session, Store]]:
        account = self._account
        with Store.open(self._settings.database) as store:
            store.accounts.register(account.name, f"{account.username} at {account.host}".lower())
            try:
                filter = Filter(store, self._settings)
                credentials = credentials_for(account)
                with connect(account, credentials) as session:
                    self._expires_at = _renewal_time(credentials.expires_at)
                    store.accounts.note_connected(account.name, True)
                    yield Sorter(session, filter, account, self._options), session, store
                store.accounts.note_connected(account.name, False)
            except MailsortError as error:
                if not isinstance(error, StoreError):
                    with suppress(StoreError):
                        store.accounts.note_error(account.name, str(error))
                raise

    def _cycle(self, sorter: Sorter) -> None:
        sorter.cycle()
        if self._backlog:
            sorter.sort_backlog()
            self._backlog = False
        self.error = None

    def _watch(self, sorter: Sorter, session: Session, store: Store) -> None:
        next_cycle = 0.0
        while not self.stop.is_set() and time.time() < self._expires_at:
            last_request = store.moves.newest_request()
            # The wall clock runs on during sleep, so waking leads straight to a cycle.
            if not 0 < next_cycle - time.time() <= self._account.poll_seconds:
                self._cycle(sorter)
                next_cycle = time.time() + self._account.poll_seconds
            else:
                sorter.glance()
            self._wait(sorter, session, store, last_request, min(next_cycle, self._expires_at))

    def _wait(self, sorter: Sorter, session: Session, store: Store, last_request: int, until: float) -> None:
        def wanted() -> bool:
            due = not 0 < until - time.time() <= self._account.poll_seconds
            return due or self.stop.is_set() or store.moves.newest_request() != last_request

        heard = False
        while not wanted():
            check_seconds = max(min(CHECK_SECONDS, until - time.time()), 0.01)
            if not session.can("IDLE"):
                self.stop.wait(check_seconds)
            # IDLE is only a hint, so the Inbox itself is asked before every round.
            elif sorter.inbox_has_news():
                return
            else:
                if heard:  # a false alarm, which must not become a busy loop
                    self.stop.wait(check_seconds)
                heard = session.idle(IDLE_ROUND_SECONDS, wanted, check_seconds)


def _renewal_time(expires_at: float | None) -> float:
    """A session ends with its token, so a new one is begun shortly before."""
    if expires_at is None:
        return math.inf
    now = time.time()
    return now + max((expires_at - now) * 0.9, 1)


def unexpected(error: Exception) -> MailsortError:
    """Names where a bug struck, but not its message, which may quote mail."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    where = f" in {trace.tb_frame.f_globals['__name__']} at line {trace.tb_lineno}" if trace else ""
    return MailsortError(f"An unexpected {type(error).__name__} was raised{where}; please report it.")
