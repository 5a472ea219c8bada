"""The numbers of every kept decision, for charts. Nothing here writes."""

from datetime import date
from typing import NamedTuple

from mailsort.store.correspondents import Correspondents
from mailsort.store.sql import Sql
from mailsort.terms import Label, Reason, Verdict


class PastDecision(NamedTuple):
    method: str
    verdict: Verdict
    reason: Reason
    score: float
    log_h: float | None
    log_s: float | None
    label: Label | None
    written_to: bool
    """Whether the person has written to its sender."""


class BrowsePast:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def decisions(self) -> list[PastDecision]:
        senders = "SELECT address FROM correspondents WHERE address IN (SELECT sender_address FROM messages)"
        written_to = set(filter(Correspondents(self._sql).includes, self._sql.column(senders)))
        rows = self._sql.each(
            """SELECT method, verdict, reason, label, sender_address, score, log_h, log_s
            FROM decisions JOIN messages ON id = message LEFT JOIN ledger USING (message)"""
        )
        return [
            PastDecision(
                method,
                Verdict(verdict),
                Reason(reason),
                score,
                h,
                s,
                label and Label(label),
                sender in written_to,
            )
            for method, verdict, reason, label, sender, score, h, s in rows
        ]

    def volumes(self) -> dict[tuple[date, Verdict], int]:
        """How many decisions of each verdict were made on each local day."""
        rows = self._sql.rows(
            """SELECT date(decided_at, 'unixepoch', 'localtime'), verdict, count(*)
            FROM decisions GROUP BY 1, 2"""
        )
        return {(date.fromisoformat(day), Verdict(verdict)): count for day, verdict, count in rows}

    def corrections(self) -> dict[date, int]:
        """How many times on each local day the person gave a label other than the verdict."""
        rows = self._sql.rows(
            """SELECT date(labelled_at, 'unixepoch', 'localtime'), count(*)
            FROM ledger JOIN decisions USING (message)
            WHERE source IN ('dragged', 'marked') AND label != verdict GROUP BY 1"""
        )
        return {date.fromisoformat(day): count for day, count in rows}
