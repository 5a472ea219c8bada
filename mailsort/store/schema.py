"""The database format: the files of migrations/, in order. Each name starts with the format it belongs to.

A released migration is never edited: add another, and raise FORMAT.
"""

from pathlib import Path

from sqlite_utils import Database, Migrations

APPLICATION_ID = 0x6D737274  # "msrt"
FORMAT = 2

migrations = Migrations("mailsort")


def _register(script: Path) -> None:
    @migrations(name=script.stem)
    def _migrate(db: Database) -> None:
        db.executescript(
            f"{script.read_text(encoding='utf-8')}\nPRAGMA user_version = {int(script.name[:3])};"
        )


for _script in sorted(Path(__file__).with_name("migrations").glob("*.sql")):
    _register(_script)
