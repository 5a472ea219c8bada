"""Read the config file into `Settings`, led by the types of the dataclasses' fields."""

import dataclasses
import difflib
import functools
import math
import os
from collections.abc import Collection, Mapping
from enum import StrEnum
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from mailsort.errors import ConfigError
from mailsort.settings.checks import BadValueError
from mailsort.settings.document import ConfigFileError, line_of, parse, read_text
from mailsort.settings.environment import Keys, given_keys, implied_config_path, lay_over
from mailsort.settings.places import credential_path, default_database_path
from mailsort.settings.schema import DEFAULT_PORTS, Account, OAuth, Settings
from mailsort.text import printable

Table = TypeVar("Table")

_SECRET_KEYS = {"password", "pass", "passwd", "app_password", "secret", "client_secret", "refresh_token"}
_SYNONYMS = {
    "server": "host",
    "user": "username",
    "login": "username",
    "email": "username",
    "ssl": "security",
    "tls": "security",
    "junk_folder": "spam_folder",
    "whitelist": "allow",
    "blacklist": "block",
    "sender": "from",
    "folder": "to",
}
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
# The reader fills these in; they are not keys.
_NOT_KEYS: dict[type, str] = {Settings: "path", Account: "name"}
_type_hints = functools.cache(get_type_hints)  # slow, and asked once for each rule


class _FaultError(Exception):
    def __init__(self, keys: Keys, problem: str) -> None:
        self.keys = keys
        self.problem = problem


def load_settings(path: Path | None, *, may_be_missing: bool = False) -> Settings:
    """Read `path`, or with None the usual config file, which need not exist; then the MAILSORT_ variables."""
    given, implied = given_keys(), implied_config_path().absolute()
    file = Path(os.path.expanduser(path or implied)).absolute()
    text = read_text(file)
    # A program that reloads names the file that it started without.
    optional = may_be_missing or path is None or (bool(given) and file == implied)
    if text is None and not optional:
        raise ConfigFileError(file, None, "no such config file; check the path, or run `mailsort setup`")
    return settings_from_text(text or "", file, given)


def settings_from_text(text: str, path: Path, given: Mapping[str, str] | None = None) -> Settings:
    """What `text` would mean as the content of the file at `path`, under the keys that variables give."""
    written = parse(text, path)
    origins = lay_over(written, given or {})
    try:
        return _with_rules_checked(_TableReader(path).table(Settings, written, ()))
    except _FaultError as fault:
        if variable := origins.get(fault.keys):
            problem = printable(fault.problem.replace(".".join(fault.keys), variable, 1))
            raise ConfigError(problem if problem.endswith("?") else f"{problem}.") from None
        raise ConfigFileError(path, line_of(text, fault.keys), fault.problem) from None


def _with_rules_checked(settings: Settings) -> Settings:
    for number, rule in enumerate(settings.rules, 1):
        try:
            settings.check_rule(rule)
        except BadValueError as error:
            raise _bad_value(("rules", str(number), error.key), error.problem) from None
    return settings


class _TableReader:
    def __init__(self, path: Path) -> None:
        self.path = path

    def table(self, kind: type[Table], written: Any, keys: Keys) -> Table:
        types, names = _key_types(kind), _field_names(kind)
        values = {}
        for key, value in _as_table(written, keys).items():
            if key not in types:
                raise _FaultError((*keys, key), _unknown_key(key, types, keys))
            values[names[key]] = self.value(types[key], value, (*keys, key))
        values = self.implied(kind, values, keys) | values
        for field in dataclasses.fields(kind):  # type: ignore[arg-type]
            if field.name not in values and field.default is field.default_factory is dataclasses.MISSING:
                raise _FaultError(keys, f"[{'.'.join(keys)}] has no {field.name}; add that key")
        try:
            return kind(**values)
        except BadValueError as error:
            raise _bad_value((*keys, *filter(None, error.key.split("."))), error.problem) from None

    def implied(self, kind: type, values: dict[str, Any], keys: Keys) -> dict[str, Any]:
        if kind is Settings:
            return {"path": self.path, "database": default_database_path()}
        if kind is Account:
            return {"name": keys[-1], "port": DEFAULT_PORTS[values.get("security", Account.security)]}
        return {}

    def value(self, kind: Any, written: Any, keys: Keys) -> Any:
        origin, arguments = get_origin(kind), get_args(kind)
        if origin in (Union, UnionType):
            return self.value(next(each for each in arguments if each is not NoneType), written, keys)
        if origin is Literal:
            return _choice(arguments, written, keys)
        if isinstance(kind, type) and issubclass(kind, StrEnum):
            return kind(_choice(tuple(kind), written, keys))
        if origin is tuple and arguments[0] is not str:
            return self.numbered_tables(arguments[0], written, keys)
        if origin is tuple:
            return _text_list(written, keys)
        if origin is dict:
            return self.named_tables(arguments[1], written, keys)
        if isinstance(kind, type) and dataclasses.is_dataclass(kind):
            return self.table(kind, written, keys)
        if kind is Path:
            return self.file(written, keys)
        return {bool: _switch, int: _whole_number, float: _number, str: _text}[kind](written, keys)

    def named_tables(self, kind: type[Table], written: Any, keys: Keys) -> dict[str, Table]:
        advice = f"needs a name for each entry; write a header such as [{keys[-1]}.home]"
        if not isinstance(written, dict) or not all(isinstance(each, dict) for each in written.values()):
            raise _bad_value(keys, advice)
        return {name: self.table(kind, table, (*keys, name)) for name, table in written.items()}

    def numbered_tables(self, kind: type[Table], written: Any, keys: Keys) -> tuple[Table, ...]:
        if not isinstance(written, list) or not all(isinstance(each, dict) for each in written):
            raise _bad_value(keys, f"must be a list of tables; begin each with [[{keys[-1]}]]")
        return tuple(self.table(kind, table, (*keys, str(n))) for n, table in enumerate(written, 1))

    def file(self, written: Any, keys: Keys) -> Path:
        text = _text(written, keys)
        # "C:\temp\new" in double quotes arrives with a tab and a line break in it.
        if not text.strip() or min(text) < " ":
            raise _bad_value(keys, "must be a path, in single quotes if it holds a backslash")
        credential = credential_path(text) if keys[-1] in ("password_file", "ca_file") else None
        return credential or self.path.parent / os.path.expanduser(text)


def _field_names(kind: type) -> dict[str, str]:
    """By key. A field has its key's name, unless Python reserves that, as it does `from`."""
    fields = [field for field in dataclasses.fields(kind) if field.init and field.name != _NOT_KEYS.get(kind)]
    return {field.metadata.get("key", field.name): field.name for field in fields}


def _key_types(kind: type) -> dict[str, Any]:
    hints = _type_hints(kind)
    return {key: hints[name] for key, name in _field_names(kind).items()}


def _bad_value(keys: Keys, problem: str) -> _FaultError:
    return _FaultError(keys, f"{'.'.join(keys)} {problem}")


def _nearest(word: str, known: Collection[str]) -> str | None:
    return next(iter(difflib.get_close_matches(word[:100].lower().replace("-", "_"), list(known), 1)), None)


def _unknown_key(key: str, known: Collection[str], keys: Keys) -> str:
    if key.lower() in _SECRET_KEYS or _nearest(key, [*known, "password"]) == "password":
        return (
            f"{key} does not belong in the config; remove the line and run `mailsort login`, "
            "which keeps secrets in the keyring, or set password_file or password_command"
        )
    unknown = f'unknown key "{key[:100]}"' + (f" in [{'.'.join(keys)}]" if keys else "")
    if home := _home_of(key):
        return f"{unknown}; move it {home}"
    synonym = _SYNONYMS.get(key.lower(), "")
    if nearest := synonym if synonym in known else _nearest(key, known):
        return f'{unknown}; did you mean "{nearest}"?'
    return f"{unknown}; the keys here are {', '.join(known)}"


def _home_of(key: str) -> str | None:
    """Where a key that is spelt right belongs."""
    top = _key_types(Settings)
    tables = {name: kind for name, kind in top.items() if dataclasses.is_dataclass(kind)}
    for name, kind in (tables | {"accounts.NAME": Account, "accounts.NAME.oauth": OAuth}).items():
        if key in _key_types(kind):  # type: ignore[arg-type]
            return f"under [{name}]"
    return "to the top level, above the first table" if key in top else None


def _as_table(written: Any, keys: Keys) -> dict[str, Any]:
    if not isinstance(written, dict):
        raise _bad_value(keys, f"must be a table; write [{'.'.join(keys)}] on a line of its own")
    return written


def _choice(choices: tuple[str, ...], written: Any, keys: Keys) -> str:
    word = written.strip().lower() if isinstance(written, str) else ""
    if word in choices:
        return word
    nearest = "tls" if word == "ssl" and "tls" in choices else _nearest(word, choices)
    listed = ", ".join(f'"{choice}"' for choice in choices)
    raise _bad_value(keys, f"must be one of {listed}" + (f'; did you mean "{nearest}"?' if nearest else ""))


def _text(written: Any, keys: Keys) -> str:
    if not isinstance(written, str):
        raise _bad_value(keys, "must be text in quotes")
    return written


def _text_list(written: Any, keys: Keys) -> tuple[str, ...]:
    if not isinstance(written, list) or not all(isinstance(each, str) for each in written):
        example = '["pass", "mail"]' if keys[-1].endswith("_command") else '["one", "another"]'
        raise _bad_value(keys, f"must be a list of quoted words, such as {example}")
    return tuple(written)


def _switch(written: Any, keys: Keys) -> bool:
    if (value := _SWITCHES.get(str(written).strip().lower())) is None:
        raise _bad_value(keys, "must be true or false")
    return value


def _number(written: Any, keys: Keys) -> float:
    try:
        value = math.nan if isinstance(written, bool) else float(written)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise _bad_value(keys, "must be a number, with a point for decimals and no unit")
    return value


def _whole_number(written: Any, keys: Keys) -> int:
    try:
        value = _number(written, keys)
    except _FaultError:
        value = math.nan
    if not value.is_integer() or abs(value) >= 1e15:
        raise _bad_value(keys, "is too large" if value.is_integer() else "must be a whole number")
    return int(value)
