"""Questions for a person at a terminal. With nobody there, a default answers, or an error names the flag.

A password gets typed early, twice, and at the wrong prompt. So keys show only while an open question waits,
what was typed ahead is dropped, and an answer that does not fit is never repeated.
"""

import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

import click

from mailsort.desktop.credentials import password_from
from mailsort.desktop.programs import MAX_LINE_BYTES
from mailsort.errors import UsageError
from mailsort.text import printable
from mailsort.views.output import say

if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def _echo(on: bool) -> Iterator[None]:
        """The console shows keys only as they are read, so it is enough to drop those that wait."""

        def drop() -> None:
            while msvcrt.kbhit():
                msvcrt.getwch()

        drop()
        try:
            yield
        finally:
            drop()

else:
    import termios

    @contextmanager
    def _echo(on: bool) -> Iterator[None]:
        """Drops the keys that wait, at both ends."""
        if not sys.stdin.isatty():
            yield
            return
        before = termios.tcgetattr(sys.stdin)
        modes = before[3] | termios.ECHO if on else before[3] & ~termios.ECHO
        termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, [*before[:3], modes, *before[4:]])
        try:
            yield
        finally:
            with suppress(termios.error):  # the terminal has gone
                termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, before)


def at_terminal() -> bool:
    return sys.stdin.isatty()


@contextmanager
def open_dialogue(*, no_input: bool = False) -> Iterator["Dialogue"]:
    if no_input or not at_terminal():
        yield Dialogue(interactive=False)
        return
    with ExitStack() as undo:
        # A closed window must end it as Ctrl-C does, which puts the terminal right and removes a trial.
        for ending in {signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)}:
            undo.callback(signal.signal, ending, signal.signal(ending, signal.default_int_handler))
        undo.enter_context(_echo(False))
        yield Dialogue(interactive=True)


@dataclass(frozen=True)
class Dialogue:
    interactive: bool

    def say(self, text: str, label: str = "") -> None:
        say(text, label, err=True)

    def section(self, title: str) -> None:
        click.secho(f"\n{printable(title)}", bold=True, err=True, nl=bool(title))

    def ask(self, question: str, default: str | None, fault: Callable[[str], str | None]) -> str:
        """Ask until `fault` has nothing to say against the answer."""
        while True:
            answer = self._read(f"{question} [{default}]" if default else question, default).strip()
            if (problem := fault(answer)) is None:
                return answer
            self.say(problem)

    def choose(
        self,
        question: str,
        choices: Sequence[str],
        default: str,
        *,
        hidden: bool = False,
        listed: bool = True,
    ) -> str:
        """The first letters of a choice will do. `hidden` is for where a password may be typed."""
        question += f" ({', '.join(choices)})" if listed else ""
        while True:
            answer = self._read(f"{question} [{default}]", default, hidden)
            meant = [choice for choice in choices if choice.startswith(answer.strip().lower() or default)]
            if len(meant) == 1:
                return meant[0]
            self.say(f"Answer with one of these, or its first letters: {', '.join(choices)}.")

    def confirm(self, question: str, default: bool, *, hidden: bool = False) -> bool:
        """Nobody there means no."""
        usual = "yes" if default else "no"
        return self.interactive and self.choose(question, ["yes", "no"], usual, hidden=hidden) == "yes"

    def secret(self, what: str, flag: str, from_stdin: bool, stored: str | None = None) -> str:
        if from_stdin and not at_terminal():
            if secret := piped_line():
                return secret
            raise UsageError(f"{flag} found no {what} on the first line of standard input; pipe it in.")
        if from_stdin or self.interactive:
            question = (
                what[0].upper() + what[1:] + (" (Enter keeps the stored one)" if stored else " (not shown)")
            )
            return self._read(question, stored, hidden=True)
        if stored is None:
            raise UsageError(f"A {what} is needed; pipe it in with {flag}, or run this in a terminal.")
        return stored

    def secret_or_nothing(self, question: str) -> str:
        return self._read(question, "", hidden=True)

    def _read(self, question: str, default: str | None, hidden: bool = False) -> str:
        with _echo(not hidden):
            return str(click.prompt(printable(question), default, hidden, show_default=False, err=True))


def piped_line() -> str:
    return password_from(sys.stdin.buffer.readline(MAX_LINE_BYTES + 1))
