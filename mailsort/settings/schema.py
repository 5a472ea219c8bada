"""The tables of the config file. A field's name is its key."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from mailsort.settings.scoring import Scoring


@dataclass(frozen=True)
class OAuth:
    provider: Literal["google", "microsoft"]
    client_id: str


@dataclass(frozen=True)
class Account:
    name: str
    host: str
    port: int
    username: str
    security: Literal["tls", "starttls", "none"] = "tls"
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


@dataclass(frozen=True)
class Learning:
    first_run_messages: int = 2000
    min_labels: int = 20
    settle_days: float = 3
    tune_days: float = 0


@dataclass(frozen=True)
class Retention:
    decision_days: float = 90
    rare_token_days: float = 365
    max_labels: int = 10_000


@dataclass(frozen=True)
class Senders:
    allow: tuple[str, ...] = ()
    block: tuple[str, ...] = ()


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
