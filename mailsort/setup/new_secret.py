"""For set-up and `login`: getting a secret from the person, trying it, and keeping it."""

import os
import sys
import webbrowser
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mailsort.desktop.credentials import Credentials
from mailsort.desktop.keychain import require_keyring, store_secret
from mailsort.desktop.secret_files import is_own_file, require_writable, write_file
from mailsort.errors import SignInError, UsageError
from mailsort.imap.connect import connect
from mailsort.imap.mailbox import INBOX
from mailsort.settings.schema import Account, Settings
from mailsort.setup.dialogue import Dialogue, piped_line
from mailsort.setup.providers import provider_of_server
from mailsort.views.output import notice

if TYPE_CHECKING:
    from mailsort.desktop.oauth import Grant


@dataclass(frozen=True)
class SecretInput:
    """How the person gives a new secret."""

    dialogue: Dialogue
    password_stdin: bool
    client_secret_stdin: bool
    device: bool
    paste: bool


@dataclass(frozen=True)
class Secret:
    credentials: Credentials
    is_new: bool
    grant: "Grant | None" = None


def can_keep_secret(settings: Settings, account: Account) -> bool:
    """False where the person's own command or file provides it."""
    if file := account.password_file:
        return is_own_file(settings, file) or (file.is_absolute() and not os.path.lexists(file))
    return not account.password_command


def new_secret(account: Account, given: SecretInput) -> Secret:
    """Ask for a password or for OAuth consent, once it is sure that the answer could be kept."""
    if account.oauth:
        if given.password_stdin:
            raise UsageError(f"{account.name} signs in with OAuth; leave out --password-stdin.")
        return _consent(account, given)
    if given.device or given.paste or given.client_secret_stdin:
        raise UsageError(
            "--device, --paste and --client-secret-stdin are for OAuth; see docs/reference/oauth.md."
        )
    if account.password_file:
        require_writable(account.password_file)
    else:
        require_keyring(account, "password")
    if not given.password_stdin and (provider := provider_of_server(account.host, account.port)):
        given.dialogue.say(provider.advice)
    what = f"password for {account.host}" if given.dialogue.interactive else "password"
    return Secret(Credentials(given.dialogue.secret(what, "--password-stdin", given.password_stdin)), True)


def _consent(account: Account, given: SecretInput) -> Secret:
    from mailsort.desktop.consent import consent_by_code, consent_in_browser
    from mailsort.desktop.oauth import oauth_of, require_storage, stored_grant

    dialogue = given.dialogue
    if given.device and given.paste:
        raise UsageError("Give only one of --device and --paste.")
    pasting = given.paste or (dialogue.interactive and not _has_browser())

    def show_link(url: str) -> None:
        if pasting:
            dialogue.say(
                "Open this link in a browser on any device, and allow access. "
                "The browser then fails to load a page on localhost: copy the address of that page."
            )
        else:
            dialogue.say("Allow access in your browser. If it does not open, go to:")
        notice(url)
        if not pasting:
            webbrowser.open(url)

    def paste(problem: str | None) -> str:
        if dialogue.interactive:
            dialogue.say(problem or "")
            return dialogue.ask("Paste the address", "", lambda answer: None)
        if problem:
            raise UsageError(problem)
        return piped_line()

    def show_code(url: str, code: str) -> None:
        dialogue.say(f"On any device, open {url} and enter the code {code}")
        dialogue.say("At work or school, Microsoft's security defaults may block this way; then use --paste.")

    require_storage(account)
    old, client_secret = stored_grant(account), None
    if oauth_of(account).provider == "google" or given.client_secret_stdin:
        stored = old.client_secret if old else None
        client_secret = dialogue.secret(
            "client secret", "--client-secret-stdin", given.client_secret_stdin, stored
        ).strip()
    if given.device:
        grant, access = consent_by_code(account, client_secret, show_code)
    else:
        grant, access = consent_in_browser(account, client_secret, show_link, paste if pasting else None)
    return Secret(Credentials(access.token, True, access.expires_at), True, grant)


def _has_browser() -> bool:
    """One that runs in the terminal does not count: the providers' pages need scripts."""
    if any(map(os.environ.get, ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY"))):
        return True
    return sys.platform in ("darwin", "win32") and "SSH_CONNECTION" not in os.environ


def try_secret(account: Account, secret: Secret) -> None:
    try:
        with connect(account, secret.credentials) as session:
            session.open(INBOX)
    except SignInError as error:
        # The usual remedy is to run the very command that is running, or to read a file not yet written.
        what, found, remedy = str(error).rpartition("; ")
        if not found or not ("mailsort login" in remedy or (secret.is_new and "password in" in remedy)):
            raise
        remedy = (
            "choose this account and allow IMAP for it" if account.oauth else "check it and the user name"
        )
        provider = None if account.oauth else provider_of_server(account.host, account.port)
        raise SignInError(f"{what}; {remedy}." + (f" {provider.advice}" if provider else "")) from None


def keep_secret(account: Account, secret: Secret) -> None:
    if secret.grant:
        from mailsort.desktop.oauth import store_grant

        store_grant(account, secret.grant)
    elif account.password_file:
        write_file(account.password_file, secret.credentials.secret)
    else:
        store_secret(account, "password", secret.credentials.secret)


def nudge_agent(settings: Settings) -> None:
    """An agent whose secret was refused waits for hours, but connects again when its config changes."""
    with suppress(OSError):
        if settings.path.parent == settings.database.parent:
            settings.path.touch(0o600)  # with the MAILSORT_ variables there may be none yet
        else:
            os.utime(settings.path)
