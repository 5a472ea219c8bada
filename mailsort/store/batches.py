"""Batches of moves: a clean-up, or the undoing of one. The agent turns their items into moves."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from mailsort import clock
from mailsort.store.moves import Purpose
from mailsort.store.sql import Sql
from mailsort.terms import Place, Role

_OPEN = "state IN ('waiting', 'sent', 'refused', 'accepted', 'copied')"
_ITEMS = "SELECT account, identity, address, target, target_folder, position FROM batch_items"


class BatchItem(NamedTuple):
    account: str
    identity: str
    address: str
    to: Place
    position: int | None = None


class Batch(NamedTuple):
    id: int
    purpose: Purpose
    asked_at: float
    total: int
    left: int
    """Items, and moves that are not over."""
    moved: int
    refusal: str | None
    """Why one of its moves is held up."""


CLEANED_UP = """(SELECT purpose FROM moves WHERE message = {message} AND state != 'cancelled'
    ORDER BY id DESC LIMIT 1) IS 'cleanup'"""
"""A condition: the last that mailsort did with the message was a clean-up."""


class Batches:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def ask(self, purpose: Purpose, items: Sequence[BatchItem], request: str | None = None) -> int:
        """Returns the number of the batch, which is that of an unfinished one with the same request."""
        with self._sql.transaction():
            id = self.unfinished(request) or self._sql.value(
                "INSERT INTO batches (purpose, request, asked_at, total) VALUES (?, ?, ?, 0) RETURNING id",
                *(purpose, request, clock.now()),
            )
            self._sql.run("DELETE FROM batch_items WHERE batch = ?", id)
            self._sql.run_each(
                "INSERT INTO batch_items VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                ((id, *item[:3], *item.to) for item in items),
            )
            query = """UPDATE batches SET total = ?2 + (SELECT count(*) FROM moves WHERE batch = ?1)
                WHERE id = ?1"""
            self._sql.run(query, id, len(items))
        return int(id)

    def unfinished(self, request: str | None) -> int | None:
        batch = self.get(self._sql.value("SELECT max(id) FROM batches WHERE request = ?", request) or 0)
        return batch.id if batch and batch.left else None

    def get(self, id: int) -> Batch | None:
        rows = self._sql.rows(
            f"""SELECT id, purpose, asked_at, total,
                (SELECT count(*) FROM batch_items WHERE batch = ?1)
                    + (SELECT count(*) FROM moves WHERE batch = ?1 AND {_OPEN}),
                (SELECT count(*) FROM moves WHERE batch = ?1 AND state = 'done'),
                (SELECT max(error) FROM moves WHERE batch = ?1 AND {_OPEN})
            FROM batches WHERE id = ?1""",
            id if id < 2**63 else 0,
        )
        return next((Batch(id, Purpose(purpose), *rest) for id, purpose, *rest in rows), None)

    def latest(self) -> Batch | None:
        return self.get(self._sql.value("SELECT max(id) FROM batches") or 0)

    def moves_under_way(self, account: str) -> bool:
        query = "SELECT 1 FROM moves WHERE account = ? AND state NOT IN ('done', 'cancelled') AND batch"
        return bool(self._sql.value(query, account))

    def is_moving(self, message: int) -> bool:
        query = f"SELECT 1 FROM moves INDEXED BY moves_by_message WHERE message = ? AND batch AND {_OPEN}"
        return bool(self._sql.value(query, message))

    def cleaned_up(self, message: int) -> bool:
        return bool(self._sql.value(f"SELECT {CLEANED_UP.format(message='?')}", message))

    def accounts(self, id: int) -> list[str]:
        """Those in which it has work left."""
        return self._sql.column(
            f"""SELECT name FROM accounts
            WHERE EXISTS (SELECT 1 FROM batch_items WHERE batch = ?1 AND account = name)
            OR name IN (SELECT account FROM moves WHERE batch = ?1 AND {_OPEN})""",
            id,
        )

    def with_items(self, account: str) -> list[tuple[int, Purpose, int]]:
        """Oldest first, each with the number of its moves that are not over."""
        rows = self._sql.rows(
            f"""SELECT id, purpose,
            (SELECT count(*) FROM moves WHERE batch = b.id AND {_OPEN} AND account = ?1)
            FROM batches b WHERE EXISTS (SELECT 1 FROM batch_items WHERE batch = b.id AND account = ?1)""",
            account,
        )
        return [(id, Purpose(purpose), open_moves) for id, purpose, open_moves in rows]

    def next_items(self, id: int, account: str, limit: int) -> list[BatchItem]:
        query = f"{_ITEMS} WHERE batch = ? AND account = ? ORDER BY position LIMIT ?"
        return list(_items(self._sql.rows(query, id, account, limit)))

    def cleanup_items(self, id: int | None, since: float, account: str | None) -> list[BatchItem]:
        """What is left of that clean-up, or with None of all those asked for since then."""
        rows = self._sql.rows(
            f"""{_ITEMS} WHERE account = coalesce(?, account) AND batch IN (
            SELECT id FROM batches WHERE purpose = 'cleanup' AND id = coalesce(?, id) AND asked_at >= ?)""",
            *(account, id, since),
        )
        return list(_items(rows))

    def take(self, item: BatchItem) -> bool:
        """Strike the item off. False if an undo has done so meanwhile."""
        query = "DELETE FROM batch_items WHERE position = ? AND identity = ?"
        return bool(self._sql.run(query, item.position, item.identity))


def _items(rows: Iterable[tuple[str, str, str, str, str | None, int]]) -> Iterator[BatchItem]:
    for account, identity, address, role, folder, position in rows:
        yield BatchItem(account, identity, address, Place(Role(role), folder), position)
