"""People whom the person has written to."""

from collections.abc import Iterable

from mailsort.store.sql import Sql, as_json
from mailsort.terms import Label, Source

# Derived rather than stored, so that dragging the message back out of Spam restores the entry.
_CANCELLING = """FROM messages m JOIN ledger l ON l.message = m.id
    WHERE m.sender_address = address AND l.label = 'spam' AND l.source IN ('dragged', 'marked')
    AND l.labelled_at > written_at"""


class Correspondents:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def add(self, sender: str, recipients: Iterable[str], written_at: float) -> None:
        """Note one message that the person wrote."""
        self._sql.run("REPLACE INTO own_addresses VALUES (?, 1)", sender)
        self._sql.run_each(
            """INSERT INTO correspondents VALUES (?, ?)
            ON CONFLICT DO UPDATE SET written_at = max(written_at, excluded.written_at)""",
            [(address, written_at) for address in recipients if address],
        )

    def remove(self, address: str) -> None:
        self._sql.run("DELETE FROM correspondents WHERE address = ?", address)

    def written_at(self, address: str) -> float | None:
        at: float | None = self._sql.value("SELECT written_at FROM correspondents WHERE address = ?", address)
        return at

    def vetted(self, sender: str) -> bool | None:
        """None if no mail in Sent was from this address."""
        vetted = self._sql.value("SELECT vetted FROM own_addresses WHERE address = ?", sender)
        return None if vetted is None else bool(vetted)

    def last_labelled(
        self, sender: str, label: Label, sources: Iterable[Source], message: int | None = None
    ) -> float | None:
        """When mail from the sender, or just this message of theirs, last got such a label."""
        at: float | None = self._sql.value(
            """SELECT max(labelled_at) FROM messages m CROSS JOIN ledger l ON l.message = m.id
            WHERE sender_address = ? AND label = ? AND source IN (SELECT value FROM json_each(?))
            AND m.id = coalesce(?, m.id)""",
            sender,
            label,
            as_json(list(sources)),
            message,
        )
        return at

    def from_unvetted_senders(self, received_at: float) -> list[int]:
        return self._sql.column(
            """SELECT DISTINCT m.id FROM own_addresses o CROSS JOIN messages m ON m.sender_address = o.address
            CROSS JOIN copies c ON c.message = m.id WHERE NOT o.vetted AND c.received_at = ?""",
            received_at,
        )

    def is_own(self, address: str) -> bool:
        """Whether the person has sent mail from this address."""
        return bool(self._sql.value("SELECT ? IN (SELECT address FROM own_addresses)", address))

    def includes(self, address: str) -> bool:
        return bool(
            self._sql.value(
                f"""SELECT 1 FROM correspondents WHERE address = ?
                AND address NOT IN (SELECT address FROM own_addresses)
                AND NOT EXISTS (SELECT 1 {_CANCELLING})""",
                address,
            )
        )

    def drop_if_cancelled_by(self, message: int) -> None:
        """Make a cancellation outlast the label that it rests on."""
        self._sql.run(
            f"""DELETE FROM correspondents WHERE address = (SELECT sender_address FROM messages WHERE id = ?1)
            AND EXISTS (SELECT 1 {_CANCELLING} AND m.id = ?1)""",
            message,
        )
