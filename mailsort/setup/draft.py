"""Set-up, first step: which account is meant, and what the flags say of it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mailsort.errors import UsageError
from mailsort.settings.addresses import account_name_for, is_address
from mailsort.settings.editing import settings_after, update_config
from mailsort.settings.environment import account_of_variables
from mailsort.settings.rules import Rule
from mailsort.settings.schema import Account, Security, Settings
from mailsort.setup.dialogue import Dialogue
from mailsort.setup.providers import Provider


@dataclass(frozen=True)
class Flags:
    """What the command line says."""

    address: str | None
    account: str | None
    provider: str | None
    host: str | None
    port: int | None
    security: Security | None
    no_lookup: bool
    username: str | None
    ca_file: Path | None
    password_stdin: bool
    password_command: str | None
    password_file: Path | None
    client_id: str | None
    tenant: str | None
    token_file: Path | None
    client_secret_stdin: bool
    device: bool
    paste: bool
    spam_folder: str | None
    unsure_folder: str | None
    archive_folder: str | None
    sent_folder: str | None
    rescue: bool | None
    file_into: tuple[str, ...]
    categories: bool
    screen: bool | None
    digest: str | None
    backlog: bool
    service: bool | None
    no_input: bool


class Draft:
    """Changes to an account's table, which reach the file only with `save`."""

    def __init__(self, settings: Settings, name: str, address: str) -> None:
        self.name = name
        self.address = address
        self.settings_before = settings
        self.before = settings.accounts.get(name)
        self.provider: Provider | None = None
        self.values: dict[str, Any] = {}
        self.categories: list[Rule] = []
        """Rules to add. Saving creates their folders."""

    @property
    def account(self) -> Account:
        return self.check().accounts[self.name]

    def check(self) -> Settings:
        return settings_after(self.settings_before.path, ("accounts", self.name), self.values)

    def set(self, **values: object) -> None:
        """Leaves alone the keys that are given as None."""
        self.values |= {key: value for key, value in values.items() if value is not None}

    def set_oauth(self, **values: object) -> None:
        self.set(oauth=(self.values.get("oauth") or {}) | values)

    def set_username(self, name: str) -> None:
        """An address that is not the user name is still one of the person's own."""
        if is_address(self.address) and name.lower() != self.address.lower():
            known = self.before.addresses if self.before else ()
            self.set(addresses=list(dict.fromkeys([*known, self.address.lower()])))
        self.set(username=name)

    def save(self) -> None:
        update_config(self.settings_before.path, ("accounts", self.name), self.values)


def draft_account(settings: Settings, flags: Flags, dialogue: Dialogue) -> Draft:
    address = flags.address or flags.username
    name = flags.account or (None if address else account_of_variables(settings))
    if address is None and name not in settings.accounts:
        address = _ask_address(settings, dialogue)
    name = name or _name_for(address or "", settings, flags)
    draft = Draft(settings, name, address or settings.accounts[name].username)
    if flags.username:
        draft.set_username(flags.username)
    elif not (draft.before and _belongs_to(draft.address, draft.before)):
        draft.set(username=address)
    draft.set(
        ca_file=flags.ca_file and absolute(flags.ca_file),
        spam_folder=flags.spam_folder,
        unsure_folder=flags.unsure_folder,
        archive_folder=flags.archive_folder,
        sent_folder=flags.sent_folder,
        rescue=flags.rescue,
        file_into=flags.file_into or None,
        screen=flags.screen,
        digest=flags.digest,
    )
    return draft


def _ask_address(settings: Settings, dialogue: Dialogue) -> str:
    if not dialogue.interactive:
        raise UsageError("Give your address, as in `mailsort setup me@example.org`, or run it in a terminal.")
    dialogue.say(
        "Most accounts need only an address and a password. "
        "Outlook.com and Microsoft 365 need an app registration of your own; set-up guides you through it."
    )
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
    return account_name_for(address, settings.accounts)


def absolute(path: str | Path) -> Path:
    return Path(os.path.expanduser(str(path).strip("'\""))).absolute()
