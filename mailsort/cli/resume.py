import click

from mailsort.cli.context import Context
from mailsort.views.output import notice


@click.command()
@click.pass_obj
def resume(context: Context) -> None:
    """Sort new mail again after a pause.

    \b
    Example:
      mailsort resume
    """
    with context.open_store() as store:
        store.state.paused = False
    notice("Sorting new mail again. What came meanwhile stays, unless you use `mailsort run --backlog`.")
