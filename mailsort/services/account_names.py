"""The database knows an account by its name, which the MAILSORT_ variables need not give."""

import os

from mailsort.errors import StoreError
from mailsort.settings.document import parse, read_text
from mailsort.settings.environment import account_of_variables, given_keys, variable_of
from mailsort.settings.schema import Account, Settings
from mailsort.store.account_data import mailboxes_in


def mailbox_name(account: Account) -> str:
    """What the database knows the mailbox by, whatever the account is called."""
    return f"{account.username} at {account.host}".lower()


def adopt_stored_name(settings: Settings) -> bool:
    """Have their account take up its mailbox's history, as in a database that came from another machine.

    It sets MAILSORT_ACCOUNT, so that each later reading of the config agrees. Returns whether it did.
    """
    name = account_of_variables(settings)
    if name is None or "account" in given_keys() or not os.path.exists(settings.database):
        return False
    if name in parse(read_text(settings.path) or "", settings.path).get("accounts", {}):
        return False
    try:
        stored = mailboxes_in(settings.database)
    except StoreError:  # the command will report it, or be the one that mends it
        return False
    account = settings.accounts[name]
    mailbox = mailbox_name(account)
    known = [each for each in stored if stored[each] == mailbox and each not in settings.accounts]
    if stored.get(name) == mailbox or not known:
        return False
    os.environ[variable_of("account")] = known[0]
    return True
