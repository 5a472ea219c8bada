"""Backing up and restoring, both safe while the agent runs."""

import secrets
from contextlib import closing
from pathlib import Path

from mailsort import clock
from mailsort.errors import DamagedStoreError, StoreError, UsageError
from mailsort.store.sql import RESTORE_KEY, Sql
from mailsort.store.store import Store
from mailsort.store.upkeep import Maintenance

_SQLITE_HEADER = b"SQLite format 3\0"


def back_up(database: Path, backup: Path) -> None:
    """The backup is one private file, which appears only once it is whole."""
    if not database.exists():
        raise UsageError(f"There is no database at {database} to back up; run `mailsort setup` first.")
    if backup.exists():
        raise UsageError(f"{backup} already exists; name a new file.")
    with closing(Sql(database)) as sql:  # as it is: backing up does not migrate
        sql.format()
        Maintenance(sql).require_intact()
        sql.copy_to_file(backup, by_way_of=backup.with_name(f"{backup.name}.{secrets.token_hex(4)}.partial"))


def restore(backup: Path, database: Path) -> Path | None:
    """Returns where the database that was replaced has been kept."""
    with backup.open("rb") as file:
        if file.read(len(_SQLITE_HEADER)) != _SQLITE_HEADER:
            raise UsageError(f"{backup} is not a backup; name a file that `mailsort backup` wrote.")
    with Store.scratch(backup) as restored:
        if faults := restored.upkeep.faults():
            raise StoreError(f"The backup {backup} is not sound, so nothing was changed. {faults[0]}")
        restored.upkeep.distrust_folders(clock.now())
        restored.state.set(RESTORE_KEY, secrets.token_hex(8))
        kept = _keep_aside(database) if database.exists() else None
        with Store.open(database) as store:
            restored.overwrite(store)
    return kept


def _keep_aside(database: Path) -> Path:
    names = (database.with_name(f"{database.name}.replaced-{number}") for number in range(1, 10**6))
    kept = next(name for name in names if not name.exists())
    try:
        back_up(database, kept)
    except DamagedStoreError:
        for suffix in ("", "-wal", "-shm"):
            if (part := Path(f"{database}{suffix}")).exists():
                part.rename(f"{kept}{suffix}")
    return kept
