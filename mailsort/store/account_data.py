"""What the database holds of one account, and erasing it."""

from contextlib import closing
from functools import partial
from pathlib import Path

from mailsort.store.sql import Sql, as_json

_SEEN_IN = """SELECT message FROM placements WHERE account {0} ?1
    UNION SELECT message FROM decisions WHERE account {0} ?1
    UNION SELECT message FROM copies JOIN folders f ON f.id = folder WHERE account {0} ?1
    UNION SELECT message FROM ledger WHERE source = 'first-run'
        AND message NOT IN (SELECT message FROM placements)
        AND EXISTS (SELECT 1 FROM folders WHERE role = 'ignored' AND account {0} ?1)"""
# The last part is for Gmail's All Mail, of which a first run keeps no copies or placements.


class AccountRows:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def mailboxes(self) -> dict[str, str]:
        """The user name and host, by the name of each account."""
        return dict(self._sql.rows("SELECT name, mailbox FROM accounts ORDER BY name"))

    def messages_only_in(self, account: str) -> list[int]:
        return self._sql.column(
            f"""SELECT id FROM messages WHERE NOT forgotten
            AND id IN ({_SEEN_IN.format("=")}) AND id NOT IN ({_SEEN_IN.format("!=")})""",
            account,
        )

    def text_bytes(self, messages: list[int]) -> int:
        query = "SELECT total(length(raw)) FROM texts WHERE message IN (SELECT value FROM json_each(?))"
        return int(self._sql.value(query, as_json(messages)))

    def drop_message(self, message: int) -> None:
        """With all that refers to it. Unlearn it first."""
        self._sql.run("DELETE FROM messages WHERE id = ?", message)

    def drop_rows(self, account: str) -> None:
        """From every table that names an account, in brief transactions where a table can be large."""
        for table, has_rowid in self._sql.rows(
            """SELECT t.name, t.sql NOT LIKE '%WITHOUT ROWID'
            FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table' AND c.name = 'account'"""
        ):
            if has_rowid:
                rows = self._sql.column(f"SELECT rowid FROM {table} WHERE account = ?", account)
                self._sql.in_turns(rows, partial(self._sql.run, f"DELETE FROM {table} WHERE rowid = ?"))
            else:
                with self._sql.briefly():
                    self._sql.run(f"DELETE FROM {table} WHERE account = ?", account)

    def drop_account(self, account: str) -> None:
        self._sql.run("DELETE FROM accounts WHERE name = ?", account)

    def drop_addresses(self) -> None:
        """Those that came from Sent folders. They are not kept by account."""
        for table in ("correspondents", "own_addresses", "sent_ids"):
            self._sql.run(f"DELETE FROM {table}")


def mailboxes_in(database: Path) -> dict[str, str]:
    """`AccountRows.mailboxes` of a database of any format, without migrating it."""
    with closing(Sql(database)) as sql:
        return AccountRows(sql).mailboxes() if sql.format() else {}
