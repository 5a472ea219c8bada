"""How commands speak: data on stdout, notices and progress on stderr."""

import json
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import click

from mailsort.text import printable

if TYPE_CHECKING:
    from rich.console import Console

_WIDEST = 100
_WORD = re.compile(r"( *)((?:`[^`]*`|[^ ])+)")

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def emit_json(value: object) -> None:
    """One line, all in ASCII, so that no mail text can drive a terminal."""
    sys.stdout.write(json.dumps(value) + "\n")


def json_time(seconds: float | None) -> str | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")


def notice(text: str) -> None:
    say(text, err=True)


def say(text: str, label: str = "", *, err: bool = False, bold: bool = False) -> None:
    """A paragraph that hangs from its label. A terminal would break it inside words; a pipe gets one line."""
    text = printable(text)
    lines = [text]
    if (sys.stderr if err else sys.stdout).isatty():
        from shutil import get_terminal_size  # slow to import

        lines = wrapped(text, min(get_terminal_size().columns, _WIDEST) - len(label))
    for line in lines:
        click.echo(click.style(label + line, bold=True) if bold else label + line, err=err)
        label = " " * len(label)


def wrapped(text: str, width: int) -> list[str]:
    """Links, paths and `commands` are left whole, so that they can be copied."""
    lines = [""]
    for space, word in _WORD.findall(text):
        if lines[-1] and len(lines[-1] + space + word) > width:
            lines.append(word)
        else:
            lines[-1] += space + word
    return lines


def console(*, stderr: bool = False) -> "Console":
    """A console that reads no markup in plain strings."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int | None], None]]:
    """Yields a function to call with the work done and the total. A bar shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn(description, markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(description, total=None)

    def report(done: int, total: int | None) -> None:
        bar.update(task, completed=done, total=total)
        if done == total:
            bar.stop()
        else:
            bar.start()

    try:
        yield report
    finally:
        bar.stop()
