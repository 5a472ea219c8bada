"""Whether the agent runs and reaches each account. It is asked each minute, so it imports little."""

from dataclasses import dataclass
from enum import StrEnum

from mailsort import clock
from mailsort.settings.schema import Account, Settings
from mailsort.store.accounts import AccountState
from mailsort.store.lock import agent_is_running
from mailsort.store.store import Store

# An account is overdue after so many polls, plus the time that one slow cycle may take.
_MISSED_POLLS, _SLOW_CYCLE_SECONDS = 3, 90


class Fault(StrEnum):
    """Why mail is not being sorted as promised, in the order in which they are looked for."""

    NO_ACCOUNT = "no-account"
    NOT_RUNNING = "not-running"
    OLDER_AGENT = "older-agent"
    ERROR = "error"
    NOT_REACHED = "not-reached"


@dataclass(frozen=True)
class AccountHealth:
    state: AccountState
    connected: bool
    reached_lately: bool
    first_run_left: int | None
    """Messages that the first run has still to read; None if it has not begun."""
    moves_waiting: int
    problem: str | None


@dataclass(frozen=True)
class AgentHealth:
    """Whether the mail is being looked after."""

    fault: Fault | None
    accounts: list[AccountHealth]
    paused: bool = False

    @property
    def at_fault(self) -> list[AccountHealth]:
        if self.fault is Fault.ERROR:
            return [account for account in self.accounts if account.problem]
        return [account for account in self.accounts if not account.reached_lately]


def probe(settings: Settings) -> AgentHealth:
    """The quick check. It neither creates nor migrates a database."""
    if not settings.accounts:
        return AgentHealth(Fault.NO_ACCOUNT, [])
    if not (settings.database.exists() and agent_is_running(settings.database)):
        return AgentHealth(Fault.NOT_RUNNING, [])
    if not (store := Store.open_if_current(settings.database)):
        return AgentHealth(Fault.OLDER_AGENT, [])
    with store:
        return agent_health(store, settings, running=True)


def agent_health(store: Store, settings: Settings, running: bool) -> AgentHealth:
    accounts = [_account_health(store, account, running) for account in settings.accounts.values()]
    faults = {
        Fault.NO_ACCOUNT: not accounts,
        Fault.NOT_RUNNING: not running,
        Fault.ERROR: any(account.problem for account in accounts),
        Fault.NOT_REACHED: not all(account.reached_lately for account in accounts),
    }
    return AgentHealth(next(filter(faults.get, faults), None), accounts, store.state.paused)


def _account_health(store: Store, account: Account, running: bool) -> AccountHealth:
    name = account.name
    state = store.accounts.get(name)
    connected = running and bool(state.connected)
    left = None if state.sort_since is None else store.folders.queue_size(name)
    lately = clock.now() - _MISSED_POLLS * account.poll_seconds - _SLOW_CYCLE_SECONDS
    # A first run notes each batch that it reads, but nothing while it lists the folders.
    reached = connected if state.last_cycle_at is None else state.last_cycle_at >= lately
    problem = state.last_error or store.moves.last_refusal(name)
    return AccountHealth(state, connected, reached, left, store.moves.open_count(name), problem)
