"""People whom the person has written to."""

from collections.abc import Iterable

from mailsort.store.sql import Sql

# Derived rather than stored, so that dragging the message back out of Spam restores the entry.
_CANCELLING = """FROM messages m JOIN ledger l ON l.message = m.id
    WHERE m.sender_address = address AND l.label = 'spam' AND l.source IN ('dragged', 'marked')
    AND l.labelled_at > written_at"""


class Correspondents:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def add(self, sender: str, recipients: Iterable[str], written_at: float) -> None:
        """Note one message from the Sent folder."""
        self._sql.run("INSERT OR IGNORE INTO own_addresses VALUES (?)", sender)
        self._sql.run_each(
            """INSERT INTO correspondents VALUES (?, ?)
            ON CONFLICT DO UPDATE SET written_at = max(written_at, excluded.written_at)""",
            [(address, written_at) for address in recipients if address],
        )

    def is_own(self, address: str) -> bool:
        """Whether the person has sent mail from this address."""
        return bool(self._sql.value("SELECT ? IN own_addresses", address))

    def includes(self, address: str) -> bool:
        return bool(
            self._sql.value(
                f"""SELECT 1 FROM correspondents WHERE address = ?
                AND address NOT IN own_addresses AND NOT EXISTS (SELECT 1 {_CANCELLING})""",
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
