"""Set-up, first step: which account is meant, and where its server is."""

import os
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mailsort.desktop.providers import (
    PROVIDERS,
    Provider,
    provider_named,
    provider_of_address,
    provider_of_server,
)
from mailsort.errors import UsageError
from mailsort.settings.addresses import is_address, is_host, is_loopback
from mailsort.settings.editing import settings_after, update_config
from mailsort.settings.schema import DEFAULT_PORTS, Account, Security, Settings
from mailsort.setup.dialogue import Dialogue

_PROVIDER_KEYS = ", ".join(provider.key for provider in PROVIDERS)


@dataclass(frozen=True)
class Flags:
    """What the command line says about the account."""

    address: str | None
    account: str | None
    provider: str | None
    host: str | None
    port: int | None
    security: Security | None
    username: str | None
    ca_file: Path | None
    password_stdin: bool
    password_command: str | None
    client_id: str | None
    tenant: str | None
    spam_folder: str | None
    unsure_folder: str | None
    archive_folder: str | None
    sent_folder: str | None


class Draft:
    """Changes to an account's table. They reach the file only when the sign-in has worked."""

    def __init__(self, settings: Settings, name: str) -> None:
        self.name = name
        self.before = settings.accounts.get(name)
        self.provider: Provider | None = None
        self.values: dict[str, Any] = {}
        self._path = settings.path

    @property
    def account(self) -> Account:
        return self.check().accounts[self.name]

    def check(self) -> Settings:
        return settings_after(self._path, ("accounts", self.name), self.values)

    def set(self, **values: object) -> None:
        """Leaves alone the keys that are given as None."""
        self.values |= {key: value for key, value in values.items() if value is not None}

    def save(self) -> None:
        update_config(self._path, ("accounts", self.name), self.values)


def draft_account(settings: Settings, flags: Flags, dialogue: Dialogue) -> Draft:
    address = flags.address or flags.username
    if address is None and flags.account not in settings.accounts:
        address = _ask_address(settings, dialogue)
    draft = Draft(settings, flags.account or _name_for(address or "", settings, flags))
    before = draft.before
    if address and not (before and _belongs_to(address, before)):
        draft.set(username=address)
    if flags.username and address and address != flags.username and is_address(address):
        draft.set(addresses=list(dict.fromkeys([*(before.addresses if before else ()), address.lower()])))
    _choose_server(draft, address or "", flags, dialogue)
    draft.set(
        username=flags.username,
        ca_file=flags.ca_file and _absolute(flags.ca_file),
        spam_folder=flags.spam_folder,
        unsure_folder=flags.unsure_folder,
        archive_folder=flags.archive_folder,
        sent_folder=flags.sent_folder,
    )
    _choose_sign_in(draft, flags, dialogue)
    return draft


def _ask_address(settings: Settings, dialogue: Dialogue) -> str:
    if not dialogue.interactive:
        raise UsageError("Give your address, as in `mailsort setup me@example.org`, or run it in a terminal.")
    if known := ", ".join(account.username for account in settings.accounts.values()):
        dialogue.say(f"Set up so far: {known}. Give one of these to change it, or another to add it.")

    def fault(answer: str) -> str | None:
        fits = is_address(answer) or any(_belongs_to(answer, each) for each in settings.accounts.values())
        return None if fits else "Give the whole address, such as me@example.org."

    return dialogue.ask("Your mail address", None, fault)


def _belongs_to(address: str, account: Account) -> bool:
    return address.lower() in (account.username.lower(), *account.addresses)


def _name_for(address: str, settings: Settings, flags: Flags) -> str:
    for account in settings.accounts.values():
        # A bare user name can stand for different people on different servers.
        same_server = is_address(address) or (flags.host or account.host).lower() == account.host
        if same_server and _belongs_to(address, account):
            return account.name
    stem = re.sub("[^a-z0-9-]", "", address.lower().rpartition("@")[2].partition(".")[0]).strip("-") or "mail"
    names = [stem, *(f"{stem}{number}" for number in range(2, len(settings.accounts) + 2))]
    return next(name for name in names if name not in settings.accounts)


def _choose_server(draft: Draft, address: str, flags: Flags, dialogue: Dialogue) -> None:
    known = flags.host or draft.before
    if flags.provider:
        if (provider := provider_named(flags.provider)) is None:
            raise UsageError(f"There is no preset for {flags.provider}; choose from {_PROVIDER_KEYS}.")
        _use_preset(draft, provider)
    elif not known and (provider := provider_of_address(address)):
        _use_preset(draft, provider)
        dialogue.say(f"That is {provider.title}, at {provider.host}.")
    elif not known and dialogue.interactive:
        dialogue.say(f"Give the name of your IMAP server, or of the provider that runs it: {_PROVIDER_KEYS}.")
        domain = address.rpartition("@")[2].lower() if is_address(address) else None
        _ask_server(draft, dialogue, domain and f"imap.{domain}", flags.port, flags.security)
        return
    elif not known:
        raise UsageError(
            f"The server for {address} is not known; give --host, or --provider ({_PROVIDER_KEYS})."
        )
    draft.set(host=flags.host)
    account = draft.account
    # One of the usual ports and its security go together, so changing either changes both.
    port, security = flags.port, flags.security
    if security and not port and account.port == DEFAULT_PORTS[account.security]:
        port = DEFAULT_PORTS[security]
    draft.set(port=port, security=security or (_usual_security(port, account.security) if port else None))
    draft.provider = draft.provider or provider_of_server(account.host, port or account.port)


def _usual_security(port: int, current: Security | None) -> Security | None:
    """None for a port that says nothing about it."""
    fitting = [security for security, usual in DEFAULT_PORTS.items() if usual == port]
    return current if current in fitting else next(iter(fitting), None)


def _use_preset(draft: Draft, provider: Provider) -> None:
    draft.provider = provider
    draft.set(host=provider.host, port=provider.port, security=provider.security)


def _ask_server(
    draft: Draft, dialogue: Dialogue, host: str | None, port: int | None, security: Security | None
) -> None:
    def host_fault(answer: str) -> str | None:
        name, given_port = _split_port(answer)
        fits = is_host(name) and not (given_port and _port_fault(given_port))
        return None if fits else "Give a name such as imap.example.org."

    host, given_port = _split_port(dialogue.ask("IMAP server", host, host_fault))
    if provider := provider_named(host):
        _use_preset(draft, provider)
        return
    port = int(given_port or dialogue.ask("Port", str(port or DEFAULT_PORTS[security or "tls"]), _port_fault))
    choices = ["tls", "starttls", *(["none"] if is_loopback(host) else [])]
    security = security if security in choices else None
    chosen = _usual_security(port, security) or dialogue.choose("Security", choices, security or "tls")
    draft.set(host=host, port=port, security=chosen)
    draft.provider = provider_of_server(host, port)


def _split_port(server: str) -> tuple[str, str]:
    host, _, port = server.lower().partition(":")
    return (server, "") if ":" in port else (host, port)


def _port_fault(answer: str) -> str | None:
    fits = re.fullmatch("[0-9]{1,5}", answer) and 0 < int(answer) < 65536
    return None if fits else "Give a number; the usual ones are 993 and 143."


def revise_server(draft: Draft, dialogue: Dialogue, untrusted: bool) -> None:
    """After a server could not be reached, or its certificate was not trusted."""
    account = draft.account
    if untrusted and dialogue.confirm("Do you have a file with the server's certificate or its CA?", False):

        def fault(answer: str) -> str | None:
            return None if _absolute(answer).is_file() else "There is no such file."

        draft.set(ca_file=_absolute(dialogue.ask("CA file", None, fault)))
    else:
        _ask_server(draft, dialogue, account.host, account.port, account.security)
        if draft.account.host != account.host:
            draft.values["ca_file"] = None
        _require_oauth_if_needed(draft, dialogue)


def _absolute(path: str | Path) -> Path:
    return Path(os.path.expanduser(str(path).strip("'\""))).absolute()


def _choose_sign_in(draft: Draft, flags: Flags, dialogue: Dialogue) -> None:
    if sum(map(bool, [flags.password_stdin, flags.password_command, flags.client_id])) > 1:
        raise UsageError("Give only one of --password-stdin, --password-command and --client-id.")
    if flags.password_stdin or flags.password_command:
        command = command_words(flags.password_command) if flags.password_command else None
        draft.values |= {"oauth": None, "password_command": command}
    elif flags.client_id:
        _use_oauth(draft, flags.client_id)
    _require_oauth_if_needed(draft, dialogue)
    if flags.tenant:
        if not draft.account.oauth:
            raise UsageError("--tenant is for OAuth; give --client-id as well.")
        draft.set(oauth=draft.values.get("oauth", {}) | {"tenant": flags.tenant})


def _require_oauth_if_needed(draft: Draft, dialogue: Dialogue) -> None:
    provider = draft.provider
    if provider and not provider.takes_password and not draft.account.oauth:
        if not dialogue.interactive:
            raise UsageError(f"{provider.title} accepts only OAuth; give --client-id (see docs/oauth.md).")
        dialogue.say(provider.advice)
        _use_oauth(draft, dialogue.ask("Client id", None, lambda answer: None if answer else "It is needed."))


def _use_oauth(draft: Draft, client_id: str) -> None:
    known = draft.before.oauth.provider if draft.before and draft.before.oauth else None
    provider = (draft.provider and draft.provider.oauth) or known
    if provider is None:
        raise UsageError("OAuth is for Gmail and Microsoft; add --provider gmail or --provider outlook.")
    draft.values |= {"password_command": None, "oauth": {"provider": provider, "client_id": client_id}}


def command_words(line: str) -> list[str]:
    """Split as a shell would. On Windows a backslash is part of a path."""
    try:
        words = shlex.split(line.replace("\\", "\\\\") if os.name == "nt" else line)
    except ValueError:
        raise UsageError("The password command has a quote that is not closed; close it.") from None
    if not words or {"|", "&&", "<"} & set(words):
        raise UsageError("The password command must be one program; for a pipeline, use sh -c '...'.")
    return words
