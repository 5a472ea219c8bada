"""Questions for a person at a terminal. With nobody there, a default answers, or an error names the flag."""

import shutil
import sys
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import click

from mailsort.desktop.credentials import password_from
from mailsort.desktop.programs import MAX_LINE_BYTES
from mailsort.errors import UsageError
from mailsort.text import printable
from mailsort.views.output import notice


def at_terminal() -> bool:
    return sys.stdin.isatty()


@dataclass(frozen=True)
class Dialogue:
    interactive: bool

    def say(self, text: str) -> None:
        """A paragraph, with its links and paths left whole."""
        width = min(shutil.get_terminal_size().columns, 100) if sys.stderr.isatty() else sys.maxsize
        for line in textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False):
            notice(line)

    def section(self, title: str) -> None:
        click.secho(f"\n{title}", bold=True, err=True)

    def ask(self, question: str, default: str | None, fault: Callable[[str], str | None]) -> str:
        """Ask until `fault` has nothing to say against the answer."""
        while True:
            shown = f"{question} [{printable(default)}]" if default else question
            answer = str(click.prompt(shown, default, show_default=False, err=True)).strip()
            if (problem := fault(answer)) is None:
                return answer
            self.say(problem)

    def choose(self, question: str, choices: Sequence[str], default: str) -> str:
        return str(
            click.prompt(question, default, type=click.Choice(choices, case_sensitive=False), err=True)
        )

    def confirm(self, question: str, default: bool) -> bool:
        """Nobody there means no."""
        return self.interactive and click.confirm(question, default, err=True)

    def secret(self, what: str, flag: str, from_stdin: bool, stored: str | None = None) -> str:
        if from_stdin and not at_terminal():
            if secret := password_from(sys.stdin.buffer.readline(MAX_LINE_BYTES + 1)):
                return secret
            raise UsageError(f"{flag} found no {what} on the first line of standard input; pipe it in.")
        if from_stdin or self.interactive:
            question = what.capitalize() + (" (Enter keeps the stored one)" if stored else " (not shown)")
            return str(click.prompt(question, stored, hide_input=True, show_default=False, err=True))
        if stored is None:
            raise UsageError(f"A {what} is needed; pipe it in with {flag}, or run this in a terminal.")
        return stored
