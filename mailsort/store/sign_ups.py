"""Strangers' confirmations of sign-ups, and the floods that they make up."""

from typing import NamedTuple

from mailsort import clock
from mailsort.store.sql import Sql


class StoredFlood(NamedTuple):
    id: int
    account: str
    first_seen_at: float
    last_seen_at: float
    messages: int


class SignUps:
    """A span is of the server's times of receipt."""

    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def add(self, message: int, account: str, received_at: float) -> None:
        query = "INSERT OR IGNORE INTO sign_ups VALUES (?, ?, ?, ?, NULL)"
        self._sql.run(query, message, account, received_at, clock.now())

    def count_senders(self, account: str, span: tuple[float, float], most: int) -> int:
        query = """SELECT count(*) FROM (SELECT DISTINCT sender_address FROM sign_ups
            JOIN messages ON id = message WHERE account = ? AND received_at BETWEEN ? AND ? LIMIT ?)"""
        return int(self._sql.value(query, account, *span, most))

    def join_flood(self, account: str, span: tuple[float, float], flood: int) -> None:
        query = """UPDATE sign_ups SET flood = ?
            WHERE account = ? AND received_at BETWEEN ? AND ? AND flood IS NULL"""
        self._sql.run(query, flood, account, *span)

    def floods_since(self, seen_since: float) -> list[StoredFlood]:
        """The latest first."""
        rows = self._sql.rows(
            """SELECT flood, account, min(seen_at), max(seen_at), count(*) FROM sign_ups
            WHERE flood IS NOT NULL GROUP BY flood HAVING max(seen_at) >= ? ORDER BY max(seen_at) DESC""",
            seen_since,
        )
        return [StoredFlood(*row) for row in rows]

    def flood_of(self, message: int) -> int | None:
        flood: int | None = self._sql.value("SELECT flood FROM sign_ups WHERE message = ?", message)
        return flood

    def in_flood(self, flood: int) -> list[int]:
        return self._sql.column("SELECT message FROM sign_ups WHERE flood = ? ORDER BY message", flood)

    def decided_beside(self, flood: StoredFlood, margin: float) -> list[int]:
        """The account's other mail of that time, but for spam."""
        return self._sql.column(
            """SELECT message FROM decisions WHERE account = ? AND decided_at BETWEEN ? AND ?
            AND verdict != 'spam' AND message NOT IN (SELECT message FROM sign_ups WHERE flood = ?)
            ORDER BY decided_at""",
            *(flood.account, flood.first_seen_at - margin, flood.last_seen_at + margin, flood.id),
        )
