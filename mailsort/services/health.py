"""How the agent and the learning are doing, as `status`, `doctor` and the TUI report it."""

from dataclasses import dataclass

from mailsort.learning.alarm import Alarm, current_alarm
from mailsort.learning.judge import can_sort
from mailsort.learning.large_drag import LargeDrag, latest_large_drag
from mailsort.learning.starter import starter_is_on, starter_weight
from mailsort.services.account_data import StoredAccount, removed_accounts
from mailsort.services.floods import Flood, current_flood
from mailsort.services.liveness import AccountHealth, AgentHealth, agent_health
from mailsort.services.waiting import Waiting, waiting
from mailsort.settings.schema import Settings
from mailsort.store.lock import agent_is_running
from mailsort.store.store import Store


@dataclass(frozen=True)
class Health:
    agent: AgentHealth
    agent_running: bool
    spam_labels: int
    ham_labels: int
    ready: bool
    """Whether enough is known for mail to be moved."""
    min_labels: int
    waiting: Waiting
    starter: bool
    """Whether it still has a say."""
    alarm: Alarm | None
    large_drag: LargeDrag | None
    flood: Flood | None
    removed_accounts: list[StoredAccount]
    """Out of the config, but still in the database."""

    @property
    def accounts(self) -> list[AccountHealth]:
        return self.agent.accounts

    @property
    def paused(self) -> bool:
        return self.agent.paused


def health(store: Store, settings: Settings) -> Health:
    running = agent_is_running(settings.database)
    with store.snapshot():
        spam, ham = store.ledger.sizes()
        return Health(
            agent=agent_health(store, settings, running),
            agent_running=running,
            spam_labels=spam,
            ham_labels=ham,
            ready=can_sort(store, settings),
            min_labels=settings.learning.min_labels,
            waiting=waiting(store, settings),
            starter=starter_is_on(settings) and starter_weight((spam, ham), settings) > 0,
            alarm=current_alarm(store),
            large_drag=latest_large_drag(store),
            flood=current_flood(store),
            removed_accounts=removed_accounts(store, settings),
        )
