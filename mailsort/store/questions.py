"""Questions for the person: evidence that was not believed, and why."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from mailsort.store.sql import Sql
from mailsort.terms import Label, Source

_STATED = ", ".join(f"'{source}'" for source in Source if not source.quiet)
# An answer is not written here, so taking it back opens the question again.
_OPEN = f"""NOT EXISTS (SELECT 1 FROM ledger l
    WHERE l.message = q.message AND l.source IN ({_STATED}) AND l.labelled_at >= q.asked_at)"""


@dataclass(frozen=True, slots=True)
class Question:
    message: int
    account: str | None
    label: Label
    """What the evidence suggests."""
    source: Source
    rule: str | None
    """The rule that suggested it."""
    reason: str
    """The rule that doubts it."""
    score: float | None
    """How much it looked like spam when it was asked about, from 0 to 1."""
    asked_at: float

    @classmethod
    def from_row(cls, row: Any) -> "Question":
        message, account, label, source, *rest = row
        return cls(message, account, Label(label), Source(source), *rest)


class Doubted(NamedTuple):
    question: Question
    open: bool
    sender_address: str
    subject: str


class Questions:
    """A question is open until a label is stated for its message, or the message's text is dropped."""

    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def put(self, question: Question) -> None:
        q = question
        values = (q.message, q.account, q.label, q.source, q.rule, q.reason, q.score, q.asked_at)
        self._sql.run("REPLACE INTO questions VALUES (?, ?, ?, ?, ?, ?, ?, ?)", *values)

    def drop(self, message: int) -> None:
        self._sql.run("DELETE FROM questions WHERE message = ?", message)

    def get(self, message: int) -> Question | None:
        """Its open question."""
        rows = self._sql.rows(f"SELECT * FROM questions q WHERE message = ? AND {_OPEN}", message)
        return Question.from_row(rows[0]) if rows else None

    def open(self, since: float = 0) -> list[Question]:
        """Oldest first."""
        query = f"SELECT * FROM questions q WHERE asked_at >= ? AND {_OPEN} ORDER BY asked_at, message"
        return list(map(Question.from_row, self._sql.rows(query, since)))

    def doubted(self) -> list[Doubted]:
        """Every question, answered or not, with its message. Oldest first."""
        rows = self._sql.rows(
            f"""SELECT q.*, {_OPEN}, sender_address, subject
            FROM questions q CROSS JOIN messages m ON m.id = q.message ORDER BY asked_at, message"""
        )
        return [Doubted(Question.from_row(row[:-3]), bool(row[-3]), *row[-2:]) for row in rows]


class Unvetted:
    """Labels that have still to be held against the rest of the ledger."""

    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def add(self, message: int, account: str, sketch: bytes) -> None:
        self._sql.run("REPLACE INTO unvetted VALUES (?, ?, ?)", message, account, sketch)

    def sketch(self, message: int) -> bytes | None:
        sketch: bytes | None = self._sql.value("SELECT sketch FROM unvetted WHERE message = ?", message)
        return sketch

    def ready(self) -> dict[int, str | None]:
        """By message, the account whose finished first run gave the label; None for one from format 1."""
        return dict(
            self._sql.rows(
                """SELECT message, account FROM unvetted WHERE account IS NULL
                OR account NOT IN (SELECT f.account FROM first_run JOIN folders f ON f.id = folder)"""
            )
        )

    def remove(self, messages: Iterable[int]) -> None:
        self._sql.run_each("DELETE FROM unvetted WHERE message = ?", ((message,) for message in messages))
