"""How much each account has downloaded today, so that starting again does not reset its budget."""

from mailsort.store.sql import Sql


class Traffic:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def bytes_on(self, account: str, day: int) -> int:
        return int(
            self._sql.value("SELECT bytes FROM traffic WHERE account = ? AND day = ?", account, day) or 0
        )

    def note(self, account: str, day: int, count: int) -> None:
        with self._sql.transaction():
            self._sql.run(
                "INSERT OR REPLACE INTO traffic SELECT name, ?, ? FROM accounts WHERE name = ?",
                day,
                count,
                account,
            )
