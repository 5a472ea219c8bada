"""Set-up, third step: where the secret comes from, and going on until the server accepts it."""

import re
import shutil

from mailsort.desktop.credentials import Credentials, credentials_for
from mailsort.desktop.keychain import NoKeyringError
from mailsort.desktop.programs import expand_home
from mailsort.desktop.secret_files import is_own_file, new_file
from mailsort.errors import (
    ConfigError,
    MailsortError,
    SecretUnavailableError,
    ServerError,
    SignInError,
    UsageError,
)
from mailsort.settings.checks import BadValueError, command_words
from mailsort.setup.dialogue import Dialogue
from mailsort.setup.draft import Draft, Flags, absolute
from mailsort.setup.new_secret import Secret, SecretInput, can_keep_secret, new_secret, try_secret
from mailsort.setup.providers import MICROSOFT_STEPS
from mailsort.setup.server import ask_ca_file, revise_server

# Providers lock an account after a few refusals.
_MAX_REFUSALS = 3
_GUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.I)
_NO_SOURCE = {"oauth": None, "password_command": None, "password_file": None}


def choose_source(draft: Draft, flags: Flags, dialogue: Dialogue) -> None:
    if (
        sum(map(bool, [flags.password_stdin or flags.password_file, flags.password_command, flags.client_id]))
        > 1
    ):
        raise UsageError(
            "Give only one of --password-stdin, --password-file, --password-command and --client-id."
        )
    old_file = draft.before.password_file if draft.before else None
    if flags.password_file:
        draft.values |= _NO_SOURCE | {"password_file": absolute(flags.password_file)}
    elif flags.password_command:
        draft.values |= _NO_SOURCE | {"password_command": _password_command(flags.password_command)}
    elif flags.password_stdin and not (old_file and is_own_file(draft.settings_before, old_file)):
        draft.values |= _NO_SOURCE
    elif flags.client_id:
        _use_oauth(draft, flags.client_id)
    _require_oauth_if_needed(draft, dialogue)
    account = draft.account
    if flags.password_stdin and not can_keep_secret(draft.settings_before, account):
        raise UsageError(f"The password is read from {account.password_file}; leave out --password-stdin.")
    if (flags.tenant or flags.token_file) and not account.oauth:
        raise UsageError("--tenant and --token-file are for OAuth; give --client-id as well.")
    if flags.tenant:
        draft.set_oauth(tenant=flags.tenant)
    if flags.token_file:
        draft.set_oauth(token_file=absolute(flags.token_file))


def _password_command(line: str) -> list[str]:
    try:
        return command_words("The password command", line)
    except BadValueError as error:
        raise UsageError(f"{error}.") from None


def _require_oauth_if_needed(draft: Draft, dialogue: Dialogue) -> None:
    provider = draft.provider
    if not provider or provider.takes_password or draft.account.oauth:
        return
    dialogue.say(provider.advice)
    for number, step in enumerate(MICROSOFT_STEPS, 1):
        dialogue.say(step, f"  {number}. ")
    if not dialogue.interactive:
        raise UsageError(f"{provider.title} needs your own app registration; give its id as --client-id.")
    # Hidden and checked: this is where people expect to type a password, and the id goes into a link.
    while not _GUID.fullmatch(client_id := dialogue.secret_or_nothing("Client ID (not shown)").strip()):
        dialogue.say("A client ID looks like 00001111-aaaa-2222-bbbb-3333cccc4444. No password is needed.")
    _use_oauth(draft, client_id)


def _use_oauth(draft: Draft, client_id: str) -> None:
    known = draft.before.oauth.provider if draft.before and draft.before.oauth else None
    provider = (draft.provider and draft.provider.oauth) or known
    if provider is None:
        raise UsageError("OAuth is for Gmail and Microsoft; add --provider gmail or --provider outlook.")
    draft.values |= _NO_SOURCE | {"oauth": {"provider": provider, "client_id": client_id}}


def sign_in(draft: Draft, given: SecretInput) -> Secret:
    """Nothing is stored."""
    dialogue, refusals = given.dialogue, 0
    secret = _stored_secret(draft, given)
    while True:
        try:
            secret = secret or _obtain(draft, given)
            account = draft.account
            dialogue.say(f"Signing in to {account.host} as {account.username} ...")
            try_secret(account, secret)
            return secret
        except (ServerError, ConfigError) as error:
            refusals += isinstance(error, SignInError)
            if not dialogue.interactive or refusals >= _MAX_REFUSALS or (draft.account.oauth and not secret):
                raise
            dialogue.say(str(error))
            secret = _after_failure(draft, dialogue, error, secret)


def _after_failure(
    draft: Draft, dialogue: Dialogue, error: MailsortError, secret: Secret | None
) -> Secret | None:
    """Returns the next secret, if it is known. The first prompt is hidden: people retype a password."""
    account, refused = draft.account, isinstance(error, SignInError)
    if refused and not account.oauth and can_keep_secret(draft.settings_before, account):
        question = "Password again (not shown; Enter alone to change the user name or server)"
        if password := dialogue.secret_or_nothing(question):
            return Secret(Credentials(password), True)
    if refused or isinstance(error, SecretUnavailableError):
        likeliest = "user name" if secret and secret.is_new and not account.oauth else "password"
    else:
        likeliest = "certificate" if "ca_file" in str(error) else "server"
    choices = ["password", "user name", "server", "certificate", "nothing"]
    change = dialogue.choose("Change what?", choices, likeliest, hidden=True)
    if change == "password":
        draft.values |= {"password_command": None, "password_file": None}
        return None
    if change == "user name":
        draft.set_username(dialogue.ask("User name", account.username, _name_fault))
    elif change == "server":
        revise_server(draft, dialogue)
        _require_oauth_if_needed(draft, dialogue)
    elif change == "certificate":
        ask_ca_file(draft, dialogue)
    now = draft.account
    # A secret belongs to its host, and is not sent to another unasked.
    if not secret or (now.host, now.oauth) != (account.host, account.oauth):
        return None
    return secret if secret.is_new or not (refused or change == "user name") else None


def _name_fault(answer: str) -> str | None:
    return None if answer and answer.isprintable() else "Give the name that you sign in with."


def _stored_secret(draft: Draft, given: SecretInput) -> Secret | None:
    """An account that is being changed keeps its secret, if it has one and no new one is offered."""
    before, account = draft.before, draft.account
    offered = given.password_stdin or given.client_secret_stdin or given.device or given.paste
    if before is None or offered or before.oauth != account.oauth or account.password_command:
        return None
    if account.password_file and account.host != before.host:
        return None
    try:
        return Secret(credentials_for(account), False)
    except (SecretUnavailableError, SignInError):
        return None


def _obtain(draft: Draft, given: SecretInput) -> Secret:
    dialogue = given.dialogue
    while can_keep_secret(draft.settings_before, account := draft.account):
        if account.password_file and not (dialogue.interactive or given.password_stdin):
            break
        try:
            return new_secret(account, given)
        except NoKeyringError as error:
            if not dialogue.interactive:
                flags = "--token-file" if account.oauth else "--password-file or --password-command"
                raise SecretUnavailableError(f"{error.problem}, or give {flags}.") from None
            _do_without_keyring(draft, dialogue, error)
    return Secret(credentials_for(draft.account), False)


def _do_without_keyring(draft: Draft, dialogue: Dialogue, error: NoKeyringError) -> None:
    what = "token" if draft.account.oauth else "password"
    ways = ["file", *(["command"] if what == "password" else []), "retry"]
    dialogue.say(
        f"{error.problem}, and choose retry. Or keep the {what} in a file that only you can read, "
        "which is not encrypted."
        + (" Or name a command that prints it, such as `pass show mail`." if "command" in ways else "")
    )
    way = dialogue.choose(f"Where should the {what} be kept?", ways, "file", hidden=True)
    if way == "command":
        line = dialogue.ask("The command (not the password)", None, _command_fault)
        draft.set(password_command=_password_command(line))
    elif way == "file" and what == "token":
        draft.set_oauth(token_file=new_file(draft.settings_before, what))
    elif way == "file":
        draft.set(password_file=new_file(draft.settings_before, what))


def _command_fault(answer: str) -> str | None:
    try:
        return (
            None if shutil.which(expand_home(_password_command(answer)[0])) else "There is no such program."
        )
    except UsageError as error:
        return str(error)
