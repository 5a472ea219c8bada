"""Listing and removing accounts. Adding one is set-up's job."""

import sys
import time
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from enum import Enum, auto

from mailsort.desktop.credentials import secret_source
from mailsort.desktop.keychain import remove_secret
from mailsort.desktop.secret_files import file_of, is_own_file
from mailsort.errors import ConfigError, SecretUnavailableError, ServerError, UsageError
from mailsort.services.account_data import Purge, purge_account, stored_accounts
from mailsort.settings.editing import update_config, write_rules
from mailsort.settings.environment import account_of_variables
from mailsort.settings.reading import load_settings
from mailsort.settings.schema import Account, Settings
from mailsort.store.lock import agent_is_running
from mailsort.store.store import Store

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


class SecretFate(Enum):
    SHARED = auto()
    """Kept, since another account uses it."""
    FILE_LEFT = auto()
    COMMAND_LEFT = auto()
    NO_PASSWORD_FILE = auto()
    NO_TOKEN_FILE = auto()
    NOT_IN_KEYRING = auto()


@dataclass(frozen=True)
class SecretRemoval:
    account: Account
    fate: SecretFate
    revoked: bool | None = None
    """None if there was no OAuth grant."""


@dataclass(frozen=True)
class Removal:
    account: AccountSummary
    """As it was before."""
    was_last: bool = False
    secret: SecretRemoval | None = None
    secret_problem: str | None = None
    """Why the secret could not be removed."""
    data_kept: bool = False
    purge: Purge | None = None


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
    """Take it out of the config, with its rules and secret. `purge` also erases and unlearns its mail."""
    summary = removable_account(settings, name)
    name, done = summary.name, Removal(summary)
    if summary.configured:
        if any(rule.account == name for rule in settings.rules):
            write_rules(settings.path, [rule for rule in settings.rules if rule.account != name])
        update_config(settings.path, ("accounts",), {name: None})
        account, settings = settings.accounts[name], load_settings(settings.path)
        done = replace(done, was_last=not settings.accounts)
        try:
            done = replace(done, secret=remove_secrets(settings, account, must_revoke=False))
        except SecretUnavailableError as error:
            done = replace(done, secret_problem=str(getattr(error, "problem", error)))
    elif not purge:
        raise UsageError(f"{name} is out of the config already; add --purge to erase its data.")
    if name not in (each.name for each in list_accounts(settings)):
        return done
    return replace(done, purge=_purge(settings, name)) if purge else replace(done, data_kept=True)


def _purge(settings: Settings, name: str) -> Purge:
    from mailsort.learning.filter import Filter

    with Store.open(settings.database) as store:
        # A running agent takes a moment to let go of the account.
        deadline = time.monotonic() + _AGENT_SECONDS
        while store.accounts.get(name).connected and agent_is_running(settings.database):
            if time.monotonic() > deadline:
                break
            time.sleep(0.2)
        return purge_account(Filter(store, settings), name)


def remove_secrets(settings: Settings, account: Account, *, must_revoke: bool = True) -> SecretRemoval:
    """A file or command of the person's own is left alone."""
    place = _place_of_secret(account)
    if any(_place_of_secret(each) == place for each in settings.accounts.values() if each != account):
        return SecretRemoval(account, SecretFate.SHARED)
    if file := account.password_file:
        if not is_own_file(settings, file):
            return SecretRemoval(account, SecretFate.FILE_LEFT)
        file.unlink(missing_ok=True)
        return SecretRemoval(account, SecretFate.NO_PASSWORD_FILE)
    if account.password_command:
        with suppress(SecretUnavailableError):  # one from before the command; there may be no keyring
            remove_secret(account, "password")
        return SecretRemoval(account, SecretFate.COMMAND_LEFT)
    # Revoking comes first: once the grant is gone from here, it cannot be tried again.
    revoked = _revoke(account, must_revoke) if account.oauth else None
    if file := file_of(account):
        if revoked is not None:  # otherwise the file holds no grant of this account's
            file.unlink()
        return SecretRemoval(account, SecretFate.NO_TOKEN_FILE, revoked)
    remove_secret(account, "oauth")
    remove_secret(account, "password")
    return SecretRemoval(account, SecretFate.NOT_IN_KEYRING, revoked)


def _place_of_secret(account: Account) -> object:
    return file_of(account) or account.password_command or (account.username, account.host)


def _revoke(account: Account, must_succeed: bool) -> bool | None:
    """None if there is no grant."""
    from mailsort.desktop.oauth import revoke, stored_grant

    if (grant := stored_grant(account)) is None:
        return None
    with nullcontext() if must_succeed else suppress(ServerError):
        if revoke(account, grant):
            return True
    return False
