from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.cli.times import past_moment
from mailsort.errors import MailsortError
from mailsort.text import counted
from mailsort.views.output import emit_json, json_option, notice, say
from mailsort.views.records import message_fields, message_line, require_known

if TYPE_CHECKING:
    from mailsort.store.messages import KnownMessage


@click.command()
@click.argument("id", type=click.IntRange(1), required=False)
@click.option(
    "--since", metavar="TIME", callback=past_moment, help="All moves since then: 2h, 1d or a local date."
)
@click.option("--lessons", is_flag=True, help="Move nothing, but unlearn what it inferred --since then.")
@click.option("--stated", is_flag=True, help="With --lessons: also what you taught it yourself.")
@json_option
@click.pass_obj
def undo(
    context: Context, id: int | None, since: float | None, lessons: bool, stated: bool, as_json: bool
) -> None:
    """Put sorted mail back where it was, and teach nothing.

    With no ID and no --since, it takes the latest move. Mail that you have moved since stays put.

    \b
    Examples:
      mailsort undo --since 2h
      mailsort undo --lessons --since 3d
    """
    if id is not None and since is not None:
        raise click.UsageError("Give an ID or --since, not both.")
    if stated and not lessons:
        raise click.UsageError("--stated has no effect here. Add --lessons.")
    if lessons:
        if since is None:
            raise click.UsageError("Say which lessons to take back, such as --since 3d.")
        _undo_lessons(context, since, stated, as_json)
        return

    from mailsort.services.corrections import undo_sort
    from mailsort.store.lock import agent_is_running

    with context.open_filter() as filter, filter.store.transaction():
        store = filter.store
        candidates = [require_known(store, id).id] if id else store.moves.sorted_since(since or 0)
        undone = []
        for message in candidates:
            if undo_sort(filter, message):
                undone.append(require_known(store, message))
                if since is None:
                    break
        if id and not undone:
            why = _why_not(require_known(store, id))
            raise MailsortError(f"Message {id} {why}, so there is no move to undo.")
    for known in undone:
        if as_json:
            emit_json(message_fields(known))
        else:
            say(message_line(known), f"Putting back {known.id}  ")
    if not undone:
        notice("There is no move to undo.")
    elif not agent_is_running(context.settings.database):
        notice("The agent is not running. The mail goes back when it next does: `mailsort run --once`.")


def _why_not(known: "KnownMessage") -> str:
    if not known.move:
        return "was not moved by mailsort"
    if known.move.returned:
        return "is back already"
    return "is about to go back" if known.move.undo else "is not where mailsort put it"


def _undo_lessons(context: Context, since: float, stated: bool, as_json: bool) -> None:
    from mailsort.services.corrections import take_back_lessons

    with context.open_filter() as filter:
        taken = take_back_lessons(filter, since, stated=stated)
        for message in taken if as_json else ():
            emit_json(message_fields(require_known(filter.store, message)))
    if not taken:
        notice("There is no lesson to take back.")
    elif not as_json:
        say(f"Took back {counted(len(taken), 'lesson')}. `mailsort tui` asks about those that mattered.")
