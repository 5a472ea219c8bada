"""Looking up what the labels, Sent and the address book hold of a sender. No query grows with them."""

from enum import StrEnum
from functools import cache
from typing import NamedTuple

from mailsort.store.sql import Sql, as_json
from mailsort.terms import Checks, Source

_LATEST = 10
_MOST_CANDIDATES = 50


class Relation(StrEnum):
    """What links the person to an address."""

    HAM = "ham"
    SPAM = "spam"
    SENT = "sent"
    CONTACT = "contact"


class Entry(NamedTuple):
    address: str
    relation: Relation
    checks: Checks
    carrier: str
    list_id: str
    name: str
    personal: bool
    source: Source | None
    labelled_at: float | None


class Keys(NamedTuple):
    """What a row is looked up by. The migration describes each."""

    site: str
    skeleton: str
    name: str
    checks: Checks = Checks.UNKNOWN
    carrier: str = ""
    list_id: str = ""
    personal: bool = True


class Unfilled(NamedTuple):
    id: int
    address: str
    message: int | None
    account: str | None
    """Where that message was seen, if in any."""
    contact_name: str | None


@cache
def _latest_query(column: str) -> str:
    ids = " UNION ALL ".join(
        f"""SELECT * FROM (SELECT id FROM sender_index WHERE {column} = ?1 AND basis = '{relation}'
        AND message IS NOT ?2 ORDER BY id DESC LIMIT {_LATEST})"""
        for relation in Relation
    )
    return f"""SELECT address, basis, checks, carrier, list_id, name, personal, source, labelled_at
        FROM sender_index LEFT JOIN ledger USING (message) WHERE id IN ({ids}) ORDER BY id DESC"""


class SenderIndex:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def of_address(self, address: str, leave_out: int | None = None) -> list[Entry]:
        """The latest few of each relation, newest first, without the label of the message `leave_out`."""
        return self._latest("address", address, leave_out)

    def of_site(self, site: str, leave_out: int | None = None) -> list[Entry]:
        return self._latest("site", site, leave_out)

    def _latest(self, column: str, value: str, leave_out: int | None) -> list[Entry]:
        rows = self._sql.rows(_latest_query(column), value, leave_out or 0)
        return [
            Entry(
                address,
                Relation(basis),
                Checks(checks),
                carrier,
                list_id,
                name,
                bool(own),
                by and Source(by),
                at,
            )
            for address, basis, checks, carrier, list_id, name, own, by, at in rows
        ]

    def addresses_named(self, name: str) -> list[str]:
        query = "SELECT DISTINCT address FROM sender_index WHERE name = ? AND basis != 'spam' LIMIT ?"
        return self._sql.column(query, name, _MOST_CANDIDATES)

    def addresses_at(self, skeletons: list[str]) -> list[str]:
        query = """SELECT DISTINCT address FROM sender_index
            WHERE skeleton IN (SELECT value FROM json_each(?)) AND basis != 'spam' LIMIT ?"""
        return self._sql.column(query, as_json(skeletons), _LATEST)

    def sites_like(self, start: str, end: str, whole: list[str]) -> list[str]:
        """Those whose skeleton has this start, or this end, or is one of `whole`."""
        select = "SELECT DISTINCT site FROM sender_index WHERE basis != 'spam' AND"
        return self._sql.column(
            f"""SELECT * FROM ({select} skeleton BETWEEN ?1 AND ?1 || char(1114111) LIMIT ?4)
            UNION SELECT * FROM ({select} backwards BETWEEN ?2 AND ?2 || char(1114111) LIMIT ?4)
            UNION {select} skeleton IN (SELECT value FROM json_each(?3))""",
            *(start, end[::-1], as_json(whole), _MOST_CANDIDATES),
        )

    def has_kept_post(self, carrier: str, list_id: str) -> bool:
        query = "SELECT 1 FROM sender_index WHERE basis = 'ham' AND carrier = ? AND list_id = ? LIMIT 1"
        return bool(self._sql.value(query, carrier, list_id))

    def sites_kept_despite_failing(self, carrier: str) -> list[str]:
        return self._sql.column(
            """SELECT DISTINCT site FROM sender_index
            WHERE basis = 'ham' AND carrier = ? AND list_id = '' AND checks = 'failed' LIMIT ?""",
            *(carrier, _LATEST),
        )

    def unfilled(self) -> list[Unfilled]:
        """None of them inside a snapshot, which cannot write."""
        if self._sql.in_transaction and not self._sql.is_writing:
            return []
        rows = self._sql.rows(
            """SELECT id, address, message, (SELECT account FROM placements p WHERE p.message = i.message),
            (SELECT name FROM contacts c WHERE c.address = i.address AND basis = 'contact')
            FROM sender_index i WHERE site IS NULL"""
        )
        return [Unfilled(*row) for row in rows]

    def fill(self, rows: list[tuple[Unfilled, Keys]]) -> None:
        self._sql.in_turns(rows, lambda pair: self._fill(*pair))

    def _fill(self, row: Unfilled, keys: Keys) -> None:
        self._sql.run(
            """UPDATE sender_index SET site = ?, skeleton = ?, name = ?, checks = ?, carrier = ?, list_id = ?,
            personal = ?, backwards = ? WHERE id = ? AND address = ? AND message IS ?""",
            *(*keys, keys.skeleton[::-1], row.id, row.address, row.message),
        )
