"""The ledger: each labelled message, and the lesson that it put into the counts."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mailsort import clock
from mailsort.scoring.method import Lesson, Tally
from mailsort.store.sql import Sql, as_json, deflate
from mailsort.terms import Label, Source


@dataclass(frozen=True, slots=True)
class LabelledText:
    message: int
    label: Label
    source: Source
    raw: bytes
    rule: str | None = None


class LedgerRow(NamedTuple):
    """One giving of a label. A message that is labelled anew gets another position."""

    position: int
    message: int
    label: Label
    source: Source


PackedLesson = tuple[int, bytes]
"""A lesson as it is stored."""


class Ledger:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def label(self, message: int) -> tuple[Label, Source] | None:
        rows = self._sql.rows("SELECT label, source FROM ledger WHERE message = ?", message)
        return (Label(rows[0][0]), Source(rows[0][1])) if rows else None

    def rule(self, message: int) -> str | None:
        """The name of the rule that gave the label. None where its source says all."""
        rule: str | None = self._sql.value("SELECT rule FROM ledger WHERE message = ?", message)
        return rule

    def sizes(self) -> Tally:
        """How many messages are labelled spam, and how many ham."""
        sizes = dict(self._sql.rows("SELECT label, count(*) FROM ledger GROUP BY label"))
        return sizes.get(Label.SPAM, 0), sizes.get(Label.HAM, 0)

    def labelled(self) -> Iterator[LabelledText]:
        """In the order of learning."""
        for message, label, source, raw, rule in self._sql.each(
            """SELECT message, label, source, raw, rule FROM ledger JOIN texts USING (message)
            ORDER BY position"""
        ):
            yield LabelledText(message, Label(label), Source(source), self._sql.inflate(raw), rule)

    def rows(self) -> list[LedgerRow]:
        """In the order of learning."""
        rows = self._sql.rows("SELECT position, message, label, source FROM ledger ORDER BY position")
        return [LedgerRow(at, message, Label(label), Source(source)) for at, message, label, source in rows]

    def labels(self) -> list[Label]:
        """In the order of learning."""
        kinds = {label.value: label for label in Label}
        return [kinds[label] for label in self._sql.column("SELECT label FROM ledger ORDER BY position")]

    def senders(self, label: Label) -> list[tuple[int, str]]:
        """Each message with this label and the address that it is from, the latest learned first."""
        query = """SELECT message, sender_address FROM ledger JOIN messages ON id = message
            WHERE label = ? ORDER BY position DESC"""
        return self._sql.rows(query, label)

    def ends_in_junking(self, count: int) -> bool:
        """Whether the last `count` labels are all spam that the person gave by hand."""
        query = """SELECT count(*) FROM (SELECT label, source FROM ledger ORDER BY position DESC LIMIT ?)
            WHERE label = 'spam' AND source IN ('dragged', 'marked')"""
        return bool(self._sql.value(query, count) == count)

    def can_hold(self, message: int) -> bool:
        """A label needs the message's text, to be learned again from."""
        return bool(self._sql.value("SELECT 1 FROM texts WHERE message = ?", message))

    def holds(self, row: LedgerRow) -> bool:
        query = "SELECT 1 FROM ledger WHERE position = ? AND message = ?"
        return bool(self._sql.value(query, row.position, row.message))

    def stamp(self) -> tuple[int, int | None]:
        """Differs once a label has been given or withdrawn."""
        stamp: tuple[int, int | None] = self._sql.rows(
            "SELECT (SELECT count(*) FROM ledger), (SELECT max(position) FROM ledger)"
        )[0]
        return stamp

    def move_to_front(self, rows: Sequence[LedgerRow]) -> None:
        """In this order, and the first of them first, so that a kill keeps each kind's own order."""
        first = min(self._sql.value("SELECT min(position) FROM ledger") or 0, 0) - len(rows)
        self._sql.in_turns(
            [(position, row.position, row.message) for position, row in enumerate(rows, first)],
            lambda move: self._sql.run(
                "UPDATE ledger SET position = ? WHERE position = ? AND message = ?", *move
            ),
        )

    def add(self, message: int, label: Label, source: Source, rule: str | None = None) -> LedgerRow:
        position = self._sql.value(
            """INSERT INTO ledger (message, label, source, labelled_at, rule) VALUES (?, ?, ?, ?, ?)
            RETURNING position""",
            message,
            label,
            source,
            clock.now(),
            rule,
        )
        return LedgerRow(position, message, label, source)

    def remove(self, message: int) -> None:
        for table in ("lessons", "spare_lessons", "ledger"):
            self._sql.run(f"DELETE FROM {table} WHERE message = ?", message)

    def lesson(self, message: int) -> Lesson | None:
        rows = self._sql.rows("SELECT messages, tokens FROM lessons WHERE message = ?", message)
        return self.unpack(rows[0]) if rows else None

    def lessons(self) -> Iterator[tuple[int, Label, Lesson]]:
        query = "SELECT message, label, messages, tokens FROM lessons JOIN ledger USING (message)"
        for message, label, messages, tokens in self._sql.each(query):
            yield message, Label(label), self.unpack((messages, tokens))

    def with_lessons(self) -> set[int]:
        """The messages that are in the counts."""
        return set(self._sql.column("SELECT message FROM lessons"))

    @staticmethod
    def pack(lesson: Lesson) -> PackedLesson:
        return lesson.messages, deflate(as_json(dict(lesson.tokens)).encode())

    def unpack(self, lesson: PackedLesson) -> Lesson:
        messages, tokens = lesson
        return Lesson(json.loads(self._sql.inflate(tokens)), messages)

    def keep_lesson(self, message: int, lesson: Lesson, *, groomed: bool = False) -> None:
        self.keep_packed(message, self.pack(lesson), groomed=groomed)

    def keep_packed(self, message: int, lesson: PackedLesson, *, groomed: bool = False) -> None:
        messages, tokens = lesson
        self._sql.run("REPLACE INTO lessons VALUES (?, ?, ?, ?)", message, messages, groomed, tokens)

    def drop_lessons(self) -> None:
        self._sql.run("DELETE FROM lessons")

    def ungroomed(self, labelled_before: float) -> list[int]:
        query = (
            "SELECT message FROM lessons JOIN ledger USING (message) WHERE NOT groomed AND labelled_at < ?"
        )
        return self._sql.column(query, labelled_before)
