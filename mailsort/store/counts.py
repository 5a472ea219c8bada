"""The counts, which are the sum of the ledger's lessons."""

import json
from collections.abc import Callable, Iterable, Mapping
from itertools import compress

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
        # Two JSON arrays come out of SQLite several times faster than a row for each token.
        query = "SELECT json_group_array(token), json_group_array(spam << 32 | ham) FROM counts"
        tokens, packed = map(json.loads, self._sql.rows(query)[0])
        distinct = {number: divmod(number, 1 << 32) for number in set(packed)}
        tallies = list(map({n: tally for n, tally in distinct.items() if wanted(tally)}.get, packed))
        return dict(compress(zip(tokens, tallies, strict=True), tallies))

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
