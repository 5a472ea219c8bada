"""Moves, each written down before it is sent."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from mailsort import clock
from mailsort.store.sql import Sql
from mailsort.terms import Place, Role

_OPEN = "state NOT IN ('done', 'cancelled')"


class Purpose(StrEnum):
    SORT = "sort"
    CORRECTION = "correction"
    UNDO = "undo"
    RESCUE = "rescue"
    FILE = "file"
    CLEANUP = "cleanup"

    @property
    def automatic(self) -> bool:
        """Whether the move is mailsort's own idea, and not the person's request."""
        return self in (Purpose.SORT, Purpose.RESCUE, Purpose.FILE)

    @property
    def sets_keyword(self) -> bool:
        """Whether the mail is marked, so that no mailsort takes the move for the person's drag."""
        return self.automatic or self is Purpose.CLEANUP


class MoveState(StrEnum):
    WAITING = "waiting"
    """The server has certainly not acted on it."""
    SENT = "sent"
    """The server may have acted on it."""
    REFUSED = "refused"
    """The server said no, perhaps halfway through."""
    ACCEPTED = "accepted"
    """The server said yes; the result has not been seen yet."""
    COPIED = "copied"
    """The new copy has been seen, and the original is still to go."""
    DONE = "done"
    CANCELLED = "cancelled"


@dataclass(frozen=True, slots=True)
class Move:
    id: int
    message: int
    purpose: Purpose
    state: MoveState
    target: Role
    target_folder: str | None = None
    source: Role | None = None
    sent_at: float | None = None
    retry_at: float = 0
    source_folder: str | None = None
    error: str | None = None
    """Why the last try did not finish it."""
    batch: int | None = None
    """The clean-up, or the undoing of one, that it is part of."""

    @property
    def destination(self) -> Place:
        return Place(self.target, self.target_folder)

    @property
    def origin(self) -> Place | None:
        """Known once it has been sent."""
        return Place(self.source, self.source_folder) if self.source else None

    @classmethod
    def from_row(cls, row: Any) -> "Move":
        id, message, purpose, state, target, target_folder, source, *rest = row
        kinds = Purpose(purpose), MoveState(state), Role(target)
        return cls(id, message, *kinds, target_folder, source and Role(source), *rest)


_MOVES = """SELECT id, message, purpose, state, target, target_folder, source, sent_at, retry_at,
    source_folder, error, batch FROM moves"""


class UndoableMove(NamedTuple):
    message: int
    account: str
    identity: str
    address: str
    batch: int | None


class Moves:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def ask(
        self,
        account: str,
        message: int,
        purpose: Purpose,
        target: Role,
        folder: str | None = None,
        *,
        batch: int | None = None,
    ) -> None:
        """Replaces any move of this message that has not been sent. `folder` names an ordinary target."""
        self.cancel_waiting(message)
        self._sql.run(
            """INSERT INTO moves (message, account, purpose, target, target_folder, state, asked_at, batch)
            VALUES (?, ?, ?, ?, ?, 'waiting', ?, ?)""",
            *(message, account, purpose, target, folder, clock.now(), batch),
        )

    def cancel_waiting(self, message: int) -> None:
        self._sql.run("UPDATE moves SET state = 'cancelled' WHERE message = ? AND state = 'waiting'", message)

    def current(self, account: str, message: int) -> Move | None:
        """The oldest open move. A later one waits until it has been settled."""
        query = (
            f"{_MOVES} INDEXED BY moves_by_message WHERE message = ? AND account = ? AND {_OPEN} ORDER BY id"
        )
        rows = self._sql.rows(query, message, account)
        return Move.from_row(rows[0]) if rows else None

    def due(self, account: str, *, sorting: bool) -> list[Move]:
        """The open moves that need attention now, one for each message."""
        rows = self._sql.rows(f"{_MOVES} WHERE account = ? AND {_OPEN} ORDER BY id DESC", account)
        oldest = {move.message: move for move in map(Move.from_row, rows)}
        now = clock.now()
        return [
            move
            for move in reversed(oldest.values())
            if move.state is not MoveState.WAITING
            or (move.retry_at <= now and (sorting or not move.purpose.automatic))
        ]

    def newest_request(self) -> int:
        """A number that grows whenever a move is asked for."""
        return int(self._sql.value("SELECT coalesce(max(id), 0) FROM moves"))

    def open_count(self, account: str) -> int:
        return int(self._sql.value(f"SELECT count(*) FROM moves WHERE account = ? AND {_OPEN}", account))

    def last_refusal(self, account: str) -> str | None:
        return next((move.error for move in reversed(self.troubled(account))), None)

    def troubled(self, account: str) -> list[Move]:
        """The open moves whose last try did not finish them."""
        query = f"{_MOVES} WHERE account = ? AND {_OPEN} AND error IS NOT NULL ORDER BY id"
        return list(map(Move.from_row, self._sql.rows(query, account)))

    def retry_now(self, account: str) -> None:
        self._sql.run(f"UPDATE moves SET retry_at = 0 WHERE account = ? AND {_OPEN}", account)

    def set_state(self, move: Move, state: MoveState) -> None:
        self._sql.run("UPDATE moves SET state = ? WHERE id = ?", state, move.id)

    def mark_sent(self, move: Move, source: Place) -> bool:
        """False if it was cancelled meanwhile."""
        query = f"""UPDATE moves SET state = 'sent', source = ?, source_folder = ?, sent_at = ?, error = NULL
            WHERE id = ? AND {_OPEN}"""
        return bool(self._sql.run(query, *source, clock.now(), move.id))

    def postpone(self, move: Move, error: str, retry_at: float) -> None:
        self._sql.run("UPDATE moves SET error = ?, retry_at = ? WHERE id = ?", error, retry_at, move.id)

    def last(self, message: int) -> Move | None:
        rows = self._sql.rows(f"{_MOVES} WHERE message = ? ORDER BY id DESC LIMIT 1", message)
        return Move.from_row(rows[0]) if rows else None

    def undoable(
        self, since: float, account: str | None, batch: int | None, message: int | None
    ) -> list[UndoableMove]:
        """The agent's own moves and clean-ups after which nobody has moved the message, newest first."""
        rows = self._sql.rows(
            """SELECT v.message, v.account, identity, sender_address, batch
            FROM moves v JOIN messages m ON m.id = v.message JOIN placements USING (message, account)
            WHERE purpose IN ('sort', 'rescue', 'file', 'cleanup') AND state != 'cancelled' AND asked_at >= ?
            AND v.account = coalesce(?, v.account) AND batch IS coalesce(?, batch)
            AND m.id = coalesce(?, m.id) AND placed_by IS NOT 'person'
            AND NOT (batch IS NOT NULL AND state = 'done' AND left_at IS NOT NULL)
            AND NOT EXISTS (SELECT 1 FROM moves later WHERE later.message = m.id AND later.id > v.id
                AND (later.state != 'cancelled' OR v.batch IS NULL))
            ORDER BY v.id DESC""",
            *(since, account, batch, message),
        )
        return list(map(UndoableMove._make, rows))
