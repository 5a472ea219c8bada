"""Change the config file and keep the person's comments and layout."""

import tomllib
from collections.abc import Mapping, MutableMapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from mailsort.errors import ConfigError
from mailsort.settings.document import (
    ConfigFileError,
    last_line_of,
    lines_of_tables,
    parse,
    read_text,
    write_atomically,
)
from mailsort.settings.environment import given_keys
from mailsort.settings.reading import settings_from_text
from mailsort.settings.rules import Rule
from mailsort.settings.schema import Settings


def written_values(path: Path, table: tuple[str, ...]) -> dict[str, Any]:
    """What the file itself says in a table, with no defaults. A missing file or table says nothing."""
    values = parse(read_text(path) or "", path)
    for key in table:
        values = values.get(key, {})
        if not isinstance(values, dict):
            return {}
    return values


def update_config(path: Path, table: tuple[str, ...], values: Mapping[str, Any]) -> None:
    """Set keys in a table: None removes a key and a dict updates a table within.

    The file is created if need be, and is left as it was unless the result is a valid config.
    """
    _save(path, _edited_text(path, table, values))


def write_rules(path: Path, rules: Sequence[Rule]) -> None:
    """Make these the config's rules, in this order. Those it has keep their spelling and comments."""
    text = read_text(path) or ""
    old, spans = settings_from_text(text, path, given_keys()).rules, lines_of_tables(text, "rules")
    if "rules" in parse(text, path) and not spans:  # written as one inline list
        update_config(path, (), {"rules": [rule.as_table() for rule in rules] or None})
        return
    lines = text.rstrip("\n").split("\n")
    written = {rule: "\n".join(lines[span.start : span.stop]) for rule, span in zip(old, spans, strict=True)}
    tables = [written.get(rule) or f"[[rules]]\n{tomlkit.dumps(rule.as_table()).rstrip()}" for rule in rules]
    for at, span in reversed(list(enumerate(spans))):
        if at < len(tables):
            lines[span.start : span.stop] = [tables[at]]
        else:
            del lines[span.start - (span.start and not lines[span.start - 1].strip()) : span.stop]
    _save(path, "\n\n".join(filter(None, ["\n".join(lines), *tables[len(spans) :]])) + "\n")


def _save(path: Path, text: str) -> None:
    _checked(text, path)
    if text == read_text(path):
        return
    try:
        write_atomically(path, text)
    except OSError as error:
        problem = (
            f"cannot be written ({error.strerror}); check the free space, and that its folder is writable"
        )
        raise ConfigFileError(path, None, problem) from error


def settings_after(path: Path, table: tuple[str, ...], values: Mapping[str, Any]) -> Settings:
    """What `update_config` would lead to, with nothing written."""
    return _checked(_edited_text(path, table, values), path)


def _checked(text: str, path: Path) -> Settings:
    try:
        return settings_from_text(text, path, given_keys())
    except ConfigFileError as error:
        # Its line number is in a text that the person never sees.
        raise ConfigError(f"The config is unchanged: {error.problem}") from None


def _edited_text(path: Path, table: tuple[str, ...], values: Mapping[str, Any]) -> str:
    before = read_text(path) or ""
    for key in reversed(table):
        values = {key: values}
    wanted = parse(before, path)
    _merge(wanted, values)
    # tomlkit counts the comment above a table as part of the one before, and adds keys below it. So it is
    # given only the text up to the table's last key, or none for a new table, and all of it if that fails.
    lines = before.split("\n")
    end = last_line_of(before, table)
    drafts = (
        _edit("\n".join(lines[:end]) + "\n", values) + "\n".join(lines[end:])
        if end
        else "\n\n".join(filter(None, [before.rstrip(), _edit("", values)])),
        _edit(before, values),
    )
    for text in drafts:
        with suppress(tomllib.TOMLDecodeError):
            if _leaves(tomllib.loads(text)) == _leaves(wanted):
                return text.rstrip("\n") + "\n"
    raise ConfigFileError(
        path, None, f"cannot be edited safely; give [{'.'.join(table)}] a header of its own"
    )


def _edit(text: str, values: Mapping[str, Any]) -> str:
    try:
        document = tomlkit.parse(text)
        _merge(document, values)
    except (TOMLKitError, ValueError):
        return text
    return tomlkit.dumps(document)


def _leaves(table: dict[str, Any]) -> dict[str, Any]:
    """The table without its empty tables, which mean nothing."""
    inner = {key: _leaves(value) if isinstance(value, dict) else value for key, value in table.items()}
    return {key: value for key, value in inner.items() if value != {}}


def _merge(table: MutableMapping[str, Any], values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        elif not isinstance(value, Mapping):
            value = str(value) if isinstance(value, Path) else list(value) if type(value) is tuple else value
            if table.get(key) != value:
                table[key] = value
        elif isinstance(table.get(key), MutableMapping):
            _merge(table[key], value)
        else:
            fresh: dict[str, Any] = {}
            _merge(fresh, value)
            if fresh:
                table[key] = fresh
