from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.views.output import console, emit_json, json_option, notice, say
from mailsort.views.records import message_fields

if TYPE_CHECKING:
    from mailsort.store.store import Store

_SCREENFUL = 20


@click.command()
@click.option("--search", "text", metavar="TEXT", help="Only messages with TEXT in the sender or subject.")
@click.option(
    "--limit",
    type=click.IntRange(0, 10**12),
    metavar="N",
    help=f"At most N messages.  [default: {_SCREENFUL}, or all with --json]",
)
@click.option("--numbers", is_flag=True, help="Also show each score, and each event with its rule.")
@json_option
@click.pass_obj
def log(context: Context, text: str | None, limit: int | None, numbers: bool, as_json: bool) -> None:
    """Show what just happened, or find where a message went.

    \b
    Examples:
      mailsort log --limit 50
      mailsort log --search invoice
    """
    with context.open_store() as store:
        if as_json:
            _print_json(store, text, limit)
        else:
            _print_plain(store, text, _SCREENFUL if limit is None else limit, numbers)


def _print_json(store: "Store", text: str | None, limit: int | None) -> None:
    from mailsort.services.log import search

    for known in store.messages.newest(limit) if text is None else search(store, text, limit):
        where = store.placements.whereabouts(known.id)
        emit_json(message_fields(known) | {"folder": where and where.folder})


def _print_plain(store: "Store", text: str | None, limit: int, numbers: bool) -> None:
    from mailsort.services.activity import USUAL_DAYS, recent_activity
    from mailsort.services.log import entry, latest, search
    from mailsort.views.log import found_line, log_lines
    from mailsort.views.palette import Palette
    from mailsort.views.wording import activity_summary

    if not limit:
        return
    if text is None:
        entries = latest(store, limit)
        if not entries:
            notice("No messages to show. They appear once `mailsort run` or `mailsort train` has seen some.")
            return
        say(f"Last {USUAL_DAYS} days: {activity_summary(recent_activity(store))}.")
    else:
        found = search(store, text, None)
        entries = [entry(store, known) for known in found[:limit]]
        if not entries:
            notice("No message that mailsort knows has that in its sender or subject.")
            return
        say(found_line(entries, len(found)))
    out = console()
    width = out.width if out.is_terminal else None
    for line in log_lines(entries, Palette(), width, numbers=numbers, whereabouts=text is not None):
        out.print(line, soft_wrap=True)
