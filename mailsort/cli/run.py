import os
import signal
import sys
from collections import Counter
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.text import counted, printable
from mailsort.views.output import notice, progress, say
from mailsort.views.records import message_line
from mailsort.views.wording import FOLDER_WORDS, listed

if TYPE_CHECKING:
    from mailsort.agent.executor import Decided
    from mailsort.agent.sorter import RunOptions
    from mailsort.settings.schema import Account, Settings
    from mailsort.store.store import Store

_OFF = ("", "0", "false", "no", "off")


@click.command()
@click.option("--once", is_flag=True, help="Do one whole cycle, first-run learning included, and exit.")
@click.option("--dry-run", is_flag=True, help="Say what would move; change nothing, here or on the server.")
@click.option("--backlog", is_flag=True, help="Also sort the unread mail that is in the Inbox already.")
@click.option(
    "--log-file",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    help="Log to this file, which rotates, instead of standard error. - is standard output.",
)
@click.option(
    "--debug", is_flag=True, help="Log tracebacks, which hold no mail or secret. Or set MAILSORT_DEBUG=1."
)
@click.pass_obj
def run(
    context: Context, once: bool, dry_run: bool, backlog: bool, log_file: Path | None, debug: bool
) -> None:
    """Watch the accounts, sort new mail and learn from drags.

    \b
    Example:
      mailsort run --once --backlog --dry-run
    """
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(130 if once else 0))

    from mailsort.agent import runner
    from mailsort.agent.sorter import RunOptions
    from mailsort.desktop.logs import logging_to
    from mailsort.store.lock import agent_is_running

    debug = debug or os.environ.get("MAILSORT_DEBUG", "").lower() not in _OFF
    with progress("Reading mail") as on_progress, logging_to(log_file, debug=debug):
        settings = context.settings
        if dry_run:
            notice("This is a dry run: nothing is moved, and nothing that is learned is kept.")
        tally = _Tally(dry_run)
        options = RunOptions(dry_run, backlog, on_progress, tally.note, compose_digest=_compose_digest)
        if backlog and not dry_run and agent_is_running(settings.database):
            _hand_over_backlog(settings, options)
        elif not once:
            # A service waits for the password to be mended; a person at a terminal wants to be told.
            runner.run(settings, options, Event(), stop_if_refused=sys.stderr.isatty())
        else:
            refusal = runner.run_once(settings, options)
            if dry_run:
                say(tally.total())
            elif backlog:
                _tell_of_backlog(settings, tally.total())
            if refusal:
                raise refusal


def _hand_over_backlog(settings: "Settings", options: "RunOptions") -> None:
    from mailsort.agent.runner import ask_for_backlog, see_through
    from mailsort.services.jobs import backlog_state

    ask_for_backlog(settings)
    notice("The running agent sorts the unread mail. It goes on even if you stop this command.")
    see_through(settings, lambda store: backlog_state(store, list(settings.accounts)), options)
    _tell_of_backlog(settings, "The unread mail is sorted; `mailsort log` shows what moved.")


def _tell_of_backlog(settings: "Settings", when_finished: str) -> None:
    from mailsort.services.jobs import backlog_state
    from mailsort.store.store import Store

    with Store.open(settings.database) as store:
        state = backlog_state(store, list(settings.accounts))
    later = f"{state.obstacle or ''} The agent sorts the rest of the unread mail when it can."
    notice(later.strip() if state.accounts else when_finished)


class _Tally:
    """Counts the decisions, and in a dry run prints them."""

    def __init__(self, dry_run: bool) -> None:
        self._dry_run = dry_run
        self._places: Counter[str | None] = Counter()

    def note(self, decided: "Decided") -> None:
        self._places[decided.destination and (decided.folder or FOLDER_WORDS[decided.destination])] += 1
        # Most of a backlog stays, and would bury the lines that matter.
        if self._dry_run and (decided.destination or decided.rule != "backlog"):
            _preview(decided)

    def total(self) -> str:
        moves = [f"{count:,} to {place}" for place, count in self._places.most_common() if place]
        verb = "would move" if self._dry_run else "moved"
        return f"Of {counted(self._places.total(), 'message')}, mailsort {verb} {listed(moves or ['none'])}."


def _compose_digest(store: "Store", settings: "Settings", account: "Account", since: float) -> bytes:
    from mailsort.views.digest import compose_digest  # most agents never need it

    return compose_digest(store, settings, account, since)


def _preview(decided: "Decided") -> None:
    from mailsort.store.moves import Purpose

    fate = "would stay"
    if decided.purpose is Purpose.FILE and decided.folder:
        fate = f"would file in {printable(decided.folder)}"
    elif decided.destination:
        verb = "rescue" if decided.purpose is Purpose.RESCUE else "move"
        fate = f"would {verb} to {FOLDER_WORDS[decided.destination]}"
    try:
        click.echo(f"{fate:20}  {decided.message.score:.3f}  {message_line(decided.message)}")
    except BrokenPipeError:  # nobody is reading, and this is not the main thread
        signal.raise_signal(signal.SIGTERM)
