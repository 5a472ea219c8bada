"""Known messages, their stored text, and what has happened to each."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from mailsort import clock
from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.store.events import Event
from mailsort.store.moves import MoveState, Purpose
from mailsort.store.old_events import event_from_sentence
from mailsort.store.sql import Sql, deflate
from mailsort.terms import Kind, Label, Place, Reason, Role, Route, Source, Step, Verdict

# Enough for any screen; a hostile header must not bloat every listing.
_SHOWN_CHARACTERS = 500

OWN_PURPOSES = "('sort', 'rescue', 'file')"
"""Of the moves that nobody asked for."""
MADE = "('accepted', 'copied', 'done')"
"""The states of a move that the server has carried out."""

KNOWN_COLUMNS = f"""m.id, m.message_id, m.sender, m.subject, coalesce(d.decided_at, m.known_at),
    d.account, d.verdict, d.reason, d.score, l.label, l.source, l.rule,
    d.step, d.to_role, d.to_folder, d.kind, d.warnings, m.sender_address,
    (SELECT place FROM placements WHERE message = m.id AND account = d.account),
    (SELECT json_array(purpose, target, target_folder, state IN {MADE},
            state = 'done' AND EXISTS (SELECT 1 FROM placements WHERE message = m.id AND account = v.account
                AND place != v.target AND place = coalesce(v.source, 'inbox')
                AND (place != 'ordinary' OR folder_name = v.source_folder)),
            (SELECT state FROM moves WHERE message = m.id AND id > v.id AND purpose = 'undo'
                AND state != 'cancelled' AND target = coalesce(v.source, 'inbox') ORDER BY id DESC LIMIT 1))
        FROM moves v WHERE message = m.id
        AND (purpose IN {OWN_PURPOSES} OR purpose = 'cleanup')
        AND state != 'cancelled' ORDER BY id DESC LIMIT 1)"""
_KNOWN = f"""SELECT {KNOWN_COLUMNS} FROM messages m
    LEFT JOIN decisions d ON d.message = m.id LEFT JOIN ledger l ON l.message = m.id"""


class OwnMove(NamedTuple):
    """Where mailsort put a message of its own accord, or in a clean-up."""

    purpose: Purpose
    target: Role
    folder: str | None
    made: bool
    """False while it waits."""
    returned: bool = False
    """Whether the message is again in the folder that it was taken from."""
    undo: MoveState | None = None
    """How far the undoing of it has come, if the person asked for that."""


@dataclass(frozen=True, slots=True)
class KnownMessage:
    """A line of the log."""

    id: int
    message_id: str | None
    sender: str
    subject: str
    at: float
    account: str | None
    verdict: Verdict | None
    reason: Reason | None
    score: float | None
    label: Label | None
    source: Source | None
    rule: str | None = None
    """The rule that gave the label."""
    place: Role | None = None
    """The kind of folder that it was last seen in, if it was judged."""
    move: OwnMove | None = None
    route: Route | None = None
    kind: Kind | None = None
    warnings: tuple[str, ...] = ()
    sender_address: str = ""

    @classmethod
    def from_row(cls, row: Any) -> "KnownMessage":
        """From KNOWN_COLUMNS."""
        id, message_id, sender, subject, at, account, verdict, reason, score, label, source, *rest = row
        rule, step, to_role, to_folder, kind, warnings, address, place, move = rest
        place = place and Role(place)
        if move:
            purpose, target, folder, made, returned, undo = json.loads(move)
            move = OwnMove(
                Purpose(purpose), Role(target), folder, bool(made), bool(returned), undo and MoveState(undo)
            )
        verdict, reason = verdict and Verdict(verdict), reason and Reason(reason)
        label, source = label and Label(label), source and Source(source)
        return cls(
            *(id, message_id, sender, subject, at, account, verdict, reason, score, label, source, rule),
            place=place,
            move=move,
            route=step and Route(Step(step), Place(Role(to_role), to_folder)),
            kind=kind and Kind(kind),
            warnings=tuple((warnings or "").split()),
            sender_address=address,
        )


class Heading(NamedTuple):
    """What is kept of every known message."""

    identity: str
    message_id: str | None
    sender: str
    sender_address: str
    subject: str

    @classmethod
    def of(cls, message: Message) -> "Heading":
        shown = (
            text[:_SHOWN_CHARACTERS] for text in (message.sender, message.sender_address, message.subject)
        )
        id = message.message_id
        return cls(identify(message.raw), id and id[:_SHOWN_CHARACTERS], *shown)


class Messages:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def find(self, identity: str) -> int | None:
        found: int | None = self._sql.value("SELECT id FROM messages WHERE identity = ?", identity)
        return found

    def remember(self, message: Message) -> int:
        """The message's id. Its text is not kept."""
        return self.remember_heading(Heading.of(message))

    def remember_heading(self, heading: Heading) -> int:
        query = """INSERT INTO messages (known_at, identity, message_id, sender, sender_address, subject)
            VALUES (?, ?, ?, ?, ?, ?) RETURNING id"""
        return self.find(heading.identity) or int(self._sql.value(query, clock.now(), *heading))

    def keep_text(self, id: int, raw: bytes) -> None:
        if self.lacks_text(id):
            self.keep_deflated(id, deflate(raw))

    @staticmethod
    def deflate(raw: bytes) -> bytes:
        """For `keep_deflated`. It needs no database, so a worker process can do it."""
        return deflate(raw)

    def keep_deflated(self, id: int, text: bytes) -> None:
        self._sql.run(
            "INSERT OR IGNORE INTO texts SELECT id, ? FROM messages WHERE id = ? AND NOT forgotten", text, id
        )

    def lacks_text(self, id: int) -> bool:
        """Whether its text is both missing and wanted."""
        query = "SELECT NOT forgotten AND id NOT IN (SELECT message FROM texts) FROM messages WHERE id = ?"
        return bool(self._sql.value(query, id))

    def text(self, id: int) -> bytes | None:
        blob = self._sql.value("SELECT raw FROM texts WHERE message = ?", id)
        return None if blob is None else self._sql.inflate(blob)

    def get(self, id: int) -> KnownMessage | None:
        rows = self._sql.rows(f"{_KNOWN} WHERE m.id = ?", id) if id < 2**63 else []
        return KnownMessage.from_row(rows[0]) if rows else None

    def sender_address(self, id: int) -> str:
        return str(self._sql.value("SELECT sender_address FROM messages WHERE id = ?", id))

    def newest(self, limit: int | None) -> Iterator[KnownMessage]:
        rows = self._sql.each(f"{_KNOWN} ORDER BY m.id DESC LIMIT ?", -1 if limit is None else limit)
        return map(KnownMessage.from_row, rows)

    def mark_sorted(self, id: int) -> None:
        self._sql.run("UPDATE messages SET placed_by = coalesce(placed_by, 'agent') WHERE id = ?", id)

    def mark_placed_by_person(self, id: int) -> None:
        self._sql.run("UPDATE messages SET placed_by = 'person' WHERE id = ?", id)

    def add_event(self, id: int, event: Event | str) -> None:
        if isinstance(event, str):
            fields = json.loads(event_from_sentence(event))
            event = Event.from_row(fields.pop("kind"), json.dumps(fields))
        query = "INSERT INTO events (message, at, kind, data) VALUES (?, ?, ?, ?)"
        self._sql.run(query, id, clock.now(), event.kind, event.data())

    def events(self, id: int) -> list[tuple[float, Event]]:
        rows = self._sql.rows("SELECT at, kind, data FROM events WHERE message = ? ORDER BY id", id)
        return [(at, Event.from_row(kind, data)) for at, kind, data in rows]

    def forget(self, id: int) -> None:
        """Drop all but its identity, which keeps it from being sorted or stored again. Unlearn it first."""
        for table in ("texts", "decisions", "events"):
            self._sql.run(f"DELETE FROM {table} WHERE message = ?", id)
        self._sql.run(
            """UPDATE messages SET forgotten = 1, placed_by = 'person', message_id = NULL,
            sender = '', sender_address = '', subject = '' WHERE id = ?""",
            id,
        )
