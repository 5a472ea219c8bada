"""Running the agent for set-up: to learn, to preview, and on a trial database until the person agrees."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from mailsort.agent.executor import Decided
from mailsort.agent.runner import run_once
from mailsort.agent.sorter import RunOptions
from mailsort.desktop.notices import silenced
from mailsort.errors import StoreError
from mailsort.imap.folders import Layout
from mailsort.learning.filter import Filter
from mailsort.services.health import Health, health
from mailsort.services.rescue import GoodInSpam, preview_rescue
from mailsort.settings.schema import Account, Settings
from mailsort.store.backups import back_up
from mailsort.store.store import Store
from mailsort.terms import Role
from mailsort.views.output import progress

# Scoring more would keep the person waiting.
LONGEST_PREVIEW = 2000


@dataclass(frozen=True)
class Preview:
    """What mailsort knows, and what it would do with the account as it is."""

    health: Health
    unread: int
    moves: list[Decided] | None
    """Of the unread Inbox. None if that was not scored."""
    rescues: list[tuple[GoodInSpam, Role]]


def one_cycle(settings: Settings, account: Account, title: str, options: RunOptions) -> list[Decided]:
    """Returns the moves."""
    decisions: list[Decided] = []
    with progress(title) as report:
        options = replace(options, on_progress=report, on_decision=decisions.append)
        run_once(replace(silenced(settings), accounts={account.name: account}), options)
    return [decided for decided in decisions if decided.destination in (Role.SPAM, Role.UNSURE)]


def health_of(settings: Settings) -> Health:
    with Store.open(settings.database) as store:
        return health(store, settings)


def preview(settings: Settings, account: Account, unread: int) -> Preview:
    """Moves nothing."""
    state, moves = health_of(settings), None
    if state.ready and unread <= LONGEST_PREVIEW:
        options = RunOptions(dry_run=True, backlog=True)
        moves = one_cycle(settings, account, "Scoring", options) if unread else []
    with Store.open(settings.database) as store:
        return Preview(state, unread, moves, preview_rescue(Filter(store, settings), account.name))


class TrialRun:
    """Learns into a copy of the database, and changes nothing on the server."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._previews: dict[tuple[object, ...], Preview] = {}
        self.database: Path | None = None

    def preview(self, settings: Settings, account: Account, layout: Layout, unread: int) -> Preview:
        folders = (layout.spam, layout.unsure, layout.sent, layout.archives)
        if folders not in self._previews:  # other folders teach other labels
            self.database = Path(tempfile.mkdtemp(dir=self._folder), settings.database.name)
            if settings.database.exists():
                back_up(settings.database, self.database)
            settings = replace(
                settings, database=self.database, learning=replace(settings.learning, tune_days=0)
            )
            one_cycle(settings, account, "Learning", RunOptions(learn_only=True))
            self._previews = {folders: preview(settings, account, unread)}
        return self._previews[folders]

    def keep(self, settings: Settings) -> None:
        """As the first database, so that no mail is downloaded twice. One in use may have moved on."""
        if self.database and not settings.database.exists():
            settings.database.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            back_up(self.database, settings.database)


@contextmanager
def open_trial(settings: Settings) -> Iterator[TrialRun]:
    # Beside the database: the system's temporary folder may be small, or in memory.
    parent = settings.database.parent
    try:
        parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder = tempfile.TemporaryDirectory(prefix="trial-", dir=parent, ignore_cleanup_errors=True)
    except OSError as error:
        raise StoreError(
            f"{parent} cannot be written ({error.strerror}); choose another database."
        ) from error
    with folder as name:
        yield TrialRun(Path(name))
