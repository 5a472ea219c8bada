"""The database format: the files of migrations/, in order. Each name starts with the format it belongs to.

A released migration is never edited: add another, and raise FORMAT.
"""

import sqlite3
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlite_utils import Database

APPLICATION_ID = 0x6D737274  # "msrt"
FORMAT = 3

SCRIPTS = {script.stem: script for script in sorted(Path(__file__).with_name("migrations").glob("*.sql"))}


def apply_migrations(connection: sqlite3.Connection) -> None:
    """Run those that the database has not had, inside the caller's transaction."""
    from sqlite_utils import Database, Migrations  # slow to import, and seldom needed

    from mailsort.store.old_events import event_from_sentence

    connection.create_function("event_from_sentence", 1, event_from_sentence)
    migrations = Migrations("mailsort")
    for name, script in SCRIPTS.items():
        migrations(name=name)(partial(_run, script))  # type: ignore[type-var]
    migrations.apply(Database(connection, execute_plugins=False))


def _run(script: Path, db: "Database") -> None:
    statement = ""
    for line in script.read_text(encoding="utf-8").splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):  # executescript asks that at every character
            db.execute(statement)
            statement = ""
    db.execute(statement)  # nothing, or a comment
    db.execute(f"PRAGMA user_version = {int(script.name[:3])}")
