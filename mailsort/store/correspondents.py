"""What is kept of the mail in Sent: whom the person has written to, from where, and its Message-IDs."""

from collections.abc import Iterable

from mailsort.store.sql import Sql, as_json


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

    def add_sent_id(self, message_id: str, sent_at: float) -> None:
        self._sql.run("REPLACE INTO sent_ids VALUES (?, ?)", message_id, sent_at)

    def sent_any(self, message_ids: list[str]) -> bool:
        query = "SELECT 1 FROM sent_ids WHERE message_id IN (SELECT value FROM json_each(?))"
        return bool(self._sql.value(query, as_json(message_ids)))

    def keep_newest_sent_ids(self, count: int) -> None:
        self._sql.run(
            """DELETE FROM sent_ids
            WHERE sent_at < (SELECT sent_at FROM sent_ids ORDER BY sent_at DESC LIMIT 1 OFFSET ?)""",
            count,
        )

    def from_unvetted_senders(self, received_at: float) -> list[int]:
        return self._sql.column(
            """SELECT DISTINCT m.id FROM own_addresses o CROSS JOIN messages m ON m.sender_address = o.address
            CROSS JOIN copies c ON c.message = m.id WHERE NOT o.vetted AND c.received_at = ?""",
            received_at,
        )
