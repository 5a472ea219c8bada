"""Keeping one account sorted: waiting for mail, and connecting again after trouble."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from threading import Event

from mailsort.agent.retries import Retries
from mailsort.agent.sorter import RunOptions, Sorter
from mailsort.desktop.credentials import credentials_for, secret_stamp
from mailsort.desktop.logs import describe, trace
from mailsort.desktop.notices import announce
from mailsort.errors import MailsortError, SecretUnavailableError, ServerError, SignInError
from mailsort.imap.connect import connect
from mailsort.imap.refusals import HungUpError, RefusedError
from mailsort.imap.session import Session
from mailsort.imap.usage import Usage, today
from mailsort.learning.filter import Filter
from mailsort.services.account_names import mailbox_name
from mailsort.settings.schema import Account, Settings
from mailsort.store.store import Store

log = logging.getLogger(__name__)

# With the 30-second timeout, a dead connection is noticed within a minute.
IDLE_ROUND_SECONDS = 25
# How soon a stop, or a request from the TUI, is noticed.
CHECK_SECONDS = 0.4
# A single cycle waits out this many refusals in a row, if each wait is short. Its caller decides on more.
_ONCE_RETRIES, _ONCE_WAIT_SECONDS = 2, 30
# Each message that makes the server hang up costs a connection to find.
_ONCE_HANG_UPS = 5
# Less than this is not worth a write to the database.
_UNSAVED_BYTES = 1_000_000


class _Stopped(BaseException):
    """Ends a long first run between two batches."""


class Watcher:
    def __init__(self, settings: Settings, account: Account, options: RunOptions) -> None:
        self.settings = settings
        """May be replaced while it runs, by settings with the same account and scoring."""
        self.config_is_unread: Callable[[], bool] = lambda: False
        """Whether the file has changed, so that `settings` is about to be replaced or `stop` set."""
        self.stop = Event()
        self.error: MailsortError | None = None
        """Why it is not sorting."""
        self._account = account
        self._options = options
        self._expires_at = math.inf
        self._retries = Retries()
        self._announced: set[str] = set()
        self._usage = Usage()
        self._usage.wait_out = self._wait_out
        self._saved_bytes = 0
        self._tried_secret = secret_stamp(account)

    @property
    def refused(self) -> bool:
        """Whether its sign-in has failed for a reason that will not pass."""
        return isinstance(self.error, SignInError) and self._retries.lasting

    def run_once(self) -> ServerError | None:
        """Returns an error if the cycle ran to its end, but the server kept new mail from it."""
        while True:
            try:
                with suppress(_Stopped), self._connected() as (session, store):
                    self._cycle(sorter := self._sorter(session, store), session, store)
                    sorter.finish_jobs()
                    session.wire.require_ready()
                    if sorter.cannot_read_new_mail():
                        return ServerError(store.accounts.get(self._account.name).last_error)
                return None
            except Exception as error:
                delay = self._note_failure(error)
                passing = isinstance(error, RefusedError) and error.passing
                tries = _ONCE_HANG_UPS if isinstance(error, HungUpError) else _ONCE_RETRIES
                if not passing or self._retries.failures > tries or delay > _ONCE_WAIT_SECONDS:
                    raise
                self._wait_to_retry(error, delay)

    def run(self) -> None:
        """Until `stop` is set, whatever goes wrong."""
        while not self.stop.is_set():
            try:
                with suppress(_Stopped), self._connected() as (session, store):
                    log.info("%s: watching %s", self._account.name, self._account.host)
                    self._watch(session, store)
            except Exception as error:
                delay = self._note_failure(error)
                if self._retries.lasting:
                    self._announce(error)
                self._wait_to_retry(error, delay)

    def _note_failure(self, error: Exception) -> float:
        """Returns how long to wait."""
        self.error = error if isinstance(error, MailsortError) else MailsortError(describe(error))
        trace(error)
        # On a connection of its own, since the trouble may be with the last one.
        with suppress(MailsortError, OSError), Store.open(self.settings.database) as store:
            # A mailbox that was never reached must not replace what is known of another.
            if store.accounts.get(self._account.name).sort_since is None:
                self._register(store)
            store.accounts.note_error(self._account.name, str(self.error))
            self._save_usage(store)
        return self._retries.failed(error)

    def _announce(self, error: Exception) -> None:
        kind, title = "error", "mailsort has stopped sorting"
        if isinstance(error, SignInError | SecretUnavailableError):
            kind, title = "sign-in", "mailsort cannot sign in"
        if kind not in self._announced:
            self._announced.add(kind)
            announce(self.settings, kind, title, f"{self._account.name}: {self.error}")

    def _wait_to_retry(self, error: Exception, delay: float) -> None:
        self._log_wait(self.error or error, delay)
        has_file = self._account.password_file or (self._account.oauth and self._account.oauth.token_file)
        if not (has_file and isinstance(error, SignInError | SecretUnavailableError)):
            self.stop.wait(delay)
            return
        stamp, until = self._tried_secret, time.monotonic() + delay
        while time.monotonic() < until and secret_stamp(self._account) == stamp and not self.stop.wait(1):
            pass  # a mended file is tried at once

    def _wait_out(self, error: RefusedError, tries: int) -> bool:
        if (delay := self._retries.wait_in_place(error, tries)) is None:
            return False
        self._log_wait(error, delay)
        return not self.stop.wait(delay)

    def _log_wait(self, error: Exception, delay: float) -> None:
        log.warning("%s: %s. Next try in %.0f s.", self._account.name, str(error).rstrip("."), delay)

    @contextmanager
    def _connected(self) -> Iterator[tuple[Session, Store]]:
        name = self._account.name
        with Store.open(self.settings.database) as store:
            self._saved_bytes = store.traffic.bytes_on(name, today())
            self._usage.count(max(self._saved_bytes - self._usage.bytes_today, 0))
            self._tried_secret = secret_stamp(self._account)
            credentials = credentials_for(self._account)
            # Renewing the OAuth tokens rewrites the secret's file, and that is no new secret to try.
            if self._account.oauth:
                self._tried_secret = secret_stamp(self._account)
            with connect(self._account, credentials, self._usage) as session:
                self._expires_at = _renewal_time(credentials.expires_at)
                self._register(store)
                store.accounts.note_connected(name, True)
                yield session, store
            store.accounts.note_connected(name, False)

    def _register(self, store: Store) -> None:
        store.accounts.register(self._account.name, mailbox_name(self._account))

    def _save_usage(self, store: Store) -> None:
        by_others = max(store.traffic.bytes_on(self._account.name, today()) - self._saved_bytes, 0)
        self._usage.count(by_others)  # such as a survey, which has a connection of its own
        self._saved_bytes += by_others
        unsaved = abs(self._usage.bytes_today - self._saved_bytes)
        if unsaved >= _UNSAVED_BYTES or (unsaved and not self._usage.within_budget):
            self._saved_bytes = self._usage.bytes_today
            store.traffic.note(self._account.name, today(), self._saved_bytes)

    def _sorter(self, session: Session, store: Store) -> Sorter:
        def on_progress(done: int, total: int) -> None:
            store.accounts.note_reached(self._account.name)
            self._save_usage(store)
            self._retries.progressed()
            self._options.on_progress(done, total)
            if self.stop.is_set():
                raise _Stopped

        options = replace(self._options, on_progress=on_progress)
        return Sorter(session, Filter(store, self.settings), self._account, options)

    def _cycle(self, sorter: Sorter, session: Session, store: Store) -> None:
        sorter.cycle()
        session.wire.require_ready()
        self._save_usage(store)
        self.error = None
        self._retries.worked()
        self._announce_recovery(store)

    def _announce_recovery(self, store: Store) -> None:
        if store.accounts.get(self._account.name).last_error:
            # An error that does not stop sorting is announced by the cycle. Remember it, to announce the
            # recovery.
            self._announced = {"problem"}
        elif self._announced:
            self._announced.clear()
            announce(self.settings, "recovered", "mailsort is sorting again", f"{self._account.name} works.")

    def _watch(self, session: Session, store: Store) -> None:
        settings, sorter, next_cycle = self.settings, self._sorter(session, store), 0.0
        while not self.stop.is_set() and time.time() < self._expires_at:
            if self.config_is_unread():  # a rule must hold for mail that comes a moment after it
                self.stop.wait(0.05)
                continue
            if settings is not self.settings:
                settings, sorter, next_cycle = self.settings, self._sorter(session, store), 0.0
            last_request = store.moves.newest_request()
            # The wall clock runs on during sleep, so waking leads straight to a cycle.
            if not 0 < next_cycle - time.time() <= self._account.poll_seconds:
                self._cycle(sorter, session, store)
                next_cycle = time.time() + self._account.poll_seconds
            else:
                sorter.check_inbox()
                session.wire.require_ready()
                self._announce_recovery(store)
            if sorter.has_work():
                sorter.work()
                continue
            self._wait(sorter, session, store, last_request, min(next_cycle, self._expires_at))

    def _wait(self, sorter: Sorter, session: Session, store: Store, last_request: int, until: float) -> None:
        def wanted() -> bool:
            due = not 0 < until - time.time() <= self._account.poll_seconds
            asked = store.moves.newest_request() != last_request or sorter.has_work()
            return due or asked or self.stop.is_set()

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
