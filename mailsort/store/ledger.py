"""The ledger: each labelled message, and the lesson that it put into the counts."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mailsort import clock
from mailsort.scoring.method import Lesson, Tally
from mailsort.store.sql import Sql, as_json, deflate
from mailsort.terms import Label, Source


@dataclass(frozen=True, slots=True)
class Entry:
    message: int
    label: Label
    source: Source
    raw: bytes
    rule: str | None = None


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

    def labelled(self) -> Iterator[Entry]:
        """In the order of learning."""
        for message, label, source, raw, rule in self._sql.each(
            "SELECT message, label, source, raw, rule FROM ledger JOIN texts USING (message) ORDER BY position"
        ):
            yield Entry(message, Label(label), Source(source), self._sql.inflate(raw), rule)

    def order(self) -> list[tuple[int, Label]]:
        rows = self._sql.rows("SELECT message, label FROM ledger ORDER BY position")
        return [(message, Label(label)) for message, label in rows]

    def reorder(self, messages: Sequence[int]) -> None:
        self._sql.run("UPDATE ledger SET position = -position")  # out of the way of the new numbers
        self._sql.run_each("UPDATE ledger SET position = ? WHERE message = ?", enumerate(messages, 1))

    def add(self, message: int, label: Label, source: Source, rule: str | None = None) -> None:
        query = "INSERT INTO ledger (message, label, source, labelled_at, rule) VALUES (?, ?, ?, ?, ?)"
        self._sql.run(query, message, label, source, clock.now(), rule)

    def remove(self, message: int) -> None:
        for table in ("lessons", "ledger"):
            self._sql.run(f"DELETE FROM {table} WHERE message = ?", message)

    def lesson(self, message: int) -> Lesson | None:
        rows = self._sql.rows("SELECT tokens, messages FROM lessons WHERE message = ?", message)
        return self._read_lesson(*rows[0]) if rows else None

    def lessons(self) -> Iterator[tuple[int, Label, Lesson]]:
        query = "SELECT message, label, tokens, messages FROM lessons JOIN ledger USING (message)"
        for message, label, tokens, messages in self._sql.each(query):
            yield message, Label(label), self._read_lesson(tokens, messages)

    def _read_lesson(self, tokens: bytes, messages: int) -> Lesson:
        return Lesson(json.loads(self._sql.inflate(tokens)), messages)

    def keep_lesson(self, message: int, lesson: Lesson, *, groomed: bool = False) -> None:
        tokens = deflate(as_json(dict(lesson.tokens)).encode())
        self._sql.run("REPLACE INTO lessons VALUES (?, ?, ?, ?)", message, lesson.messages, groomed, tokens)

    def drop_lessons(self) -> None:
        self._sql.run("DELETE FROM lessons")

    def ungroomed(self, before: float) -> list[tuple[int, Label]]:
        rows = self._sql.rows(
            """SELECT message, label FROM lessons JOIN ledger USING (message)
            WHERE NOT groomed AND labelled_at < ?""",
            before,
        )
        return [(message, Label(label)) for message, label in rows]

    def surplus(self, label: Label, keep: int) -> list[int]:
        """All but `keep` messages. Stated labels are kept before quiet ones, and newer before older."""
        return self._sql.column(
            """SELECT message FROM ledger WHERE label = ?
            ORDER BY source IN (SELECT value FROM json_each(?)), position DESC LIMIT -1 OFFSET ?""",
            label,
            as_json([source for source in Source if source.quiet]),
            keep,
        )
