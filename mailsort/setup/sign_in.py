"""Set-up, second step, and `login`: getting a secret, trying it, and keeping it."""

import os
import tempfile
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from mailsort.desktop.credentials import Credentials, credentials_for
from mailsort.desktop.keychain import NoKeyringError, require_keyring, store_secret
from mailsort.desktop.providers import provider_of_server
from mailsort.errors import (
    ConfigError,
    MailsortError,
    SecretUnavailableError,
    ServerError,
    SignInError,
    UsageError,
)
from mailsort.imap.connect import connect
from mailsort.settings.places import default_database_path
from mailsort.settings.schema import Account
from mailsort.setup.account import Draft, command_words, revise_server
from mailsort.setup.dialogue import Dialogue
from mailsort.views.output import notice

# Providers lock an account after a few refusals.
_MAX_REFUSALS = 3


@dataclass(frozen=True)
class Entry:
    """How the person gives a new secret."""

    dialogue: Dialogue
    password_stdin: bool
    client_secret_stdin: bool
    device: bool


@dataclass(frozen=True)
class Secret:
    credentials: Credentials
    keep: Callable[[], None] | None = None
    """Stores it. None if it needs no storing."""


def new_secret(account: Account, entry: Entry) -> Secret:
    """Ask for a password or for OAuth consent, once the keyring has shown that it could keep it."""
    if account.oauth:
        if entry.password_stdin:
            raise UsageError(f"{account.name} signs in with OAuth; leave out --password-stdin.")
        return _consent(account, entry)
    if entry.device or entry.client_secret_stdin:
        raise UsageError("--device and --client-secret-stdin are for OAuth; see docs/oauth.md.")
    require_keyring(account, "password")
    password = _ask_password(account, entry)
    return Secret(Credentials(password), partial(store_secret, account, "password", password))


def _ask_password(account: Account, entry: Entry) -> str:
    if provider := provider_of_server(account.host, account.port):
        entry.dialogue.say(provider.advice)
    return entry.dialogue.secret("password", "--password-stdin", entry.password_stdin)


def _consent(account: Account, entry: Entry) -> Secret:
    from mailsort.desktop.consent import consent_by_code, consent_in_browser
    from mailsort.desktop.oauth import oauth_of, store_grant, stored_grant

    def show_link(url: str) -> None:
        entry.dialogue.say("Allow access in your browser. If it does not open, go to:")
        notice(url)
        webbrowser.open(url)

    def show_code(url: str, code: str) -> None:
        entry.dialogue.say(f"On any device, open {url} and enter the code {code}")

    require_keyring(account, "oauth")
    old, client_secret = stored_grant(account), None
    if oauth_of(account).provider == "google" or entry.client_secret_stdin:
        stored = old.client_secret if old else None
        client_secret = entry.dialogue.secret(
            "client secret", "--client-secret-stdin", entry.client_secret_stdin, stored
        ).strip()
    if entry.device:
        grant, access = consent_by_code(account, client_secret, show_code)
    else:
        grant, access = consent_in_browser(account, client_secret, show_link)
    return Secret(Credentials(access.token, True, access.expires_at), partial(store_grant, account, grant))


def try_secret(account: Account, secret: Secret) -> None:
    try:
        with connect(account, secret.credentials):
            pass
    except SignInError as error:
        # The usual remedy is to run the very command that is running.
        what, found, _ = str(error).rpartition("; run `mailsort login")
        if not found:
            raise
        remedy = (
            "choose this account and allow IMAP for it" if account.oauth else "check it and the user name"
        )
        raise SignInError(f"{what}; {remedy}.") from None


def sign_in(draft: Draft, entry: Entry) -> Secret:
    """Go on asking until the server accepts the account. Nothing is stored."""
    dialogue, refusals = entry.dialogue, 0
    secret = _stored_secret(draft, entry)
    while True:
        account, stored = draft.account, secret is not None and secret.keep is None
        try:
            secret = secret or _obtain(draft, entry)
            notice(f"Signing in to {account.host} as {account.username} ...")
            try_secret(draft.account, secret)
            return secret
        except (ServerError, ConfigError) as error:
            refusals += isinstance(error, SignInError)
            if not dialogue.interactive or refusals >= _MAX_REFUSALS or (account.oauth and secret is None):
                raise
            dialogue.say(str(error))
            _revise(draft, dialogue, error, stored)
            now = draft.account
            # A secret is stored under its host, and is not sent to another unasked.
            if isinstance(error, SignInError) or (now.host, now.oauth) != (account.host, account.oauth):
                secret = None


def _revise(draft: Draft, dialogue: Dialogue, error: MailsortError, stored: bool) -> None:
    account = draft.account
    if not isinstance(error, SignInError | SecretUnavailableError):
        revise_server(draft, dialogue, untrusted="ca_file" in str(error))
        return
    if isinstance(error, SignInError) and not stored:
        name = dialogue.ask("User name", account.username, lambda answer: None if answer else "It is needed.")
        if name != account.username and "@" in account.username and "@" not in name:
            draft.set(addresses=list(dict.fromkeys([*account.addresses, account.username.lower()])))
        draft.set(username=name)
    if account.password_command and dialogue.confirm("Do without this password command?", True):
        draft.values["password_command"] = None


def _stored_secret(draft: Draft, entry: Entry) -> Secret | None:
    """An account that is being changed keeps its secret, if it has one and no new one is offered."""
    before, account = draft.before, draft.account
    offered = entry.password_stdin or entry.client_secret_stdin or entry.device
    if before is None or offered or before.oauth != account.oauth or account.password_command:
        return None
    try:
        return Secret(credentials_for(account))
    except (SecretUnavailableError, SignInError):
        return None


def _obtain(draft: Draft, entry: Entry) -> Secret:
    dialogue = entry.dialogue
    while not draft.account.password_command:
        try:
            return new_secret(draft.account, entry)
        except NoKeyringError as error:
            if draft.account.oauth:
                raise SecretUnavailableError(f"{error.problem}, since OAuth needs it.") from None
            if not dialogue.interactive:
                raise SecretUnavailableError(f"{error.problem}, or give --password-command.") from None
            dialogue.say(
                f"{error.problem}, and choose retry. Or name a command that prints the password, such as "
                "`pass show mail`. Or keep it in a file that only you can read, which is not encrypted."
            )
        way = dialogue.choose("Password from", ["command", "file", "retry"], "command")
        if way == "command":
            _ask_command(draft, dialogue)
        elif way == "file":
            password = _ask_password(draft.account, entry)
            return Secret(Credentials(password), partial(_keep_in_file, draft, password))
    return Secret(credentials_for(draft.account))


def _keep_in_file(draft: Draft, password: str) -> None:
    # Among the data, since people publish their config folders.
    folder = default_database_path().parent
    folder.mkdir(parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(prefix="password-", dir=folder)
    with open(descriptor, "w", encoding="utf-8") as file:
        file.write(password + "\n")
    draft.set(password_command=["cmd", "/c", "type", name] if os.name == "nt" else ["cat", name])
    notice(f"The password is in {name}")


def _ask_command(draft: Draft, dialogue: Dialogue) -> None:
    def fault(answer: str) -> str | None:
        try:
            command_words(answer)
        except UsageError as error:
            return str(error)
        return None

    draft.set(password_command=command_words(dialogue.ask("Password command", None, fault)))


def nudge_agent(config: Path) -> None:
    """An agent whose secret was refused waits for hours, but connects again when its config changes."""
    with suppress(OSError):
        os.utime(config)
