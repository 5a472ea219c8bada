"""The spare lessons and counts, which a rebuild fills beside the live ones and then swaps in."""

from collections.abc import Mapping, Sequence

from mailsort.scoring.method import Tally
from mailsort.store.ledger import LedgerRow, PackedLesson
from mailsort.store.sql import Sql

# Rows to a transaction: some ten milliseconds' worth.
_LESSONS = 100
_COUNTS = 4000


class SpareModel:
    """Nothing else reads it, so a rebuild that is killed leaves only litter, which `clear` takes away."""

    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def is_empty(self) -> bool:
        return not self._sql.value(
            "SELECT EXISTS (SELECT 1 FROM spare_lessons UNION ALL SELECT 1 FROM spare_counts)"
        )

    def clear(self) -> None:
        for table, key, size in (("spare_lessons", "message", _LESSONS), ("spare_counts", "token", _COUNTS)):
            while self._sql.value(f"SELECT 1 FROM {table} LIMIT 1"):
                with self._sql.briefly():
                    self._sql.run(
                        f"DELETE FROM {table} WHERE {key} IN (SELECT {key} FROM {table} LIMIT ?)", size
                    )

    def put_lessons(self, lessons: Sequence[tuple[LedgerRow, PackedLesson]]) -> None:
        """One whose label has been withdrawn meanwhile is left out."""
        for start in range(0, len(lessons), _LESSONS):
            with self._sql.briefly():
                self._sql.run_each(
                    """REPLACE INTO spare_lessons SELECT message, ?, 0, ? FROM ledger
                    WHERE position = ? AND message = ?""",
                    [
                        (*lesson, row.position, row.message)
                        for row, lesson in lessons[start : start + _LESSONS]
                    ],
                )

    def drop_lessons(self, messages: Sequence[int]) -> None:
        self._sql.run_each("DELETE FROM spare_lessons WHERE message = ?", [(id,) for id in messages])

    def put_counts(self, tokens: Sequence[str], tallies: Mapping[str, Tally]) -> None:
        """Set these tokens' counts. One that has no tally goes."""
        for start in range(0, len(tokens), _COUNTS):
            some = tokens[start : start + _COUNTS]
            present = [(token, *tallies[token]) for token in some if token in tallies]
            absent = [(token,) for token in some if token not in tallies]
            with self._sql.briefly():
                self._sql.run_each("REPLACE INTO spare_counts VALUES (?, ?, ?)", present)
                self._sql.run_each("DELETE FROM spare_counts WHERE token = ?", absent)

    def swap_in(self, edition: str, totals: Tally) -> None:
        """Only names change, so it takes the same instant for a model of any size."""
        with self._sql.transaction():
            for table in ("lessons", "counts"):
                for old, new in (
                    (table, "swapping"),
                    (f"spare_{table}", table),
                    ("swapping", f"spare_{table}"),
                ):
                    self._sql.run(f"ALTER TABLE {old} RENAME TO {new}")
            self._sql.run(
                "UPDATE model SET edition = ?, stamp = random(), spam = ?, ham = ?, outdated = 0",
                edition,
                *totals,
            )
