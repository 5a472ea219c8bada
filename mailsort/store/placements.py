"""Where each message stands in an account: the kind of folder that it was last put in."""

from dataclasses import dataclass
from typing import Literal

from mailsort import clock
from mailsort.store.sql import Sql
from mailsort.terms import Marks, Role


@dataclass(frozen=True, slots=True)
class Placement:
    place: Role | None = None
    """None if the message is new to this account."""
    left_at: float | None = None
    """When it was seen to leave that place."""
    left_received_at: float | None = None
    spare_left_at: float | None = None
    """When a further copy, such as a mail rule makes, was seen to leave an ordinary folder."""
    settling_since: float | None = None
    placed_by: Literal["agent", "person"] | None = None
    """In any account."""


@dataclass(frozen=True, slots=True)
class Whereabouts:
    account: str
    place: Role
    folder: str


class Placements:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def get(self, account: str, message: int) -> Placement:
        [(place, *rest)] = self._sql.rows(
            """SELECT place, left_at, left_received_at, spare_left_at, settling_since, placed_by
            FROM messages LEFT JOIN placements ON message = id AND account = ? WHERE id = ?""",
            account,
            message,
        )
        return Placement(place and Role(place), *rest)

    def whereabouts(self, message: int) -> Whereabouts | None:
        """Where it was at the last look. None if it was deleted, or never was on a server."""
        rows = self._sql.rows(
            f"""SELECT account, place, name FROM placements JOIN copies USING (message)
            JOIN folders f USING (account) WHERE message = ? AND f.id = folder AND role = place
            AND NOT marks & {Marks.DELETED:d} ORDER BY found_at DESC LIMIT 1""",
            message,
        )
        return Whereabouts(rows[0][0], Role(rows[0][1]), rows[0][2]) if rows else None

    def put(self, account: str, message: int, place: Role) -> None:
        self._sql.run(
            """INSERT INTO placements (message, account, place) VALUES (?, ?, ?)
            ON CONFLICT DO UPDATE SET place = excluded.place, left_at = NULL, spare_left_at = NULL""",
            *(message, account, place),
        )

    def start_settling(self, account: str, message: int) -> None:
        query = "UPDATE placements SET settling_since = ? WHERE message = ? AND account = ?"
        self._sql.run(query, clock.now(), message, account)

    def stop_settling(self, message: int) -> None:
        self._sql.run("UPDATE placements SET settling_since = NULL WHERE message = ?", message)

    def count_left(self, account: str, since: float) -> int:
        query = "SELECT count(*) FROM placements WHERE account = ? AND left_at >= ?"
        return int(self._sql.value(query, account, since))

    def may_have_settled(self, account: str, since: float) -> list[int]:
        """Messages worth showing to the planner for a quiet label."""
        return self._sql.column(
            f"""SELECT message FROM placements INDEXED BY placements_settling JOIN copies USING (message)
            WHERE account = ? AND settling_since IS NOT NULL AND NOT marks & {Marks.DELETED:d} AND (
                marks & {Marks.ANSWERED:d}
                OR settling_since <= ? AND (place = 'spam' OR place = 'inbox' AND marks & {Marks.SEEN:d}))""",
            account,
            since,
        )
