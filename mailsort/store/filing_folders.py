"""The folders that filing knows, and the decisions that it has made about them."""

import json
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from typing import Any

from mailsort import clock
from mailsort.store.filing_drags import FilingDrags
from mailsort.store.sql import Sql, as_json
from mailsort.store.state import State
from mailsort.terms import Marks

_LIVE = f"NOT marks & {Marks.DELETED:d}"
_OPEN = "state NOT IN ('done', 'cancelled')"


@dataclass(slots=True)
class StudiedFolder:
    name: str
    uidvalidity: int | None = None
    server_id: str | None = None
    asked_as: str | None = None
    depth: int = 0
    lowest_uid: int | None = None
    edition: int = 0


class FilingFolders:
    """The folders of one account that filing has read, or is to read."""

    def __init__(self, sql: Sql, account: str) -> None:
        self._sql = sql
        self._account = account
        self.drags = FilingDrags(sql, account)

    def all(self) -> dict[str, StudiedFolder]:
        query = """SELECT name, uidvalidity, server_id, asked_as, depth, lowest_uid, edition
            FROM filing_folders WHERE account = ?"""
        return {row[0]: StudiedFolder(*row) for row in self._sql.rows(query, self._account)}

    def targets(self) -> list[str]:
        query = "SELECT name FROM filing_folders WHERE account = ? AND asked_as IS NOT NULL"
        return self._sql.column(query, self._account)

    def save(self, folder: StudiedFolder) -> None:
        query = "REPLACE INTO filing_folders VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        self._sql.run(query, self._account, *astuple(folder))

    def drop(self, names: Iterable[str]) -> None:
        query = "DELETE FROM filing_folders WHERE account = ? AND name = ?"
        self._sql.run_each(query, [(self._account, name) for name in names])

    @property
    def previewed(self) -> list[str]:
        """The folders that the person has asked to see tried, though they are not in `file_into`."""
        return list(State(self._sql).get(f"filing preview {self._account}") or ())

    @previewed.setter
    def previewed(self, names: list[str]) -> None:
        State(self._sql).set(f"filing preview {self._account}", names)

    def arrived_without_text(self) -> list[tuple[str, int, int, int]]:
        """Folder, UIDVALIDITY, UID and message of what others have just put in an ordinary folder."""
        return self._sql.rows(
            f"""SELECT name, uidvalidity, uid, m.id FROM copies INDEXED BY copies_arrived
            CROSS JOIN folders f ON f.id = folder CROSS JOIN messages m ON m.id = message
            WHERE arrival IS NOT NULL AND arrival = 'new' AND account = ? AND role = 'ordinary'
            AND NOT forgotten AND NOT EXISTS (SELECT 1 FROM texts WHERE message = m.id)
            AND NOT EXISTS (SELECT 1 FROM moves WHERE message = m.id AND {_OPEN})""",
            self._account,
        )

    def redirect_moves(self, old: str, new: str) -> None:
        self._sql.run(
            f"""UPDATE moves SET target_folder = ?, retry_at = 0
            WHERE account = ? AND target_folder = ? AND {_OPEN}""",
            *(new, self._account, old),
        )


class FilingDecisions:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def record(self, message: int, account: str, outcome: str, grounds: object) -> None:
        values = (message, account, clock.now(), outcome, as_json(grounds))
        self._sql.run("REPLACE INTO filing_decisions VALUES (?, ?, ?, ?, ?)", *values)

    def get(self, message: int) -> tuple[str, str, Any] | None:
        """Its account, outcome and grounds."""
        rows = self._sql.rows(
            "SELECT account, outcome, grounds FROM filing_decisions WHERE message = ?", message
        )
        return (rows[0][0], rows[0][1], json.loads(rows[0][2])) if rows else None

    def has_filed_into(self, account: str, folder: str) -> bool:
        """On the evidence, and not by a drag. It looks as far back as decisions are kept."""
        query = """SELECT 1 FROM filing_decisions WHERE account = ? AND outcome = 'filed'
            AND json_extract(grounds, '$.folder') = ? AND json_extract(grounds, '$.by_drag') IS NOT 1"""
        return bool(self._sql.value(query, account, folder))

    def suggested(self, limit: int) -> list[tuple[int, str, str]]:
        """Message, account and folder of suggestions for mail that is still in the Inbox, newest first."""
        return self._sql.rows(
            f"""SELECT d.message, d.account, guess FROM filing_decisions d
            CROSS JOIN messages m ON m.id = d.message
            CROSS JOIN filing_examples e ON e.identity = m.identity AND e.account = d.account
            JOIN filing_folders t ON t.account = d.account AND t.name = guess AND asked_as IS NOT NULL
            WHERE outcome = 'suggested' AND basis IN ('waiting', 'unread', 'kept', 'missed') AND EXISTS (
                SELECT 1 FROM copies JOIN folders f ON f.id = folder
                WHERE copies.message = d.message AND f.account = d.account AND role = 'inbox' AND {_LIVE})
            ORDER BY decided_at DESC, d.message DESC LIMIT ?""",
            limit,
        )
