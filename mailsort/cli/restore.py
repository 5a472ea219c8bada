from pathlib import Path

import click

from mailsort.cli.context import Context
from mailsort.views.output import notice


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.pass_obj
def restore(context: Context, file: Path) -> None:
    """Bring back a backup, even while the agent runs.

    Mail that has been sorted stays where it is, and unread mail that has come since the backup is
    sorted at the agent's next cycle. The database that is replaced is kept beside the new one.

    \b
    Example:
      mailsort restore mailsort-backup.db
    """
    from mailsort.store import backups

    kept = backups.restore(file, context.settings.database)
    notice(f"Restored from {file}." + (f" The database that it replaced is now {kept}." if kept else ""))
