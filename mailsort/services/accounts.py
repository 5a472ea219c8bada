"""Listing and removing accounts. Adding one is set-up's job."""

import shlex
import sys
import time
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field

from mailsort.desktop.credentials import secret_source
from mailsort.desktop.keychain import remove_secret
from mailsort.desktop.secret_files import file_of, is_own_file
from mailsort.errors import ConfigError, SecretUnavailableError, ServerError, UsageError
from mailsort.services.account_data import purge_account, stored_accounts
from mailsort.settings.editing import update_config
from mailsort.settings.environment import account_of_variables
from mailsort.settings.reading import load_settings
from mailsort.settings.schema import Account, Settings
from mailsort.store.lock import agent_is_running
from mailsort.store.store import Store
from mailsort.text import counted

_AGENT_SECONDS = 10


@dataclass(frozen=True)
class AccountSummary:
    name: str
    username: str
    host: str
    secret: str | None
    """Where it is kept, in words."""
    configured: bool
    """False for one that only the database still holds."""
    messages: int
    """How many a purge would erase."""


@dataclass(frozen=True)
class Removal:
    notes: list[str] = field(default_factory=list)
    """What was done, and what is left for the person to do."""


def setup_command(settings: Settings) -> list[str]:
    """Adds or changes an account. It needs the terminal."""
    return [sys.executable, "-P", "-m", "mailsort", "--config", str(settings.path), "setup"]


def list_accounts(settings: Settings) -> list[AccountSummary]:
    stored = {}
    if settings.database.exists():
        with Store.open(settings.database) as store:
            stored = {each.name: each for each in stored_accounts(store)}
    found = []
    for name, account in settings.accounts.items():
        messages = stored.pop(name).messages if name in stored else 0
        found.append(
            AccountSummary(name, account.username, account.host, secret_source(account), True, messages)
        )
    for name, left in stored.items():
        username, _, host = left.mailbox.rpartition(" at ")
        found.append(AccountSummary(name, username, host, None, False, left.messages))
    return found


def configured_account(settings: Settings, name: str | None) -> Account:
    """By its name or its user name; with None, the only one."""
    if not settings.accounts:
        raise ConfigError(f"There is no account in {settings.path}; run `mailsort setup`.")
    if name in settings.accounts:
        return settings.accounts[name]
    meant = [each for each in settings.accounts.values() if name in (None, each.username)]
    if len(meant) != 1:
        raise UsageError(f"Name one of the accounts: {', '.join(settings.accounts)}.")
    return meant[0]


def removable_account(settings: Settings, name: str) -> AccountSummary:
    """By its exact name or user name: a near miss must not erase another account."""
    known = list_accounts(settings)
    meant = [each for each in known if each.name == name] or [each for each in known if each.username == name]
    if len(meant) != 1:
        names = f"name one of: {', '.join(each.name for each in known)}" if known else "there is none"
        raise UsageError(f'No account is called "{name}", so nothing was removed; {names}.')
    if meant[0].name == account_of_variables(settings):
        raise UsageError(f"The MAILSORT_ variables describe {meant[0].name}; unset them first.")
    return meant[0]


def remove_account(settings: Settings, name: str, purge: bool = False) -> Removal:
    """Take it out of the config, with its secret; with `purge`, also erase and unlearn its mail here."""
    summary = removable_account(settings, name)
    name, notes = summary.name, []
    if summary.configured:
        update_config(settings.path, ("accounts",), {name: None})
        notes.append(f"Removed {name} ({summary.username}). Its mail on the server is as it was.")
        account, settings = settings.accounts[name], load_settings(settings.path)
        try:
            notes += remove_secrets(settings, account, must_revoke=False)
        except SecretUnavailableError as error:
            notes.append(f"Its secret could not be removed: {getattr(error, 'problem', error)}.")
        if not settings.accounts:
            notes.append("No account is left; `mailsort service uninstall` stops the background service.")
    elif not purge:
        raise UsageError(f"{name} is out of the config already; add --purge to erase its data.")
    if name not in (each.name for each in list_accounts(settings)):
        return Removal(notes)
    if purge:
        notes += _purge(settings, name)
    else:
        notes.append(
            f"What was learned from it is kept, with the text of {counted(summary.messages, 'message')}; "
            f"`mailsort accounts remove {shlex.quote(name)} --purge` erases that."
        )
    return Removal(notes)


def _purge(settings: Settings, name: str) -> list[str]:
    from mailsort.learning.filter import Filter

    with Store.open(settings.database) as store:
        # A running agent takes a moment to let go of the account.
        deadline = time.monotonic() + _AGENT_SECONDS
        while store.accounts.get(name).connected and agent_is_running(settings.database):
            if time.monotonic() > deadline:
                break
            time.sleep(0.2)
        erased = purge_account(Filter(store, settings), name)
    count = counted(erased.account.messages, "message")
    notes = [f"Erased and unlearned {count} of {name}. Your backups still hold them."]
    notes += [f"Deleted {copy}, which held them too." for copy in erased.traces.dropped_copies]
    if erased.traces.remain:
        notes.append("Traces stay in the database file until the programs that have it open let go of it.")
    return notes


def remove_secrets(settings: Settings, account: Account, *, must_revoke: bool = True) -> list[str]:
    """Returns what was done, in words. A file or command of the person's own is left alone."""
    place = _place_of_secret(account)
    if any(_place_of_secret(each) == place for each in settings.accounts.values() if each != account):
        return ["Another account uses the same secret, so that is kept."]
    if file := account.password_file:
        if not is_own_file(settings, file):
            return [f"The password file {file} is left in place."]
        file.unlink(missing_ok=True)
        return [f"No password is kept for {account.name}."]
    if account.password_command:
        with suppress(SecretUnavailableError):  # one from before the command; there may be no keyring
            remove_secret(account, "password")
        return ["Whatever its password_command reads is left in place."]
    # Revoking comes first: once the grant is gone from here, it cannot be tried again.
    notes = _revoke(account, must_revoke) if account.oauth else []
    if file := file_of(account):
        if notes:  # otherwise the file holds no grant of this account's
            file.unlink()
        return [f"No token is kept for {account.name}.", *notes]
    remove_secret(account, "oauth")
    remove_secret(account, "password")
    return [f"The keyring holds no secret for {account.name}.", *notes]


def _place_of_secret(account: Account) -> object:
    return file_of(account) or account.password_command or (account.username, account.host)


def _revoke(account: Account, must_succeed: bool) -> list[str]:
    from mailsort.desktop.oauth import revoke, stored_grant

    if (grant := stored_grant(account)) is None:
        return []
    with nullcontext() if must_succeed else suppress(ServerError):
        if revoke(account, grant):
            return ["The grant is revoked."]
    return ["To end the grant, remove the app in your account at the provider."]
