"""Where each message has been seen on the server. A message has a copy for each folder and UID."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from mailsort import clock
from mailsort.store.sql import Sql, as_json
from mailsort.terms import Marks, Role

_LISTED = "IN (SELECT value FROM json_each(?))"
_COPY = """SELECT copies.*, account, role, looked_at FROM copies JOIN folders f ON f.id = folder
    JOIN accounts ON accounts.name = account WHERE folder = ? AND uid = ?"""
_ITS_PLACEMENT = "placements.message = c.message AND placements.account = c.account"


class Arrival(StrEnum):
    NEW = "new"
    """Put into a folder that was being watched."""
    REFOUND = "refound"
    """Already there when a new or renumbered folder was first read."""
    HELD = "held"
    """New, but with its original still in place: half of a drag, or just a copy."""


@dataclass(frozen=True, slots=True)
class Copy:
    folder: int
    uid: int
    role: Role
    received_at: float
    found_at: float
    marks: Marks = Marks.NONE
    arrival: Arrival | None = None
    leaving: bool = False

    @property
    def live(self) -> bool:
        return Marks.DELETED not in self.marks


class Copies:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def add(self, message: int, copy: Copy) -> None:
        self._sql.run(
            "REPLACE INTO copies VALUES (?, ?, ?, ?, ?, ?, ?, 0)",
            *(copy.folder, copy.uid, message, copy.received_at, copy.found_at, int(copy.marks), copy.arrival),
        )

    def of(self, account: str, message: int) -> tuple[Copy, ...]:
        rows = self._sql.rows(
            """SELECT folder, uid, role, received_at, found_at, marks, arrival, leaving
            FROM copies CROSS JOIN folders f ON f.id = folder WHERE message = ? AND account = ?""",
            message,
            account,
        )
        return tuple(
            Copy(
                folder,
                uid,
                Role(role),
                received,
                found,
                Marks(marks),
                arrival and Arrival(arrival),
                bool(leaving),
            )
            for folder, uid, role, received, found, marks, arrival, leaving in rows
        )

    def uids(self, folder: int) -> list[int]:
        return self._sql.column("SELECT uid FROM copies WHERE folder = ?", folder)

    def watched_uids(self, account: str, folder: int, limit: int) -> list[int]:
        """The newest copies whose flags may yet mean something: an answer, a reading or an undeletion."""
        return self._sql.column(
            f"""SELECT uid FROM copies LEFT JOIN placements p ON p.message = copies.message AND account = ?
            WHERE folder = ? AND (settling_since IS NOT NULL OR marks & {Marks.DELETED:d})
            ORDER BY uid DESC LIMIT ?""",
            *(account, folder, limit),
        )

    def update(self, folder: int, asked: Collection[int], found: Mapping[int, Marks]) -> int:
        """Record what the server said of the UIDs asked about. Returns how many are gone."""
        query = f"SELECT uid, marks FROM copies WHERE folder = ? AND uid {_LISTED}"
        before = self._sql.rows(query, folder, as_json(list(asked)))
        changed = [(uid, Marks(marks), found.get(uid)) for uid, marks in before if found.get(uid) != marks]
        if changed:
            with self._sql.transaction():
                for uid, old, new in changed:
                    self._change(folder, uid, old, new)
        return sum(new is None for _, _, new in changed)

    def _change(self, folder: int, uid: int, old: Marks, new: Marks | None) -> None:
        this = "folder = ? AND uid = ?"
        was_live, is_live = Marks.DELETED not in old, new is not None and Marks.DELETED not in new
        if was_live and not is_live:
            self._note_departure(folder, uid)
        if new and Marks.SEEN in new & ~old:  # it cannot have lain read for longer than since the last look
            self._sql.run(
                f"""UPDATE placements SET settling_since = max(settling_since, looked_at) FROM ({_COPY}) c
                WHERE {_ITS_PLACEMENT} AND place = 'inbox'""",
                folder,
                uid,
            )
        if is_live and not was_live:  # undeleting is how some clients take a drag back
            query = f"UPDATE copies SET arrival = ?, found_at = ?, leaving = 0 WHERE {this}"
            self._sql.run(query, Arrival.NEW, clock.now(), folder, uid)
        if new is None:
            self._sql.run(f"DELETE FROM copies WHERE {this}", folder, uid)
        else:
            self._sql.run(f"UPDATE copies SET marks = ? WHERE {this}", int(new), folder, uid)

    def _note_departure(self, folder: int, uid: int) -> None:
        for columns, condition in (
            ("left_at = ?, left_received_at = received_at", "place = role"),
            ("spare_left_at = ?", "place != role AND role = 'ordinary' AND arrival IS NULL AND NOT leaving"),
        ):
            self._sql.run(
                f"UPDATE placements SET {columns} FROM ({_COPY}) c WHERE {_ITS_PLACEMENT} AND {condition}",
                *(clock.now(), folder, uid),
            )

    def set_arrival(self, copies: Iterable[Copy], arrival: Arrival | None) -> None:
        query = "UPDATE copies SET arrival = ? WHERE folder = ? AND uid = ?"
        self._sql.run_each(query, [(arrival, copy.folder, copy.uid) for copy in copies])

    def mark_leaving(self, copies: Iterable[Copy], leaving: bool = True) -> None:
        query = "UPDATE copies SET leaving = ? WHERE folder = ? AND uid = ?"
        self._sql.run_each(query, [(leaving, copy.folder, copy.uid) for copy in copies])

    def count_in_spam(self, account: str) -> int:
        return int(
            self._sql.value(
                f"""SELECT count(*) FROM copies JOIN folders f ON f.id = folder
                WHERE account = ? AND role = 'spam' AND NOT marks & {Marks.DELETED:d}""",
                account,
            )
        )

    def arrived(self, account: str) -> list[int]:
        """Messages with a copy that the planner has not accounted for."""
        return self._sql.column(
            """SELECT message FROM copies INDEXED BY copies_arrived CROSS JOIN folders f ON f.id = folder
            WHERE arrival IS NOT NULL AND account = ?""",
            account,
        )
