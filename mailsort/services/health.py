"""How the agent and the model are doing, as `status`, `doctor` and the TUI report it."""

from dataclasses import dataclass

from mailsort.settings.schema import Settings
from mailsort.store.accounts import AccountState
from mailsort.store.lock import agent_is_running
from mailsort.store.store import Store


@dataclass(frozen=True)
class AccountHealth:
    state: AccountState
    connected: bool
    first_run_left: int | None
    """Messages that the first run has still to read; None if it has not begun."""
    moves_waiting: int
    problem: str | None

    @property
    def summary(self) -> str:
        if self.first_run_left is None and not self.problem:
            return "not started"
        if self.first_run_left and self.connected:
            return f"learning, {self.first_run_left:,} to read"
        return "connected" if self.connected else "not connected"


@dataclass(frozen=True)
class Health:
    agent_running: bool
    paused: bool
    spam_labels: int
    ham_labels: int
    still_needed: str | None
    accounts: list[AccountHealth]


def still_needed(store: Store, settings: Settings) -> str | None:
    """The labels that must be learned before anything is moved, in words."""
    spam, ham = (settings.learning.min_labels - size for size in store.ledger.sizes())
    wants = [f"{spam} more spam (drag some to Spam)"] if spam > 0 else []
    wants += [f"{ham} more ham (read, answer or file some mail)"] if ham > 0 else []
    return " and ".join(wants) or None


def health(store: Store, settings: Settings) -> Health:
    running = agent_is_running(settings.database)
    accounts = []
    for name in settings.accounts:
        state = store.accounts.get(name)
        left = None if state.sort_since is None else store.folders.queue_size(name)
        problem = state.last_error or store.moves.last_refusal(name)
        accounts.append(
            AccountHealth(state, running and state.connected, left, store.moves.open_count(name), problem)
        )
    return Health(running, store.state.paused, *store.ledger.sizes(), still_needed(store, settings), accounts)
