"""The MAILSORT_* variables: keys that are laid over the config file's, or stand in for the file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mailsort.errors import ConfigError
from mailsort.settings.addresses import account_name_for
from mailsort.settings.checks import BadValueError, command_words
from mailsort.settings.places import CREDENTIALS_PREFIX, default_config_path
from mailsort.settings.schema import Settings

Keys = tuple[str, ...]

ACCOUNT_KEYS = ("host", "port", "security", "username", "password_file", "ca_file")
_TOP_KEYS = ("database", "notify_command")
_PATH_KEYS = ("password_file", "ca_file", "database")
ALL_KEYS = (*ACCOUNT_KEYS, *_TOP_KEYS, "account")


def variable_of(key: str) -> str:
    return f"MAILSORT_{key.upper()}"


def given_keys() -> dict[str, str]:
    """The keys that the variables set. An empty variable is an unset one, as compose files leave them."""
    values = {key: _unquoted(os.environ.get(variable_of(key), "").strip()) for key in ALL_KEYS}
    return {key: _absolute(text) if key in _PATH_KEYS else text for key, text in values.items() if text}


def forget_variables() -> None:
    """For a process that must touch none of the person's accounts and data, such as the demo."""
    for key in ALL_KEYS:
        os.environ.pop(variable_of(key), None)


def _unquoted(text: str) -> str:
    # `docker run --env-file` passes quotes on as they were typed.
    quote = text[:1]
    return text[1:-1] if quote in ("'", '"') and text.endswith(quote) and text.count(quote) == 2 else text


def _absolute(path: str) -> str:
    in_credentials = os.sep not in path and "CREDENTIALS_DIRECTORY" in os.environ
    if CREDENTIALS_PREFIX.match(path) or (
        in_credentials and os.path.exists(Path(os.environ["CREDENTIALS_DIRECTORY"], path))
    ):
        return path
    return os.path.abspath(os.path.expanduser(path))


def implied_config_path() -> Path:
    """The config file when none is named. Beside MAILSORT_DATABASE, it needs no home folder."""
    usual = default_config_path()
    if database := given_keys().get("database"):
        beside = Path(f"{os.path.splitext(database)[0]}.toml")
        if os.path.exists(beside) or not os.path.exists(usual):
            return beside
    return usual


def account_of_variables(settings: Settings) -> str | None:
    """The name of the account that the variables describe or change, if there is one."""
    given = given_keys()
    if not given.keys() & set(ACCOUNT_KEYS):
        return None
    tables = {
        name: {"host": each.host, "username": each.username} for name, each in settings.accounts.items()
    }
    return given.get("account") or _account_meant(tables, given)


def lay_over(written: dict[str, Any], given: Mapping[str, str]) -> dict[Keys, str]:
    """Put `given` into the file's tables. Returns the variable behind each key that it has set."""
    origins: dict[Keys, str] = {}
    for key in given.keys() & _TOP_KEYS:
        try:
            written[key] = command_words(key, given[key]) if key == "notify_command" else given[key]
        except BadValueError as error:
            raise ConfigError(f"{variable_of(key)} {error.problem}.") from None
        origins[(key,)] = variable_of(key)
    values = {key: given[key] for key in ACCOUNT_KEYS if key in given}
    tables = written.setdefault("accounts", {})
    if not values or not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
        return origins
    name = given.get("account") or _account_meant(tables, values)
    table = tables.setdefault(name, {})
    if "password_file" in values:
        table.pop("password_command", None)
        table.pop("oauth", None)
    table.update(values)
    if missing := [variable_of(key) for key in ("host", "username") if key not in table]:
        raise ConfigError(f"{variable_of(next(iter(values)))} is set; set {' and '.join(missing)} as well.")
    origins[("accounts", name, "name")] = variable_of("account")
    return origins | {("accounts", name, key): variable_of(key) for key in values}


def _account_meant(tables: dict[str, dict[str, Any]], values: Mapping[str, str]) -> str:
    """The file's table for this mailbox, which may leave out the host and user name, or else a new name."""

    def agrees(table: dict[str, Any], key: str) -> bool:
        return key not in values or str(table.get(key, values[key])).strip().lower() == values[key].lower()

    names = [name for name, table in tables.items() if agrees(table, "host") and agrees(table, "username")]
    if len(names) > 1:
        raise ConfigError(
            f"The MAILSORT_ variables could mean {' or '.join(names)}; name one in MAILSORT_ACCOUNT."
        )
    return names[0] if names else account_name_for(values.get("username", ""), tables)
