"""Single messages that could not be fetched, scored or learned."""

from collections.abc import Collection, Mapping

from mailsort import clock
from mailsort.store.sql import Sql, as_json


class Troubles:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def note_unfetched(self, folder: int, errors: Mapping[int, str], longest_wait: float) -> None:
        """Each is due again after as long as it has been failing, up to `longest_wait`."""
        self._sql.run_each(
            """INSERT INTO unfetched VALUES (?1, ?2, ?3, ?4, ?4)
            ON CONFLICT DO UPDATE SET error = ?3, retry_at = ?4 + min(?4 - since, ?5)""",
            [(folder, uid, error, clock.now(), longest_wait) for uid, error in errors.items()],
        )

    def drop_unfetched(self, folder: int, uids: Collection[int]) -> None:
        query = "DELETE FROM unfetched WHERE folder = ? AND uid IN (SELECT value FROM json_each(?))"
        self._sql.run(query, folder, as_json(list(uids)))

    def unfetched_due(self, folder: int) -> list[int]:
        query = "SELECT uid FROM unfetched WHERE folder = ? AND retry_at <= ? ORDER BY uid"
        return self._sql.column(query, folder, clock.now())

    def unfetched(self, account: str, since: float) -> list[tuple[str, int, str]]:
        """For each folder that has any: its name, how many, and the server's words for one."""
        return self._sql.rows(
            """SELECT name, count(*), max(error) FROM unfetched JOIN folders f ON f.id = folder
            WHERE account = ? AND since >= ? GROUP BY name""",
            account,
            since,
        )

    def note_failure(self, account: str, message: int, error: str) -> None:
        self._sql.run("REPLACE INTO failures VALUES (?, ?, ?, ?)", message, account, error, clock.now())

    def failures(self, account: str, since: float) -> list[tuple[int, str]]:
        """Messages and their errors, newest first, but for those that have been labelled since."""
        return self._sql.rows(
            """SELECT message, error FROM failures f WHERE account = ? AND at >= ? AND NOT EXISTS (
                SELECT 1 FROM ledger WHERE message = f.message AND labelled_at > f.at) ORDER BY at DESC""",
            account,
            since,
        )
