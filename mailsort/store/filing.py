"""Filing's own labels, and the index of their tokens.

An example is named by its identity and keeps only hashes, so mail read just for filing leaves no text.
"""

import json
from collections.abc import Collection, Iterable
from dataclasses import astuple, dataclass
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from mailsort.store.sql import Sql, as_json
from mailsort.terms import Marks

_IDS_A_SECOND = 1 << 20
_LIVE = f"NOT marks & {Marks.DELETED:d}"


class Basis(StrEnum):
    """Why an example counts as belonging where it does."""

    PLACED = "placed"
    """The person or a server rule put it in a folder, or mailsort did and the person let that stand."""
    RETURNED = "returned"
    """Dragged from a folder back to the Inbox."""
    KEPT = "kept"
    """Read, and left in the Inbox."""
    UNREAD = "unread"
    WAITING = "waiting"
    """In the Inbox, and too new to tell."""
    FILED = "filed"
    """By mailsort, and not yet accepted. It has no tokens, and so teaches nothing."""
    MISSED = "missed"
    """It would have been filed, had it been free to move. It has no tokens either."""


@dataclass(slots=True)
class FilingExample:
    id: int
    identity: str
    basis: Basis
    folders: tuple[str, ...]
    noted_at: float
    guess: str | None = None
    confidence: float | None = None
    corrected: bool = False


class FolderTrial(NamedTuple):
    """A message that one folder clearly won, on earlier mail alone."""

    confidence: float
    right: bool
    corrected: bool


_EXAMPLES = "SELECT id, identity, basis, folders, noted_at, guess, confidence, corrected FROM filing_examples"


def _bound(before: int | None) -> int:
    return 2**62 if before is None else before


@lru_cache(maxsize=512)
def _label(basis: str, folders: str) -> tuple[Basis, tuple[str, ...]]:
    return Basis(basis), tuple(json.loads(folders))


class FilingExamples:
    """Those of one account."""

    def __init__(self, sql: Sql, account: str) -> None:
        self._sql = sql
        self._account = account

    def _where(self, condition: str, *values: object) -> list[FilingExample]:
        rows = self._sql.rows(f"{_EXAMPLES} WHERE account = ? AND {condition}", self._account, *values)
        return [
            FilingExample(id, identity, *_label(basis, folders), at, guess, confidence, bool(corrected))
            for id, identity, basis, folders, at, guess, confidence, corrected in rows
        ]

    def get(self, identity: str) -> FilingExample | None:
        return next(iter(self._where("identity = ?", identity)), None)

    def identity_of(self, message: int) -> str:
        return str(self._sql.value("SELECT identity FROM messages WHERE id = ?", message))

    def is_forgotten(self, identity: str) -> bool:
        return bool(self._sql.value("SELECT forgotten FROM messages WHERE identity = ?", identity))

    def new_id(self, identity: str, received_at: float) -> int:
        """Mail of one second is ordered by its identity, which is to say at random."""
        id = int(max(received_at, 0)) * _IDS_A_SECOND + int(identity[:5], 16)
        while self._sql.value("SELECT 1 FROM filing_examples WHERE id = ?", id):
            id += 1
        return id

    def save(self, example: FilingExample) -> None:
        id, identity, basis, folders, *rest = astuple(example)
        self._sql.run(
            """INSERT INTO filing_examples VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, NULL) ON CONFLICT (id) DO UPDATE
            SET basis = excluded.basis, folders = excluded.folders, noted_at = excluded.noted_at,
            guess = excluded.guess, confidence = excluded.confidence, corrected = excluded.corrected""",
            *(id, self._account, identity, basis, as_json(folders), *rest),
        )

    def tokens(self, id: int) -> list[int] | None:
        stored = self._sql.value("SELECT tokens FROM filing_examples WHERE id = ?", id)
        return None if stored is None else list(json.loads(stored))

    def set_tokens(self, id: int, tokens: Iterable[int]) -> None:
        self._sql.run("UPDATE filing_examples SET tokens = ? WHERE id = ?", as_json(list(tokens)), id)

    def drop(self, ids: Iterable[int]) -> None:
        self._sql.run_each("DELETE FROM filing_examples WHERE id = ?", [(id,) for id in ids])

    def drop_learned(self) -> None:
        """All but the note of what mailsort filed itself, which must outlast any fresh start."""
        self._sql.run("DELETE FROM filing_examples WHERE account = ? AND basis != 'filed'", self._account)
        self._sql.run(
            "UPDATE filing_examples SET guess = NULL WHERE account = ? AND guess IS NOT NULL", self._account
        )

    def holders(
        self, tokens: Collection[int], before: int | None, limit: int, *, unfiled: bool = False
    ) -> dict[int, list[int]]:
        """For each token, the newest examples that have it: settled ones, or those not filed yet."""
        listed = self._sql.value(
            """SELECT json_group_array(json_array(value, json((SELECT json_group_array(example) FROM (
                SELECT example FROM filing_index WHERE token = value * ? AND example < ?
                ORDER BY example DESC LIMIT ?
            ))))) FROM json_each(?)""",
            *(-1 if unfiled else 1, _bound(before), limit, as_json(list(tokens))),
        )
        return {token: sorted(ids, reverse=True) for token, ids in json.loads(listed)}

    def ids(self, before: int | None, limit: int) -> list[int]:
        """Of the newest settled examples, oldest first."""
        listed = self._sql.value(
            """SELECT json_group_array(id) FROM (
                SELECT id FROM filing_examples INDEXED BY filing_examples_settled
                WHERE account = ? AND id < ? AND basis IN ('placed', 'returned', 'kept')
                ORDER BY id DESC LIMIT ?)""",
            *(self._account, _bound(before), limit),
        )
        return sorted(json.loads(listed))

    def count_outside(self, folder: str, before: int | None, limit: int) -> int:
        """How many examples are not in this folder, up to the limit."""
        query = """SELECT count(*) FROM (SELECT 1 FROM filing_examples WHERE account = ? AND id < ?
            AND basis NOT IN ('filed', 'missed')
            AND ? NOT IN (SELECT value FROM json_each(folders)) LIMIT ?)"""
        return int(self._sql.value(query, self._account, _bound(before), folder, limit))

    def labels(self, ids: Collection[int]) -> dict[int, tuple[Basis, tuple[str, ...]]]:
        rows = self._sql.rows(
            "SELECT e.id, basis, folders FROM json_each(?) CROSS JOIN filing_examples e ON e.id = value",
            as_json(list(ids)),
        )
        return {id: _label(basis, folders) for id, basis, folders in rows}

    def untried(self) -> list[FilingExample]:
        """Oldest first."""
        found = self._where(
            "id IN (SELECT id FROM filing_examples WHERE account = ?1 AND confidence IS NULL)"
        )
        return sorted(found, key=lambda example: example.id)

    def untry(self) -> None:
        self._sql.run(
            """UPDATE filing_examples SET guess = NULL, confidence = NULL
            WHERE account = ? AND basis != 'filed' AND NOT corrected""",
            self._account,
        )

    def trials(self, folder: str | None, limit: int) -> list[FolderTrial]:
        """Those of a folder, or of all, whose result is known. The latest result comes first."""
        rows = self._sql.rows(
            f"""SELECT guess, confidence, corrected, basis, folders FROM filing_examples
            WHERE account = ?1 AND {"guess IS NOT ?2" if folder is None else "guess = ?2"}
            AND guess IS NOT NULL AND basis NOT IN ('waiting', 'unread', 'missed')
            ORDER BY noted_at DESC, id DESC LIMIT ?3""",
            *(self._account, folder, limit),
        )
        return [
            FolderTrial(confidence, guess in _label(*label)[1], bool(corrected))
            for guess, confidence, corrected, *label in rows
        ]

    def each(self, *bases: Basis) -> list[FilingExample]:
        """Those with one of these bases, or all. Newest first."""
        listed = as_json(bases or list(Basis))
        return self._where("basis IN (SELECT value FROM json_each(?)) ORDER BY id DESC", listed)

    def copies(self, identity: str) -> list[tuple[str, int, int, Marks]]:
        """Folder, UIDVALIDITY, UID and marks of each live copy that the agent knows of."""
        rows = self._sql.rows(
            f"""SELECT name, uidvalidity, uid, marks FROM messages m CROSS JOIN copies ON message = m.id
            CROSS JOIN folders f ON f.id = folder WHERE identity = ? AND account = ? AND {_LIVE}""",
            *(identity, self._account),
        )
        return [(name, uidvalidity, uid, Marks(marks)) for name, uidvalidity, uid, marks in rows]

    def accepted(self, before: float) -> list[tuple[FilingExample, int]]:
        """Mail filed before then that lies read in its folder, each with its message's id."""
        rows = self._sql.rows(
            f"""SELECT DISTINCT e.identity, m.id FROM filing_examples e CROSS JOIN messages m USING (identity)
            CROSS JOIN copies ON message = m.id CROSS JOIN folders f ON f.id = folder
            WHERE e.account = ?1 AND basis = 'filed' AND noted_at <= ?2 AND f.account = ?1
            AND name = json_extract(e.folders, '$[0]') AND marks & {Marks.SEEN:d} AND {_LIVE}""",
            *(self._account, before),
        )
        return [(example, message) for identity, message in rows if (example := self.get(identity))]

    def perhaps_undone(self) -> list[FilingExample]:
        return self._where(
            """basis = 'filed' AND identity IN (SELECT identity FROM moves JOIN messages m ON m.id = message
            WHERE purpose = 'undo' OR purpose = 'file' AND state = 'cancelled')"""
        )

    def filing_undone(self, identity: str) -> bool:
        """Whether the move that was to file it was dropped, or was taken back by `undo`."""
        rows = self._sql.rows(
            """SELECT purpose, state FROM messages m CROSS JOIN moves ON message = m.id
            WHERE identity = ? AND account = ? AND purpose IN ('file', 'undo') ORDER BY moves.id""",
            *(identity, self._account),
        )
        made = [purpose for purpose, state in rows if state != "cancelled"]
        return bool(rows) and made[-1:] != ["file"]
