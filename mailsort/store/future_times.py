"""Times that were stored while the machine's clock was ahead."""

from mailsort.store.sql import Sql
from mailsort.terms import DAY

# Columns that hold a past time, or a time for a retry. After a wrong clock they may lie far in the future.
_COLUMNS = {
    "accounts": ("looked_at", "last_cycle_at", "last_error_at"),
    "copies": ("found_at",),
    "decisions": ("decided_at",),
    "events": ("at",),
    "failures": ("at",),
    "ledger": ("labelled_at",),
    "messages": ("known_at",),
    "moves": ("asked_at", "sent_at", "retry_at"),
    "placements": ("left_at", "spare_left_at", "settling_since"),
    "questions": ("asked_at",),
    "unfetched": ("since", "retry_at"),
}


class FutureTimes:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def exist(self, after: float) -> bool:
        """Every cycle writes one of these times, so no other table need be read."""
        query = "SELECT 1 FROM accounts WHERE max(looked_at, swept_at, coalesce(sort_since, 0)) > ?"
        return bool(self._sql.value(query, after))

    def newest_received_at(self) -> float:
        """The latest date that any server has given a message."""
        return float(self._sql.value("SELECT coalesce(max(newest_at), 0) FROM folders"))

    def settled(self, after: float) -> list[tuple[str, int]]:
        """Each account and message with a label, or a question, that came of lying still until after then."""
        return self._sql.rows(
            """SELECT account, message FROM placements WHERE message IN (
                SELECT message FROM ledger WHERE source = 'settled' AND labelled_at > ?1
                UNION SELECT message FROM questions WHERE source = 'settled' AND asked_at > ?1)""",
            after,
        )

    def pull_back(self, now: float) -> None:
        with self._sql.transaction():
            for table, columns in _COLUMNS.items():
                for column in columns:
                    self._sql.run(f"UPDATE {table} SET {column} = ?1 WHERE {column} > ?1", now)
            self._sql.run("UPDATE accounts SET sort_since = ? WHERE sort_since > ?", now - DAY, now)
            self._sql.run("UPDATE accounts SET swept_at = 0 WHERE swept_at > ?", now)
