"""People whom the person has written to."""

from collections.abc import Iterable

from mailsort.store.sql import Sql, as_json
from mailsort.terms import Label, Source


class Correspondents:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def add(self, sender: str, recipients: Iterable[str], written_at: float, vetted: bool = True) -> None:
        """Note one message from Sent. It is vetted if the person surely wrote it."""
        self._sql.run("REPLACE INTO own_addresses VALUES (?, ?)", sender, vetted)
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
