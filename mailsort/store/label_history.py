"""What the ledger and the decisions say of a stretch of time. Nothing here writes."""

from dataclasses import dataclass
from typing import NamedTuple

from mailsort.store.sql import Sql
from mailsort.terms import Label, Source, Verdict


@dataclass(frozen=True, slots=True)
class Labelled:
    message: int
    label: Label
    source: Source
    rule: str | None
    at: float
    counted: bool
    """Whether it changed the counts."""
    verdict: Verdict | None
    """What its words said on arrival."""


class Dragged(NamedTuple):
    message: int
    label: Label
    at: float
    sender_address: str


@dataclass(frozen=True, slots=True)
class VerdictOutcome:
    """The words' verdict, and what has been heard of the message since."""

    at: float
    verdict: Verdict
    label: Label | None
    doubted: Label | None
    """The label that a question was asked about."""


class LabelHistory:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def labels(self, since: float = 0) -> list[Labelled]:
        """In the order of learning."""
        rows = self._sql.rows(
            """SELECT message, label, source, rule, labelled_at, message IN (SELECT message FROM lessons),
            coalesce(words_verdict, verdict) FROM ledger LEFT JOIN decisions USING (message)
            WHERE labelled_at >= ? ORDER BY position""",
            since,
        )
        return [
            Labelled(
                message, Label(label), Source(source), rule, at, bool(counted), verdict and Verdict(verdict)
            )
            for message, label, source, rule, at, counted, verdict in rows
        ]

    def dragged(self, since: float) -> list[Dragged]:
        """The labels that drags gave, oldest first."""
        rows = self._sql.rows(
            """SELECT message, label, labelled_at, sender_address
            FROM ledger CROSS JOIN messages ON id = message
            WHERE labelled_at >= ? AND source = ? ORDER BY labelled_at, message""",
            *(since, Source.DRAGGED),
        )
        return [Dragged(message, Label(label), at, address) for message, label, at, address in rows]

    def latest_verdicts(self, limit: int) -> list[VerdictOutcome]:
        """Oldest first."""
        rows = self._sql.rows(
            """SELECT decided_at, coalesce(words_verdict, verdict), l.label, q.label FROM decisions
            LEFT JOIN ledger l USING (message) LEFT JOIN questions q USING (message)
            ORDER BY decided_at DESC LIMIT ?""",
            limit,
        )
        return [
            VerdictOutcome(at, Verdict(verdict), label and Label(label), doubted and Label(doubted))
            for at, verdict, label, doubted in reversed(rows)
        ]
