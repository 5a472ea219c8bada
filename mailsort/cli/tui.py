import sys

import click

from mailsort.cli.context import Context
from mailsort.errors import UsageError


@click.command()
@click.pass_obj
def tui(context: Context) -> None:
    """See what was moved and why, correct it, and answer questions.

    Press ? inside for the keys.

    \b
    Example:
      mailsort tui
    """
    settings = context.settings
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise UsageError(
            "`mailsort tui` needs a terminal; in a script, use `mailsort log` and `mailsort explain`."
        )
    from mailsort_tui.app import MailsortApp

    app = MailsortApp(settings)
    app.run()
    click.get_current_context().exit(app.return_code or 0)
