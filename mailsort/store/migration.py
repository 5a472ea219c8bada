"""Bringing a database up to this release's format, and the copy of it that is kept first."""

import re
from collections.abc import Collection
from contextlib import closing, suppress
from pathlib import Path

from mailsort.errors import StoreError
from mailsort.store.schema import FORMAT
from mailsort.store.sql import Sql, as_json


def bring_up_to_date(sql: Sql) -> None:
    """A kill at any point leaves the old format whole, or the new one."""
    if not sql.lacks_migrations():
        return
    if sql.path is None or sql.format() in (0, FORMAT):
        sql.migrate()
        return

    from mailsort.store.lock import another_agent_is_running, job_lock

    with job_lock(sql.path, "migration"):
        if (old := sql.format()) == FORMAT:
            return
        # It would refuse the new format, and so stop sorting with nobody to see it.
        if another_agent_is_running(sql.path):
            raise sql.error(
                "is in use by the agent of an older mailsort; restart that with `mailsort service install`,"
                " or stop its `mailsort run`, and try again"
            )
        if sql.value("PRAGMA quick_check(1)") != "ok":
            raise sql.damaged()
        kept = sql.path.with_name(f"{sql.path.name}.format-{old}")
        sql.copy_to_file(kept, by_way_of=kept.with_name(f"{kept.name}.partial"))
        sql.migrate()


def kept_copies(database: Path | None) -> list[Path]:
    """The copies that migrations have left beside the database."""
    if database is None:
        return []
    name = re.compile(rf"{re.escape(database.name)}\.format-\d+")
    return sorted(file for file in database.parent.iterdir() if name.fullmatch(file.name))


def drop_copies_that_know(database: Path | None, messages: Collection[int]) -> list[Path]:
    """Nobody asked for these copies, so they must not keep what the person has had erased."""
    dropped = [copy for copy in kept_copies(database) if _knows(copy, messages)]
    for copy in dropped:
        copy.unlink(missing_ok=True)
    return dropped


def _knows(copy: Path, messages: Collection[int]) -> bool:
    query = "SELECT 1 FROM messages WHERE NOT forgotten AND id IN (SELECT value FROM json_each(?))"
    with suppress(StoreError), closing(Sql(copy)) as sql:
        return bool(sql.value(query, as_json(list(messages))))
    return True
