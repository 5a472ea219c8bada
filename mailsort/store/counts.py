"""The counts, which are the sum of the ledger's lessons."""

import json
from collections.abc import Callable, Iterable, Mapping
from itertools import repeat

from mailsort.scoring.method import Lesson, Tally
from mailsort.store.sql import Sql, as_json
from mailsort.terms import Label


class StoredCounts:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def totals(self) -> Tally:
        totals: Tally = self._sql.rows("SELECT spam, ham FROM model")[0]
        return totals

    def version(self) -> tuple[str, int]:
        """The edition that made the counts, and a stamp that differs after every change."""
        version: tuple[str, int] = self._sql.rows("SELECT edition, stamp FROM model")[0]
        return version

    def size(self) -> int:
        return int(self._sql.value("SELECT count(*) FROM counts"))

    def lookup(self, tokens: Iterable[str]) -> dict[str, Tally]:
        query = "SELECT token, spam, ham FROM json_each(?) CROSS JOIN counts ON token = value"
        return {token: (spam, ham) for token, spam, ham in self._sql.rows(query, as_json(list(tokens)))}

    def everything(self, wanted: Callable[[Tally], bool] = lambda _: True) -> dict[str, Tally]:
        """Equal tallies are one object, which saves memory and speeds scoring."""
        tallies: dict[str, Tally] = {}
        query = "SELECT spam, ham, json_group_array(token) FROM counts GROUP BY spam, ham"
        for spam, ham, tokens in self._sql.each(query):
            if wanted((spam, ham)):
                tallies.update(zip(json.loads(tokens), repeat((spam, ham))))
        return tallies

    def add(self, lesson: Lesson, label: Label) -> None:
        self._change(lesson, label, 1)

    def subtract(self, lesson: Lesson, label: Label) -> None:
        self._change(lesson, label, -1)
        self._sql.run(
            "DELETE FROM counts WHERE spam = 0 AND ham = 0 AND token IN (SELECT value FROM json_each(?))",
            as_json(list(lesson.tokens)),
        )

    def _change(self, lesson: Lesson, label: Label, sign: int) -> None:
        spam, ham = (sign, 0) if label is Label.SPAM else (0, sign)
        self._sql.run(
            """INSERT INTO counts SELECT key, value * ?, value * ? FROM json_each(?) WHERE value
            ON CONFLICT DO UPDATE SET spam = spam + excluded.spam, ham = ham + excluded.ham""",
            spam,
            ham,
            as_json(dict(lesson.tokens)),
        )
        self._sql.run(
            "UPDATE model SET stamp = random(), spam = spam + ?, ham = ham + ?",
            spam * lesson.messages,
            ham * lesson.messages,
        )

    def replace(self, edition: str, tallies: Mapping[str, Tally], totals: Tally) -> None:
        self._sql.run("DELETE FROM counts")
        self._sql.run_each("INSERT INTO counts VALUES (?, ?, ?)", ((t, *tallies[t]) for t in sorted(tallies)))
        self._sql.run(
            "UPDATE model SET edition = ?, stamp = random(), spam = ?, ham = ?, outdated = 0",
            edition,
            *totals,
        )

    def is_outdated(self) -> bool:
        """Whether a rebuild is owed. The counts can be used until then."""
        return bool(self._sql.value("SELECT outdated FROM model"))

    def mark_outdated(self) -> None:
        with self._sql.transaction():
            self._sql.run("UPDATE model SET outdated = 1")
