"""The senders whom the screener knows, and the mail that it has held."""

from collections.abc import Iterable
from typing import NamedTuple

from mailsort.store.sql import Sql
from mailsort.terms import Marks, Screening

_LIES_IN_UNSURE = f"""p.place = 'unsure' AND EXISTS (SELECT 1 FROM copies c JOIN folders f ON f.id = c.folder
    WHERE c.message = p.message AND f.account = p.account AND role = 'unsure'
    AND NOT marks & {Marks.DELETED:d})
    AND NOT EXISTS (SELECT 1 FROM moves v WHERE v.message = p.message AND target != 'unsure'
    AND state NOT IN ('done', 'cancelled'))"""


class Held(NamedTuple):
    message: int
    account: str
    source: str


class Screened:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def has_begun(self, account: str) -> bool:
        return bool(self._sql.value("SELECT screening FROM accounts WHERE name = ?", account))

    def begin(self, account: str, known: Iterable[str]) -> None:
        """A stop halfway loses nothing: it has not begun, and is done again."""
        query = "INSERT OR IGNORE INTO screened_senders VALUES (?, ?, 'known')"
        self._sql.in_turns(sorted(known), lambda source: self._sql.run(query, account, source))
        with self._sql.transaction():
            self._sql.run("UPDATE accounts SET screening = 1 WHERE name = ?", account)

    def end(self, account: str) -> None:
        """The person's answers stay."""
        with self._sql.transaction():
            self._sql.run("DELETE FROM screened_senders WHERE account = ? AND screening = 'known'", account)
            self._sql.run("UPDATE accounts SET screening = 0 WHERE name = ?", account)

    def senders_of_kept_mail(self, account: str) -> list[tuple[str, int | None]]:
        """Each address with mail outside Spam and Unsure, and its newest such message that has its text."""
        return self._sql.rows(
            """SELECT sender_address, max(id) FILTER (WHERE id IN (SELECT message FROM texts))
            FROM messages LEFT JOIN placements p ON p.message = id AND p.account = ?
            LEFT JOIN ledger l ON l.message = id
            WHERE coalesce(label = 'ham', place IN ('inbox', 'ordinary')) AND sender_address != ''
            GROUP BY 1""",
            account,
        )

    def get(self, account: str, source: str) -> Screening:
        query = "SELECT screening FROM screened_senders WHERE account = ? AND source = ?"
        return Screening(self._sql.value(query, account, source) or Screening.NEW)

    def put(self, account: str, source: str, screening: Screening) -> None:
        if screening is Screening.NEW:
            self._sql.run("DELETE FROM screened_senders WHERE account = ? AND source = ?", account, source)
        else:
            self._sql.run("REPLACE INTO screened_senders VALUES (?, ?, ?)", account, source, screening)

    def hold(self, held: Held) -> None:
        self._sql.run("REPLACE INTO screened_mail VALUES (?, ?, ?)", *held)

    def held(self, message: int) -> Held | None:
        rows = self._sql.rows("SELECT message, account, source FROM screened_mail WHERE message = ?", message)
        return Held(*rows[0]) if rows else None

    def waiting(self, account: str | None) -> list[Held]:
        """What still lies in Unsure, and is not on its way out. Newest first."""
        rows = self._sql.rows(
            f"""SELECT message, account, source FROM screened_mail CROSS JOIN placements p
            USING (message, account) WHERE account = coalesce(?, account) AND {_LIES_IN_UNSURE}
            ORDER BY message DESC""",
            account,
        )
        return [Held(*row) for row in rows]

    def sorted_to_unsure(self, account: str, source: str) -> list[int]:
        """What the screener or the words put there from this source, and the person has not moved since."""
        return self._sql.column(
            f"""SELECT id FROM messages CROSS JOIN placements p ON p.message = id AND p.account = ?1
            WHERE id IN (
                SELECT message FROM screened_mail WHERE source = ?2
                UNION SELECT id FROM messages JOIN decisions ON message = id
                WHERE sender_address = ?2 AND step IN ('words', 'stranger-cutoff') AND kind != 'list'
            ) AND placed_by = 'agent' AND {_LIES_IN_UNSURE}""",
            *(account, source),
        )

    def records_version(self) -> int:
        """Grows whenever a sender gains a label, is written to, or becomes a contact."""
        return int(self._sql.value("SELECT coalesce(max(id), 0) FROM sender_index"))
