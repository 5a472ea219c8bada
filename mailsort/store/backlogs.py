"""Requests to sort the unread Inbox, and how far each has come."""

from typing import NamedTuple

from mailsort.store.sql import Sql


class BacklogCursor(NamedTuple):
    uidvalidity: int | None = None
    last_uid: int = 0
    done: int = 0
    total: int = 0


class Backlogs:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def ask(self, account: str) -> None:
        """One that is unfinished keeps its place, or a daily limit would keep it from ever ending."""
        self._sql.run("INSERT OR IGNORE INTO backlogs (account) VALUES (?)", account)

    def get(self, account: str) -> BacklogCursor | None:
        query = "SELECT uidvalidity, last_uid, done, total FROM backlogs WHERE account = ?"
        return next((BacklogCursor(*row) for row in self._sql.rows(query, account)), None)

    def advance(self, account: str, cursor: BacklogCursor) -> None:
        query = "UPDATE backlogs SET uidvalidity = ?, last_uid = ?, done = ?, total = ? WHERE account = ?"
        self._sql.run(query, *cursor, account)

    def end(self, account: str) -> None:
        self._sql.run("DELETE FROM backlogs WHERE account = ?", account)
