import click

from mailsort.cli.context import Context
from mailsort.views.output import notice


@click.command()
@click.pass_obj
def pause(context: Context) -> None:
    """Stop sorting new mail, but go on learning.

    \b
    Example:
      mailsort pause
    """
    with context.open_store() as store:
        store.state.paused = True
    notice("Paused: new mail is scored and left in the Inbox until `mailsort resume`.")
