"""The agent: a thread for each account, so that one account's trouble does not stall the others.

The threads are daemons. Stopping at any instant is safe, so nothing waits for one that is stuck.
"""

import logging
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Event, Thread

from mailsort.agent.housekeeping import keep_house
from mailsort.agent.sorter import RunOptions
from mailsort.agent.watcher import Watcher
from mailsort.desktop.logs import describe, trace
from mailsort.desktop.notices import silenced
from mailsort.errors import ConfigError, MailsortError
from mailsort.services.jobs import JobState
from mailsort.settings.reading import load_settings
from mailsort.settings.schema import Settings
from mailsort.store.backups import back_up
from mailsort.store.lock import agent_is_running, agent_lock
from mailsort.store.store import Store

log = logging.getLogger(__name__)

_HOUSEKEEPING_SECONDS = 3600
_PATIENCE_SECONDS = 5


def run_once(settings: Settings, options: RunOptions) -> MailsortError | None:
    """One whole cycle of every account. Raises the first failure once all have had their turn.

    Returns an error if every cycle ran to its end, but a server kept new mail from one.
    """
    with _prepared(settings, options) as settings:
        failures: dict[str, MailsortError] = {}
        refusals: dict[str, MailsortError | None] = {}

        def cycle(name: str) -> None:
            try:
                refusals[name] = Watcher(settings, settings.accounts[name], options).run_once()
            except Exception as error:
                failures[name] = error if isinstance(error, MailsortError) else MailsortError(describe(error))

        for thread in [_start(cycle, name) for name in settings.accounts]:
            while thread.is_alive():
                thread.join(0.2)  # on Windows an endless join would not see Ctrl-C
        failed = [name for name in settings.accounts if name in failures]
        for name in failed[1:]:
            log.error("%s: %s", name, failures[name])
        if failed:
            raise failures[failed[0]]
        keep_house(settings)
        return next(filter(None, refusals.values()), None)


def run(settings: Settings, options: RunOptions, stop: Event, *, stop_if_refused: bool = False) -> None:
    """Until `stop` is set. A change to the config file takes effect by itself."""
    path = settings.path
    changed_at = _changed_at(path)  # before the database is checked, which takes a while
    with _prepared(settings, options) as settings:
        watchers = _Watchers(replace(options, promptly=True), lambda: changed_at != _changed_at(path))
        watchers.start(settings)
        next_chores = time.monotonic() + 10
        try:
            while not stop.wait(0.5):
                if stop_if_refused and (refusal := watchers.refusal()):
                    raise refusal
                if changed_at != (now := _changed_at(path)) and not options.dry_run:
                    settings = _reloaded(settings, watchers)
                changed_at = now
                if time.monotonic() > next_chores:
                    next_chores = time.monotonic() + _HOUSEKEEPING_SECONDS
                    _start(_keep_house, settings)
        finally:
            watchers.stop()


def ask_for_backlog(settings: Settings) -> None:
    with Store.open(settings.database) as store, store.transaction():
        for name in settings.accounts:
            store.backlogs.ask(name)


def see_through(settings: Settings, state_of: Callable[[Store], JobState], options: RunOptions) -> JobState:
    """Wait for the agent to do a job, or with none running do it here. It returns early if it is stuck."""
    with Store.open(settings.database) as store:
        last, changed_at = None, time.monotonic()
        while (state := state_of(store)).accounts:
            if not agent_is_running(settings.database):
                accounts = {name: a for name, a in settings.accounts.items() if name in state.accounts}
                run_once(replace(settings, accounts=accounts), options)
                return state_of(store)
            if state != last:
                last, changed_at = state, time.monotonic()
                options.on_progress(state.done, state.total)
            elif state.obstacle and time.monotonic() - changed_at > _PATIENCE_SECONDS:
                break
            time.sleep(0.1)
        return state


class _Watchers:
    def __init__(self, options: RunOptions, config_is_unread: Callable[[], bool]) -> None:
        self._options = options
        self._config_is_unread = config_is_unread
        self._watchers: dict[str, Watcher] = {}
        self._threads: dict[str, Thread] = {}

    def start(self, settings: Settings) -> None:
        """Replaces any watchers that are running."""
        for watcher in self._watchers.values():
            watcher.stop.set()
        self._watchers = {name: Watcher(settings, a, self._options) for name, a in settings.accounts.items()}
        for name, watcher in self._watchers.items():
            watcher.config_is_unread = self._config_is_unread
            self._threads[name] = _start(self._take_over, watcher, self._threads.get(name))

    def update(self, settings: Settings) -> None:
        """For a change that needs no new connection."""
        for watcher in self._watchers.values():
            watcher.settings = settings

    @staticmethod
    def _take_over(watcher: Watcher, predecessor: Thread | None) -> None:
        if predecessor:  # two must never move one account's mail at once
            predecessor.join()
        watcher.run()

    def refusal(self) -> MailsortError | None:
        """An error, if every account has been refused its sign-in."""
        errors = [watcher.error if watcher.refused else None for watcher in self._watchers.values()]
        return errors[0] if errors and all(errors) else None

    def stop(self) -> None:
        for watcher in self._watchers.values():
            watcher.stop.set()
        deadline = time.monotonic() + 0.7
        for thread in self._threads.values():
            thread.join(max(deadline - time.monotonic(), 0))


@contextmanager
def _prepared(settings: Settings, options: RunOptions) -> Iterator[Settings]:
    if not settings.accounts:
        raise ConfigError(f"There is no account in {settings.path}; run `mailsort setup`.")
    if options.dry_run:
        with tempfile.TemporaryDirectory(prefix="mailsort-", ignore_cleanup_errors=True) as folder:
            copy = Path(folder, "dry-run.db")
            if settings.database.exists():
                back_up(settings.database, copy)
            settings = replace(
                silenced(settings), database=copy, learning=replace(settings.learning, tune_days=0)
            )
            if options.backlog:
                ask_for_backlog(settings)
            yield settings
        return
    with Store.open(settings.database) as store:
        store.upkeep.require_intact()
    with agent_lock(settings.database):
        if options.backlog:
            ask_for_backlog(settings)
        yield settings


def _reloaded(settings: Settings, watchers: _Watchers) -> Settings:
    try:
        new = load_settings(settings.path)
    except ConfigError as error:
        log.warning("The config has changed, but the old one stays in force. %s", error)
        return settings
    if new.database != settings.database:
        log.warning("The new database will be used once the agent is started again.")
    new = replace(new, database=settings.database)
    if new != settings and replace(new, senders=settings.senders, rules=settings.rules) == settings:
        log.info(
            "The lists of senders have changed." if new.rules == settings.rules else "The rules have changed."
        )
        watchers.update(new)
    else:  # even if nothing differs: that is how `mailsort login` asks for another try
        log.info("The config has changed; connecting again.")
        watchers.start(new)
    return new


def _keep_house(settings: Settings) -> None:
    try:
        keep_house(settings)
    except Exception as error:
        log.warning("Housekeeping failed. %s", describe(error))
        trace(error)


def _changed_at(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def _start(work: Callable[..., None], *arguments: object) -> Thread:
    thread = Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread
