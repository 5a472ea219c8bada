"""Checking the database, scrubbing it, and readying a backup for use."""

from mailsort.scoring.method import MemoryCounts
from mailsort.store.counts import StoredCounts
from mailsort.store.ledger import Ledger
from mailsort.store.sql import Sql
from mailsort.text import counted


class Maintenance:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def require_intact(self) -> None:
        if self._sql.value("PRAGMA quick_check(1)") != "ok":
            raise self._sql.damaged()

    def faults(self) -> list[str]:
        """Everything that is wrong with the database, in words."""
        with self._sql.snapshot():
            faults = [line for line in self._sql.column("PRAGMA integrity_check(10)") if line != "ok"]
            tables = set(self._sql.column("PRAGMA foreign_key_check"))
            faults += [f"Rows of {table} refer to rows that are missing." for table in sorted(tables)]
            return faults or self._count_faults()

    def _count_faults(self) -> list[str]:
        ledger, counts, recount = Ledger(self._sql), StoredCounts(self._sql), MemoryCounts()
        for _ in ledger.labelled():  # reading a damaged text raises
            pass
        tokens: set[str] = set()
        for _, label, lesson in ledger.lessons():
            recount.add(lesson, label)
            tokens.update(lesson.tokens)
        stored, expected = counts.everything(), recount.lookup(tokens)
        wrong = sum(
            stored.get(token, (0, 0)) != expected.get(token, (0, 0)) for token in tokens | stored.keys()
        )
        faults = [f"The counts differ from the ledger for {counted(wrong, 'token')}."] if wrong else []
        if counts.totals() != recount.totals():
            faults.append("The totals of learned messages differ from the ledger.")
        return faults

    def scrub(self) -> bool:
        """Empty the write-ahead log of deleted text. False if a reader kept that from finishing."""
        return not self._sql.value("PRAGMA wal_checkpoint(TRUNCATE)")

    def distrust_folders(self, now: float) -> None:
        """Treat every folder as renumbered, so that nothing done since a backup is redone or learned."""
        with self._sql.transaction():
            self._sql.run("""UPDATE accounts SET sort_since = NULL
                WHERE name IN (SELECT account FROM first_run JOIN folders ON id = folder)""")
            # The Inbox keeps the date of its newest mail, by which what has come since is told and sorted.
            inboxes = self._sql.rows("""SELECT account, f.name, role,
                coalesce(nullif(newest_at, 0), looked_at)
                FROM folders f JOIN accounts a ON a.name = account WHERE role = 'inbox'""")
            self._sql.run("DELETE FROM folders")
            self._sql.run_each(
                "INSERT INTO folders (account, name, role, newest_at) VALUES (?, ?, ?, ?)", inboxes
            )
            self._sql.run("UPDATE placements SET left_at = NULL")
            self._sql.run("UPDATE moves SET state = 'cancelled' WHERE state != 'done'")
            self._sql.run("UPDATE accounts SET looked_at = ?", now)
