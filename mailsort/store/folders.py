"""The folders being watched, how far each has been read, and what the first run has still to read."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from mailsort.store.sql import Sql, as_json
from mailsort.terms import Label, Place, Role


@dataclass(slots=True)
class Folder:
    id: int
    name: str
    role: Role
    uidvalidity: int
    last_uid: int
    refind_until: int
    size: int
    status: str
    newest_at: float = 0
    """The latest received date that has been seen in it."""
    missed: int = 0
    """How many messages came and went between two looks, until the planner has heard of them."""

    @property
    def place(self) -> Place:
        return Place(self.role, self.name)


class Queued(NamedTuple):
    """A message that the first run will read."""

    folder: int
    uid: int
    received_at: float
    label: Label | None


class Folders:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def of(self, account: str) -> list[Folder]:
        rows = self._sql.rows(
            """SELECT id, name, role, uidvalidity, last_uid, refind_until, size, status, newest_at, missed
            FROM folders WHERE account = ?""",
            account,
        )
        return [Folder(id, name, Role(role), *progress) for id, name, role, *progress in rows]

    def inbox(self, account: str) -> Folder:
        """Of an account whose folders have been listed."""
        return next(folder for folder in self.of(account) if folder.role is Role.INBOX)

    def match(self, account: str, roles: Mapping[str, Role]) -> None:
        """Watch just these folders. One whose role has changed counts as new."""
        known = {folder.name: folder.role for folder in self.of(account)}
        if known != roles:
            with self._sql.transaction():
                self._sql.run_each(
                    "DELETE FROM folders WHERE account = ? AND name = ?",
                    [(account, name) for name, role in known.items() if roles.get(name) != role],
                )
                self._sql.run_each(
                    "INSERT OR IGNORE INTO folders (account, name, role) VALUES (?, ?, ?)",
                    [(account, name, role) for name, role in roles.items()],
                )

    def save(self, folder: Folder) -> None:
        with self._sql.transaction():
            self._sql.run(
                """UPDATE folders SET uidvalidity = ?, last_uid = ?, refind_until = ?, size = ?, status = ?,
                newest_at = ?, missed = ? WHERE id = ?""",
                *(folder.uidvalidity, folder.last_uid, folder.refind_until, folder.size, folder.status),
                *(folder.newest_at, folder.missed, folder.id),
            )

    def clear_missed(self, account: str) -> None:
        with self._sql.transaction():
            self._sql.run("UPDATE folders SET missed = 0 WHERE account = ? AND missed", account)

    def sample(self, folder: int) -> tuple[float, list[float]]:
        """When the folder's newest mail was last scored, and the scores."""
        [(at, scores)] = self._sql.rows("SELECT sampled_at, sample FROM folders WHERE id = ?", folder)
        return at, json.loads(scores)

    def keep_sample(self, folder: int, at: float, scores: list[float]) -> None:
        with self._sql.transaction():
            self._sql.run(
                "UPDATE folders SET sampled_at = ?, sample = ? WHERE id = ?", at, as_json(scores), folder
            )

    def drop_uids(self, folder: int) -> None:
        for table in ("copies", "first_run", "unfetched"):
            self._sql.run(f"DELETE FROM {table} WHERE folder = ?", folder)

    def were_named(self, account: str) -> dict[int, bool]:
        """Whether `file_into` named each folder at the last look, where that is known."""
        query = "SELECT id, was_named FROM folders WHERE account = ? AND was_named IS NOT NULL"
        return {id: bool(named) for id, named in self._sql.rows(query, account)}

    def note_named(self, folder: int, named: bool) -> None:
        self._sql.run("UPDATE folders SET was_named = ? WHERE id = ?", named, folder)

    def enqueue(self, messages: Iterable[Queued]) -> None:
        self._sql.run_each(
            "INSERT INTO first_run (folder, uid, received_at, label) VALUES (?, ?, ?, ?)", messages
        )

    def queue_size(self, account: str, *, labelled: bool = False) -> int:
        query = """SELECT count(*) FROM first_run JOIN folders f ON f.id = folder
            WHERE account = ? AND (label IS NOT NULL OR NOT ?)"""
        return int(self._sql.value(query, account, labelled))

    def queue_head(self, account: str, limit: int) -> list[Queued]:
        rows = self._sql.rows(
            """SELECT folder, uid, received_at, label FROM first_run CROSS JOIN folders f ON f.id = folder
            WHERE account = ? ORDER BY position LIMIT ?""",
            account,
            limit,
        )
        return [Queued(folder, uid, at, label and Label(label)) for folder, uid, at, label in rows]

    def dequeue(self, messages: Iterable[Queued]) -> None:
        self._sql.run_each("DELETE FROM first_run WHERE folder = ? AND uid = ?", [m[:2] for m in messages])
