"""Dropping old rows, a few to a transaction. The caller says how old, and what must stay."""

from collections.abc import Collection
from enum import Enum

from mailsort.store.sql import Sql

_COPY = "copies JOIN folders f ON f.id = folder"


class Tie(Enum):
    """Something that refers to a message: the tables, and a condition on their rows."""

    LABEL = ("ledger", "1")
    DECISION = ("decisions", "1")
    QUESTION = ("questions", "1")
    TEXT = ("texts", "1")
    MOVE = ("moves", "1")
    EVENT = ("events", "1")
    COPY_NOT_YET_PLANNED = ("copies", "arrival IS NOT NULL")
    COPY_IN_UNSURE = (_COPY, "f.role = 'unsure'")
    COPY_IN_A_SORTED_FOLDER = (_COPY, "f.role != 'ordinary'")
    COPY_SETTLING = ("placements JOIN copies USING (message)", "settling_since IS NOT NULL")


class Expiry:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def drop_history(self, before: float) -> None:
        """Decisions with their evidence, events, unanswered questions, failures, and moves that are over."""
        self._drop("decisions", "message", "decided_at < ?", before)
        self._drop("questions", "message", "asked_at < ?", before)
        self._drop("failures", "message", "at < ?", before)
        self._drop("events", "id", "at < ?", before)
        self._drop("moves", "id", "asked_at < ? AND state IN ('done', 'cancelled')", before)
        gone = "identity NOT IN (SELECT identity FROM survey_mail)"
        self._drop("unsubscribe_headers", "rowid", f"noted_at < ? AND {gone}", before)

    def drop_failures_of(self, message: int) -> None:
        self._sql.run("DELETE FROM failures WHERE message = ?", message)

    def end_settling(self, begun_before: float) -> None:
        change = "UPDATE placements SET settling_since = NULL"
        self._change(change, "placements", "message", "settling_since < ?", begun_before)

    def drop_texts(self, unless: Collection[Tie]) -> None:
        self._drop("texts AS it", "message", _untied("it.message", unless))

    def drop_messages(self, known_before: float, unless: Collection[Tie]) -> None:
        """A forgotten message stays, so that it is never stored again."""
        condition = f"known_at < ? AND NOT forgotten AND {_untied('it.id', unless)}"
        self._drop("messages AS it", "id", condition, known_before)

    def _drop(self, table: str, key: str, condition: str, *values: object) -> None:
        self._change(f"DELETE FROM {table}", table, key, condition, *values)

    def _change(self, change: str, table: str, key: str, condition: str, *values: object) -> None:
        # The search takes no lock, so each row is tested again as it is changed.
        found = self._sql.column(f"SELECT {key} FROM {table} WHERE {condition}", *values)
        statement = f"{change} WHERE {key} = ? AND {condition}"
        self._sql.in_turns(found, lambda id: self._sql.run(statement, id, *values))


def _untied(message: str, ties: Collection[Tie]) -> str:
    return " AND ".join(
        f"NOT EXISTS (SELECT 1 FROM (SELECT message FROM {tie.value[0]} WHERE {tie.value[1]}) AS tie"
        f" WHERE tie.message = {message})"
        for tie in ties
    )
