"""Where each message stands in an account: the place that it was last put in."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from mailsort import clock
from mailsort.store.sql import Sql, as_json
from mailsort.terms import Marks, Place, Role


@dataclass(frozen=True, slots=True)
class Placement:
    place: Place | None = None
    """None if the message is new to this account."""
    left_at: float | None = None
    """When it was seen to leave that place."""
    left_received_at: float | None = None
    spare_left_at: float | None = None
    """When a further copy, such as a mail rule makes, was seen to leave an ordinary folder."""
    settling_since: float | None = None
    placed_by: Literal["agent", "person"] | None = None
    """In any account."""
    keyword_seen: bool = False
    """Whether it is known to carry the keyword that a mailsort sets on what it moves."""


@dataclass(frozen=True, slots=True)
class Whereabouts:
    account: str
    place: Role
    folder: str


class Placements:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def get(self, account: str, message: int) -> Placement:
        [(role, folder, *rest)] = self._sql.rows(
            """SELECT place, folder_name, left_at, left_received_at, spare_left_at, settling_since, placed_by,
            coalesce(keyword_seen, 0)
            FROM messages LEFT JOIN placements ON message = id AND account = ? WHERE id = ?""",
            account,
            message,
        )
        return Placement(role and Place(Role(role), folder), *rest)

    def whereabouts(self, message: int) -> Whereabouts | None:
        """Where it was at the last look. None if it was deleted, or never was on a server."""
        rows = self._sql.rows(
            f"""SELECT account, place, name FROM placements JOIN copies USING (message)
            JOIN folders f USING (account) WHERE message = ? AND f.id = folder AND role = place
            AND NOT marks & {Marks.DELETED:d} ORDER BY name IS folder_name DESC, found_at DESC LIMIT 1""",
            message,
        )
        return Whereabouts(rows[0][0], Role(rows[0][1]), rows[0][2]) if rows else None

    def put(self, account: str, message: int, role: Role, folder: str | None = None) -> None:
        self._sql.run(
            """INSERT INTO placements (message, account, place, folder_name) VALUES (?, ?, ?, ?)
            ON CONFLICT DO UPDATE SET place = excluded.place, folder_name = excluded.folder_name,
            left_at = NULL, spare_left_at = NULL""",
            *(message, account, role, folder),
        )

    def note_keyword(self, account: str, message: int) -> None:
        self._sql.run(
            "UPDATE placements SET keyword_seen = 1 WHERE message = ? AND account = ?", message, account
        )

    def start_settling(self, account: str, message: int) -> None:
        query = "UPDATE placements SET settling_since = ? WHERE message = ? AND account = ?"
        self._sql.run(query, clock.now(), message, account)

    def stop_settling(self, message: int) -> None:
        self._sql.run("UPDATE placements SET settling_since = NULL WHERE message = ?", message)

    def count_left(self, account: str, since: float) -> int:
        query = "SELECT count(*) FROM placements WHERE account = ? AND left_at >= ?"
        return int(self._sql.value(query, account, since))

    def left_since(self, account: str, since: float) -> list[tuple[int, Role, bool]]:
        """Each message that has left its place since then, that place, and whether it is still settling."""
        query = """SELECT message, place, settling_since IS NOT NULL
            FROM placements INDEXED BY placements_left WHERE account = ? AND left_at >= ?"""
        return [
            (id, Role(place), bool(settling)) for id, place, settling in self._sql.rows(query, account, since)
        ]

    def settling(self, account: str, roles: Collection[Role], marks: Marks, began_by: float) -> list[int]:
        """Those that began to settle by then, in such a folder, with a live copy that has these marks."""
        return self._sql.column(
            f"""SELECT message FROM placements INDEXED BY placements_settling JOIN copies USING (message)
            WHERE account = ?1 AND settling_since <= ?2 AND place IN (SELECT value FROM json_each(?3))
            AND marks & (?4 | {Marks.DELETED:d}) = ?4""",
            *(account, began_by, as_json(list(roles)), int(marks)),
        )
