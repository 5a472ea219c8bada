"""The data of accounts that have left the config. It stays until the person asks for it to be purged."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mailsort.errors import UsageError
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Source

if TYPE_CHECKING:
    from mailsort.learning.filter import Filter
    from mailsort.learning.upkeep import Traces


@dataclass(frozen=True)
class StoredAccount:
    name: str
    mailbox: str
    """The user name and host."""
    messages: int
    """How many a purge would erase: those that no other account has, and that `train` did not give."""
    labels: int
    """How many of them are labelled, and would be unlearned."""
    text_bytes: int


@dataclass(frozen=True)
class Purge:
    account: StoredAccount
    traces: "Traces"


def stored_accounts(store: Store) -> list[StoredAccount]:
    with store.snapshot():
        return [_measure(store, *pair) for pair in store.account_data.mailboxes().items()]


def removed_accounts(store: Store, settings: Settings) -> list[StoredAccount]:
    """Those that the database holds and the config does not name."""
    with store.snapshot():
        stored = store.account_data.mailboxes()
        return [_measure(store, name, stored[name]) for name in stored if name not in settings.accounts]


def purge_account(filter: "Filter", name: str) -> Purge:
    """Erase and unlearn the account's mail. If it is cut short, it can be run again."""
    store, rows = filter.store, filter.store.account_data
    if name in filter.settings.accounts:
        raise UsageError(
            f"The account {name} is still in {filter.settings.path}; remove it from there first."
        )
    stored = rows.mailboxes()
    if name not in stored:
        raise UsageError(f"The database holds nothing of an account called {name}.")
    account, messages = _measure(store, name, stored[name]), _erasable(store, name)

    def erase(message: int) -> None:
        filter.model.take_back(message)
        rows.drop_message(message)

    filter.upkeep.unlearn_ahead(set(messages))
    store.in_turns(messages, erase)
    rows.drop_rows(name)
    with store.transaction():
        rows.drop_account(name)
        if not rows.mailboxes():
            rows.drop_addresses()
    return Purge(account, filter.upkeep.scrub(messages))


def _erasable(store: Store, name: str) -> list[int]:
    trained = {row.message for row in store.ledger.rows() if row.source is Source.TRAINED}
    return [id for id in store.account_data.messages_only_in(name) if id not in trained]


def _measure(store: Store, name: str, mailbox: str) -> StoredAccount:
    messages = _erasable(store, name)
    labels = len({row.message for row in store.ledger.rows()}.intersection(messages))
    return StoredAccount(name, mailbox, len(messages), labels, store.account_data.text_bytes(messages))
