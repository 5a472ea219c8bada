"""`login`: a new secret for an account that is set up."""

from dataclasses import replace
from pathlib import Path

from mailsort.desktop.credentials import secret_source
from mailsort.desktop.keychain import NoKeyringError
from mailsort.errors import SecretUnavailableError, ServerError, SignInError, UsageError
from mailsort.settings.editing import settings_after, update_config
from mailsort.settings.schema import Account, Settings
from mailsort.setup.draft import absolute
from mailsort.setup.new_secret import (
    SecretInput,
    can_keep_secret,
    keep_secret,
    new_secret,
    nudge_agent,
    try_secret,
)


def log_in(settings: Settings, account: Account, given: SecretInput, token_file: Path | None) -> str:
    """Returns the outcome in words. A secret that the server refuses is not stored."""
    if not can_keep_secret(settings, account):
        if file := account.password_file:
            raise UsageError(f"{account.name} reads its password from {file}; put the new one there.")
        raise UsageError(f"{account.name} has a password_command; remove that key to use the keyring.")
    table, change = ("accounts", account.name, "oauth"), {"token_file": token_file and absolute(token_file)}
    if token_file:
        if not account.oauth:
            raise UsageError(f"--token-file is for OAuth, and {account.name} signs in with a password.")
        account = replace(
            account, oauth=settings_after(settings.path, table, change).accounts[account.name].oauth
        )
    if given.dialogue.interactive:
        given.dialogue.say(f"Signing in to {account.host} as {account.username}.")
    try:
        secret = new_secret(account, given)
    except NoKeyringError as error:
        raise (
            SecretUnavailableError(f"{error.problem}, or give --token-file.") if account.oauth else error
        ) from None
    kept = f"The secret is in the {secret_source(account)}"
    outcome = f"Signed in to {account.host} as {account.username}. {kept}."
    try:
        try_secret(account, secret)
    except SignInError:
        raise
    except ServerError as error:
        outcome = f"{kept}, but could not be tried. {error}"
    keep_secret(account, secret)
    if token_file:
        update_config(settings.path, table, change)
    nudge_agent(settings)
    return outcome
