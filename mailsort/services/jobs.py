"""How far a long job has come, as another process sees it in the database."""

from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.imap.usage import Usage, today
from mailsort.store.backlogs import Backlogs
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
    cursors = {name: cursor for name in accounts if (cursor := Backlogs(store.sql).get(name))}
    done, total = sum(each.done for each in cursors.values()), sum(each.total for each in cursors.values())
    return JobState(done, total, list(cursors), _obstacle(store, list(cursors)))


def _obstacle(store: Store, accounts: Sequence[str]) -> str | None:
    for name in accounts:
        usage, state = Usage(), store.accounts.get(name)
        usage.count(store.traffic.bytes_on(name, today()))
        if not usage.within_budget:
            return f"{name} has downloaded as much today as its provider is likely to allow."
        if state.last_error and not state.connected:
            return state.last_error
    return None
