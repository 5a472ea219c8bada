"""The tables of the config file. A field's name is its key."""

import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from mailsort.settings.addresses import is_address, is_host, is_loopback, is_private_url, sender_entry
from mailsort.settings.checks import BadValueError, is_line, require
from mailsort.settings.rules import Rule
from mailsort.settings.scoring import Scoring

Security = Literal["tls", "starttls", "none"]
OAuthProvider = Literal["google", "microsoft"]

DEFAULT_PORTS: dict[Security, int] = {"tls": 993, "starttls": 143, "none": 143}
_MAX_DAYS = 36_500
_DAYS = f"must be from 0 to {_MAX_DAYS}"
_SOME_DAYS = f"must be above 0 and at most {_MAX_DAYS}"
_SPECIAL_NAMES = {
    "inbox": "the Inbox",
    "spam": "the Spam folder",
    "junk": "the Spam folder",
    "unsure": "the Unsure folder",
    "sent": "the Sent folder",
    "drafts": "the Drafts folder",
    "trash": "the Trash folder",
}


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def _check_command(key: str, command: tuple[str, ...]) -> None:
    runnable = not command or (is_line(command[0]) and "\0" not in "".join(command))
    require(runnable, key, "must name a program and then its arguments")


@dataclass(frozen=True)
class OAuth:
    provider: OAuthProvider
    client_id: str
    tenant: str = "common"
    authorize_url: str | None = None
    token_url: str | None = None
    device_url: str | None = None
    revoke_url: str | None = None
    token_file: Path | None = None

    def __post_init__(self) -> None:
        require(is_line(self.client_id), "client_id", "must be the id of your OAuth client")
        require(is_host(self.tenant), "tenant", 'must be "common", or the id or domain of a directory')
        for key in ("authorize_url", "token_url", "device_url", "revoke_url"):
            url = getattr(self, key)
            require(url is None or is_private_url(url), key, "must start with https:// (http:// on loopback)")


@dataclass(frozen=True)
class Account:
    name: str
    host: str
    port: int
    username: str
    security: Security = "tls"
    password_command: tuple[str, ...] = ()
    oauth: OAuth | None = None
    ca_file: Path | None = None
    poll_seconds: float = 30
    addresses: tuple[str, ...] = ()
    spam_folder: str | None = None
    unsure_folder: str | None = None
    archive_folder: str | None = None
    sent_folder: str | None = None
    ignored_folders: tuple[str, ...] = ()
    watch_folders: tuple[str, ...] = ()
    authserv_ids: tuple[str, ...] = ()
    rescue: bool = False
    file_into: tuple[str, ...] = ()
    digest: Literal["off", "daily", "weekly"] = "off"
    password_file: Path | None = None
    screen: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "host", self.host.strip().lower())
        object.__setattr__(self, "addresses", tuple(entry.strip().lower() for entry in self.addresses))
        require(is_line(self.name), "name", "must be one line of text")
        require(is_host(self.host), "host", 'must be a bare name or address, such as "imap.example.org"')
        require(1 <= self.port <= 65535, "port", "must be from 1 to 65535")
        require(is_line(self.username), "username", "must be one line of text")
        require(
            self.security != "none" or is_loopback(self.host),
            "security",
            'may be "none" only for a loopback host, as it sends the password in the clear; use "tls"',
        )
        require(0 < self.poll_seconds <= 86_400, "poll_seconds", "must be above 0 and at most 86400")
        for address in self.addresses:
            require(is_address(address), "addresses", f'holds "{address}", which is not a mail address')
        self._check_secret_source()
        self._check_folders()
        ids = tuple(entry.strip().lower() for entry in self.authserv_ids)
        object.__setattr__(self, "authserv_ids", ids)
        for entry in ids:
            fits = bool(re.fullmatch(r"[^\s;()\x00-\x1f]+", entry))
            require(fits, "authserv_ids", f'holds "{entry}"; give only the name, such as "mx.example.org"')

    def _check_secret_source(self) -> None:
        _check_command("password_command", self.password_command)
        sources = [key for key in ("password_file", "password_command", "oauth") if getattr(self, key)]
        if len(sources) > 1:
            raise BadValueError(sources[0], f"cannot be used with {sources[1]}; remove one of them")

    def _check_folders(self) -> None:
        taken = {"INBOX": "the Inbox"}
        for key in ("spam_folder", "unsure_folder", "archive_folder", "sent_folder"):
            if (folder := getattr(self, key)) is not None:
                require(is_line(folder), key, "must be the name of a folder")
                folder = "INBOX" if folder.upper() == "INBOX" else folder
                require(folder not in taken, key, f"must differ from {taken.get(folder)}")
                taken[folder] = key
        for folder in self.ignored_folders:
            require(is_line(folder), "ignored_folders", "must hold the names of folders")
            owner = taken.get("INBOX" if folder.upper() == "INBOX" else folder)
            require(owner is None, "ignored_folders", f"must not hold {owner}")
        for key in ("watch_folders", "file_into"):
            folders = tuple(dict.fromkeys(getattr(self, key)))
            object.__setattr__(self, key, folders)
            for folder in folders:
                require(is_line(folder), key, "must hold the names of folders")
                use = self.special_use(folder)
                require(use is None, key, f'holds "{folder}", which is {use}; name only folders of your own')

    def special_use(self, folder: str) -> str | None:
        """As far as the config can tell. The agent also asks the server."""
        named = {self.spam_folder: "spam", self.unsure_folder: "unsure", self.sent_folder: "sent"}
        uses = {_composed(name): _SPECIAL_NAMES[use] for name, use in named.items() if name}
        uses |= {_composed(name): "in ignored_folders" for name in self.ignored_folders}
        return uses.get(_composed(folder)) or _SPECIAL_NAMES.get(folder.lower())


@dataclass(frozen=True)
class Learning:
    first_run_messages: int = 2000
    min_labels: int = 20
    settle_days: float = 3
    tune_days: float = 0
    starter: bool = True

    def __post_init__(self) -> None:
        require(self.first_run_messages >= 0, "first_run_messages", "must be 0 or more")
        require(self.min_labels >= 0, "min_labels", "must be 0 or more")
        require(0 <= self.settle_days <= _MAX_DAYS, "settle_days", _DAYS)
        require(0 <= self.tune_days <= _MAX_DAYS, "tune_days", f"{_DAYS}, where 0 means never")


@dataclass(frozen=True)
class Retention:
    decision_days: float = 90
    rare_token_days: float = 365
    max_labels: int = 10_000

    def __post_init__(self) -> None:
        require(0 < self.decision_days <= _MAX_DAYS, "decision_days", _SOME_DAYS)
        require(0 < self.rare_token_days <= _MAX_DAYS, "rare_token_days", _SOME_DAYS)
        require(self.max_labels >= 2, "max_labels", "must be 2 or more")


@dataclass(frozen=True)
class Senders:
    """Addresses and domains, in lower case and without a leading "@"."""

    allow: tuple[str, ...] = ()
    block: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for key in ("allow", "block"):
            entries = tuple(sender_entry(key, entry) for entry in getattr(self, key))
            object.__setattr__(self, key, entries)
        both = min(set(self.allow) & set(self.block), default=None)
        require(both is None, "block", f'holds "{both}", and so does allow; remove one of them')


@dataclass(frozen=True)
class Settings:
    path: Path
    database: Path
    notify: bool = False
    accounts: dict[str, Account] = field(default_factory=dict)
    scoring: Scoring = field(default_factory=Scoring)
    learning: Learning = field(default_factory=Learning)
    retention: Retention = field(default_factory=Retention)
    senders: Senders = field(default_factory=Senders)
    notify_command: tuple[str, ...] = ()
    rules: tuple[Rule, ...] = ()

    def __post_init__(self) -> None:
        _check_command("notify_command", self.notify_command)
        # Each would take the other's moves for the person's drags.
        mailboxes = {(a.host.lower(), a.port, a.username.lower()) for a in self.accounts.values()}
        require(len(mailboxes) == len(self.accounts), "accounts", "names the same mailbox twice; remove one")
        most, least = self.retention.max_labels, self.learning.min_labels
        require(
            most >= 2 * least,
            "retention.max_labels" if most != Retention.max_labels else "learning.min_labels",
            f"can never be met: max_labels ({most}) keeps half of each kind, "
            f"so it must be at least twice min_labels ({least})",
        )
        self._check_token_files()

    def check_rule(self, rule: Rule) -> None:
        """Against the accounts. It is not done on creation, as a run may narrow `accounts` to one."""
        known = rule.account is None or rule.account in self.accounts
        require(known, "account", f'is "{rule.account}", but no account has that name')
        uses = [a.special_use(rule.to) for name, a in self.accounts.items() if rule.account in (None, name)]
        for use in uses or [_SPECIAL_NAMES.get(rule.to.lower())]:
            require(
                use in (None, _SPECIAL_NAMES["inbox"], _SPECIAL_NAMES["spam"]),
                "to",
                f'is "{rule.to}", which is {use}; name INBOX, Spam or a folder of your own',
            )

    def _check_token_files(self) -> None:
        # A token file is replaced whenever its token rotates.
        taken = {self.path, self.database, *(account.password_file for account in self.accounts.values())}
        for account in self.accounts.values():
            if file := account.oauth and account.oauth.token_file:
                require(
                    file not in taken, "accounts", f"gives {account.name} a token_file that has another use"
                )
                taken.add(file)
