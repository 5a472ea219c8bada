"""Where each message has been seen on the server. A message has a copy for each folder and UID."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from mailsort import clock
from mailsort.store.sql import Sql, as_json
from mailsort.terms import Marks, Place, Role, Source

_LISTED = "IN (SELECT value FROM json_each(?))"
_COPY = """SELECT copies.*, f.name, account, role, looked_at FROM copies JOIN folders f ON f.id = folder
    JOIN accounts ON accounts.name = account WHERE folder = ? AND uid = ?"""
_ITS_PLACEMENT = "placements.message = c.message AND placements.account = c.account"
_AT_ITS_PLACE = "(place = role AND (role != 'ordinary' OR coalesce(folder_name, c.name) = c.name))"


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
    folder_name: str | None = None
    saved_at: float | None = None
    """When it came into this folder, where the server says."""
    follows_at: float = 0
    """The latest received date among the mail that was in the folder before it."""
    uploaded: bool = False
    """Whether it bears the mark of an offline client."""

    @property
    def place(self) -> Place:
        return Place(self.role, self.folder_name)

    @property
    def live(self) -> bool:
        return Marks.DELETED not in self.marks


class Copies:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def add(self, message: int, copy: Copy) -> None:
        self._sql.run(
            "REPLACE INTO copies VALUES (?, ?, ?, ?, ?, ?, ?, 0, ?, ?, ?)",
            *(copy.folder, copy.uid, message, copy.received_at, copy.found_at, int(copy.marks), copy.arrival),
            *(copy.saved_at, copy.follows_at, copy.uploaded),
        )

    def refresh(self, message: int, copy: Copy) -> None:
        """Add it, or if it is known bring only its marks up to date."""
        if self._sql.value("SELECT 1 FROM copies WHERE folder = ? AND uid = ?", copy.folder, copy.uid):
            self.update(copy.folder, [copy.uid], {copy.uid: copy.marks})
        else:
            self.add(message, copy)

    def of(self, account: str, message: int) -> tuple[Copy, ...]:
        rows = self._sql.rows(
            """SELECT folder, uid, role, received_at, found_at, marks, arrival, leaving,
            name, saved_at, follows_at, uploaded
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
                *rest,
            )
            for folder, uid, role, received, found, marks, arrival, leaving, *rest in rows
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
        # It has only just been read, so the wait for its quiet label starts again from the last look.
        if new and Marks.SEEN in new & ~old:
            self._sql.run(
                f"""UPDATE placements SET settling_since = max(settling_since, looked_at) FROM ({_COPY}) c
                WHERE {_ITS_PLACEMENT} AND place IN ('inbox', 'ordinary')""",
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
            ("left_at = ?, left_received_at = received_at", _AT_ITS_PLACE),
            (
                "spare_left_at = ?",
                f"NOT {_AT_ITS_PLACE} AND role = 'ordinary' AND arrival IS NULL AND NOT leaving",
            ),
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

    def newest_in(
        self, folder: int, out_of_spam_rule: str, limit: int
    ) -> list[tuple[float | None, str, bool, bool]]:
        """Its newest known mail: the score, the sender, whether it came from Spam, whether it is read."""
        return self._sql.rows(
            f"""SELECT score, sender_address, l.rule IS ? OR place IS 'spam', marks & {Marks.SEEN:d}
            FROM copies c CROSS JOIN folders f ON f.id = folder CROSS JOIN messages m ON m.id = c.message
            LEFT JOIN decisions d ON d.message = m.id LEFT JOIN ledger l ON l.message = m.id
            LEFT JOIN placements p ON p.message = m.id AND p.account = f.account
            WHERE folder = ? AND NOT marks & {Marks.DELETED:d} ORDER BY uid DESC LIMIT ?""",
            *(out_of_spam_rule, folder, limit),
        )

    def judged_uids(self, folder: int) -> list[int]:
        """The folder's mail that has been scored, is new to it from Spam or Unsure, or was dragged there."""
        return self._sql.column(
            """SELECT uid FROM copies c WHERE folder = ? AND (
                EXISTS (SELECT 1 FROM decisions WHERE message = c.message)
                OR EXISTS (SELECT 1 FROM ledger
                    WHERE message = c.message AND (label = 'spam' OR source != 'first-run'))
                OR EXISTS (SELECT 1 FROM placements
                    WHERE message = c.message AND place IN ('spam', 'unsure')))""",
            folder,
        )

    def ham_in(self, folder: int, since: float = 0) -> list[tuple[int, Source, str | None]]:
        """The folder's mail that is labelled ham, with each label's source and rule."""
        rows = self._sql.rows(
            """SELECT DISTINCT message, source, rule FROM copies CROSS JOIN ledger USING (message)
            WHERE folder = ? AND label = 'ham' AND labelled_at >= ?""",
            folder,
            since,
        )
        return [(message, Source(source), rule) for message, source, rule in rows]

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
