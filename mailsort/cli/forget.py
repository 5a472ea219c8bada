import click

from mailsort.cli.context import Context
from mailsort.text import counted
from mailsort.views.output import notice
from mailsort.views.records import require_known


@click.command()
@click.argument("ids", metavar="ID...", nargs=-1, required=True, type=click.IntRange(1))
@click.pass_obj
def forget(context: Context, ids: tuple[int, ...]) -> None:
    """Remove a message's stored text and what it taught.

    The mail on the server is not touched, and is never stored or learned again.

    \b
    Example:
      mailsort forget 412
    """
    with context.open_filter() as filter:
        with filter.store.transaction():
            for id in ids:
                filter.teacher.forget(require_known(filter.store, id).id)
        traces = filter.upkeep.scrub(ids)
    notice(f"Forgot {counted(len(set(ids)), 'message')}. Backups made earlier still hold the text.")
    for copy in traces.dropped_copies:
        notice(f"The copy from before the upgrade held it too, so {copy} has been deleted.")
    if traces.remain:
        notice("Another program is reading the database, so traces remain in its files; try again later.")
