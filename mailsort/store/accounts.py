"""Each account's progress and health."""

from dataclasses import dataclass

from mailsort import clock
from mailsort.store.sql import Sql


@dataclass(frozen=True, slots=True)
class AccountState:
    name: str
    sort_since: float | None = None
    """Mail received earlier is never sorted unasked. None until the first run has begun."""
    looked_at: float = 0
    swept_at: float = 0
    connected: bool = False
    last_cycle_at: float | None = None
    last_error: str | None = None
    last_error_at: float | None = None


class Accounts:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def get(self, name: str) -> AccountState:
        rows = self._sql.rows(
            """SELECT name, sort_since, looked_at, swept_at, connected, last_cycle_at,
            last_error, last_error_at FROM accounts WHERE name = ?""",
            name,
        )
        return AccountState(*rows[0]) if rows else AccountState(name)

    def register(self, name: str, mailbox: str) -> None:
        """A name that now means another mailbox starts again, since its UIDs mean other mail."""
        with self._sql.transaction():
            self._sql.run("DELETE FROM accounts WHERE name = ? AND mailbox != ?", name, mailbox)
            self._sql.run("INSERT OR IGNORE INTO accounts (name, mailbox) VALUES (?, ?)", name, mailbox)

    def _set(self, name: str, **columns: object) -> None:
        assignments = ", ".join(f"{column} = ?" for column in columns)
        with self._sql.transaction():
            self._sql.run(f"UPDATE accounts SET {assignments} WHERE name = ?", *columns.values(), name)

    def begin_first_run(self, name: str, began_at: float, sort_since: float) -> None:
        self._set(name, sort_since=sort_since, looked_at=began_at, swept_at=began_at)

    def sort_only_since(self, name: str, sort_since: float) -> None:
        self._set(name, sort_since=sort_since)

    def note_cycle(self, name: str, began_at: float) -> None:
        self._set(name, looked_at=began_at, last_cycle_at=clock.now())

    def note_problem(self, name: str, problem: str | None) -> None:
        """Something that keeps sorting from working as promised, though the server is reached."""
        self._set(name, last_error=problem, last_error_at=clock.now() if problem else None)

    def note_reached(self, name: str) -> None:
        """For a cycle that takes long, such as the first run."""
        self._set(name, last_cycle_at=clock.now())

    def note_sweep(self, name: str) -> None:
        self._set(name, swept_at=clock.now())

    def note_connected(self, name: str, connected: bool) -> None:
        self._set(name, connected=connected)

    def note_error(self, name: str, error: str) -> None:
        with self._sql.transaction():
            self._sql.run("INSERT OR IGNORE INTO accounts (name) VALUES (?)", name)  # never reached yet
            self._set(name, connected=False, last_error=error, last_error_at=clock.now())
