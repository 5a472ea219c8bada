from pathlib import Path

import click

from mailsort.cli.context import Context
from mailsort.views.output import notice


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.pass_obj
def backup(context: Context, file: Path) -> None:
    """Copy the database to a new file, even while the agent runs.

    \b
    Example:
      mailsort backup mailsort-backup.db
    """
    from mailsort.store.backups import back_up

    back_up(context.settings.database, file)
    notice(f"Backed up to {file}. It holds the text of your mail, so keep it private.")
