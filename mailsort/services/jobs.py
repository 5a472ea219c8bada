"""How far a long job has come, as another process sees it in the database."""

import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.desktop.programs import NO_WINDOW
from mailsort.imap.usage import Usage, today
from mailsort.settings.schema import Settings
from mailsort.store.store import Store


@dataclass(frozen=True, slots=True)
class JobState:
    done: int
    total: int
    accounts: Sequence[str]
    """Those in which it has work left. With none, it is finished."""
    obstacle: str | None = None
    """What may be holding it up."""


def backlog_state(store: Store, accounts: Sequence[str]) -> JobState:
    cursors = {name: cursor for name in accounts if (cursor := store.backlogs.get(name))}
    done, total = sum(each.done for each in cursors.values()), sum(each.total for each in cursors.values())
    return JobState(done, total, list(cursors), _obstacle(store, list(cursors)))


def batch_state(store: Store, id: int) -> JobState:
    with store.snapshot():
        batch, accounts = store.batches.get(id), store.batches.accounts(id)
    if batch is None:
        return JobState(0, 0, [])
    refusal = batch.refusal and batch.refusal[0].upper() + batch.refusal[1:]
    return JobState(
        max(batch.total - batch.left, 0), batch.total, accounts, refusal or _obstacle(store, accounts)
    )


def start_lone_cycle(settings: Settings) -> subprocess.Popen[bytes]:
    """`mailsort run --once`, for a screen's job while no agent runs. It outlives the screen."""
    config = ["--config", str(settings.path)] if settings.path.exists() else []
    return subprocess.Popen(
        [sys.executable, "-m", "mailsort", *config, "run", "--once"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=NO_WINDOW,
    )


def _obstacle(store: Store, accounts: Sequence[str]) -> str | None:
    for name in accounts:
        usage, state = Usage(), store.accounts.get(name)
        usage.count(store.traffic.bytes_on(name, today()))
        if not usage.within_budget:
            return f"{name} has downloaded as much today as its provider is likely to allow."
        if state.last_error and not state.connected:
            return state.last_error
    return None
