"""What rescue asks of the database."""

from typing import NamedTuple

from mailsort.store.batches import CLEANED_UP
from mailsort.store.sql import Sql
from mailsort.terms import Marks, Source

_STATED = ", ".join(f"'{source}'" for source in Source if not source.quiet)

JUNKED_UNLABELLED = f"""({CLEANED_UP.format(message="c.message")}
    OR c.message IN (SELECT message FROM screened_mail)
    OR c.message IN (SELECT message FROM sign_ups WHERE flood IS NOT NULL))"""
"""A condition on a copy `c` in Spam: the person put it there in one of the ways that give no label."""


class Junked(NamedTuple):
    message: int
    account: str
    received_at: float
    marks: int
    score: float


class Junk:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def doubted(self, highest_score: float) -> list[Junked]:
        """Those that scored no higher, or that a sender rule called ham, oldest first.

        Mail from before the first run has no decision, but one that looks good has a question.
        """
        rows = self._sql.rows(
            f"""SELECT c.message, f.account, min(received_at), marks, coalesce(d.score, q.score) AS score
            FROM folders f CROSS JOIN copies c ON c.folder = f.id
            LEFT JOIN decisions d ON d.message = c.message LEFT JOIN questions q ON q.message = c.message
            WHERE role = 'spam' AND NOT marks & {Marks.DELETED:d}
            AND (coalesce(d.score, q.score) <= ? OR verdict = 'ham') AND verdict IS NOT 'spam'
            AND NOT EXISTS (SELECT 1 FROM ledger l WHERE l.message = c.message AND l.source IN ({_STATED}))
            AND NOT {JUNKED_UNLABELLED}
            GROUP BY c.message ORDER BY 3, 1""",
            highest_score,
        )
        return [Junked(*row) for row in rows]
