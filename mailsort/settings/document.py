"""From the bytes of a config file to TOML, and from a key back to its line."""

import codecs
import os
import re
import stat
import sys
import tomllib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from mailsort.errors import ConfigError
from mailsort.text import printable

MAX_BYTES = 1_000_000

_POSITION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_CAPITAL_BOOLEAN = re.compile(r"^([ \t]*[\w.-]+[ \t]*=[ \t]*)(true|false)(?=[ \t]*(#|$))", re.I | re.M)
_REPEATED_TABLE = re.compile(r"\s*\[\[\s*(\w+)\s*\]\]")
_MAY_END_A_VALUE = re.compile(r"\]|\"\"\"|'''")


class ConfigFileError(ConfigError):
    def __init__(self, path: Path, line: int | None, problem: str) -> None:
        self.problem = printable(problem if problem.endswith("?") else f"{problem}.")
        super().__init__(f"{printable(str(path))}{f', line {line}' if line else ''}: {self.problem}")


def read_text(path: Path) -> str | None:
    """The file with plain line ends, however an editor saved it, or None if there is no such file."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        return None
    except OSError as error:
        problem = f"cannot be read ({error.strerror}); check the path and its permissions"
        raise ConfigFileError(path, None, problem) from error
    if len(raw) > MAX_BYTES:
        raise ConfigFileError(path, None, f"is over {MAX_BYTES:,} bytes; check that it is the config file")
    try:
        text = decode(raw)
    except UnicodeDecodeError as error:
        raise ConfigFileError(path, None, "is not text; save it as UTF-8") from error
    text = re.sub("\r\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    # Text pasted from a web page often has no-break spaces around its keys.
    text = re.sub(r"""^[^"'\n]+""", lambda found: found[0].replace("\xa0", " "), text, flags=re.M)
    return _CAPITAL_BOOLEAN.sub(lambda found: found[1] + found[2].lower(), text)


def decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    if b"\0" in raw[:2]:
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    # Byte by byte, so that one line added in an old editor does not garble the UTF-8 around it.
    text = raw.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda found: bytes([ord(found[0]) & 0xFF]).decode("cp1252"), text)


def write_atomically(path: Path, text: str, *, private: bool = False) -> None:
    """Raises OSError. A new or `private` file is for its owner alone; another keeps its permissions."""
    import tempfile  # Most commands write no file.

    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(dir=target.parent, prefix=f".{target.name}.")
    try:
        with open(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            old = target.stat()
            if not private:
                os.chmod(name, stat.S_IMODE(old.st_mode))
            if sys.platform != "win32":
                with suppress(OSError):  # root must not take the file from the agent's user
                    os.chown(name, old.st_uid, old.st_gid)
        os.replace(name, target)
    finally:
        Path(name).unlink(missing_ok=True)


def parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text, path) from None
    except (RecursionError, ValueError):
        raise ConfigFileError(path, None, "holds a value that is too long or too deep; remove it") from None


def _syntax_error(message: str, text: str, path: Path) -> ConfigError:
    # The line itself is never shown: it may hold a password.
    lines = text.rstrip("\n").split("\n")
    position = _POSITION.search(message)
    number = min(int(position[1]), len(lines)) if position and position[1] else len(lines)
    line, problem = lines[number - 1], _POSITION.sub("", message)
    if re.search("[“”„‘’]", line):
        advice = 'use straight quotes (") in place of curly ones'
    elif "\\" in line:
        advice = "put a value that holds a backslash in single quotes"
    elif problem.startswith(("Cannot overwrite", "Cannot declare")):
        problem, advice = "this was already set above", "remove one of the two"
    elif problem.startswith("Unclosed array"):
        advice = "put commas between the entries and end the list with ]"
    elif line.lstrip().startswith("["):
        advice = 'write a table as [accounts.home] or [accounts."any name"]'
    else:
        advice = 'write key = "value", with text in quotes'
    return ConfigFileError(path, number, f"{problem[0].lower()}{problem[1:]}; {advice}")


def line_of(text: str, keys: tuple[str, ...]) -> int | None:
    """The first line that sets this key or, failing that, the nearest table around it."""
    depths = {first: _depth(values, keys) for first, _, values in _statements(text)}
    line = max(depths, key=depths.__getitem__, default=None)
    return line if line and depths[line] else None


def last_line_of(text: str, table: tuple[str, ...]) -> int:
    """The line on which the table's last key ends, or 0 if there is no such table."""
    ends = (last for _, last, values in _statements(text) if _depth(values, table) == len(table))
    return max(ends, default=0)


def lines_of_tables(text: str, name: str) -> list[range]:
    """For each table under [[name]], its lines from 0, with those of the comment right above it."""
    lines = text.split("\n")
    spans: dict[str, range] = {}
    for first, last, values in _statements(text):
        if isinstance(tables := values.get(name), dict):
            [number] = tables
            start = spans[number].start if number in spans else first - 1
            while start and lines[start - 1].lstrip().startswith("#"):
                start -= 1
            spans[number] = range(start, last)
    return list(spans.values())


def _depth(values: Any, keys: tuple[str, ...]) -> int:
    for depth, key in enumerate(keys):
        if not isinstance(values, dict) or key not in values:
            return depth
        values = values[key]
    return len(keys)


def _statements(text: str) -> Iterator[tuple[int, int, Any]]:
    """Each statement of a valid file: its first and last line, and what it sets under its table's header.

    Tables under [[name]] are told apart by number, as if their headers were [name.1], [name.2] and so on.
    """
    header = ""
    tables: Counter[str] = Counter()
    pending: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not pending and line.lstrip()[:1] in ("", "#"):
            continue
        if not pending and line.lstrip().startswith("["):
            header, line = line, ""
            if repeated := _REPEATED_TABLE.match(header):
                tables[repeated[1]] += 1
                header = f"[{repeated[1]}.{tables[repeated[1]]}]"
        pending.append(line)
        if len(pending) > 1 and not _MAY_END_A_VALUE.search(line):
            continue
        try:
            values = tomllib.loads("\n".join([header, *pending]))
        except tomllib.TOMLDecodeError:
            continue
        yield number - len(pending) + 1, number, values
        pending = []
