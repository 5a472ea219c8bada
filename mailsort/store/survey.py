"""The survey of each Inbox, and what is kept for unsubscribing."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from mailsort import clock
from mailsort.store.sql import Sql, as_json, deflate
from mailsort.terms import Kind

# Mail with no Received field has another identity as a known message, so it is found by its UID.
_KNOWN_AS = """SELECT 1 FROM messages WHERE {test} AND (identity = {identity} OR id = (
    SELECT message FROM surveyed_folders f JOIN copies c ON c.folder = f.id
    WHERE f.account = {account} AND c.uid = {uid}))"""
_PLACED = _KNOWN_AS.format(
    test="placed_by = 'person'", identity="s.identity", account="s.account", uid="s.uid"
)
_FORGOTTEN = _KNOWN_AS.format(test="forgotten", identity="?3", account="?1", uid="?2")
_SENDER = "iif(kind = 'list' AND list_id != '', list_id, address)"
_KINDS = {kind.value: kind for kind in Kind}


class SurveyedMail(NamedTuple):
    account: str
    uid: int
    identity: str
    """Of the header alone."""
    name: str
    """From, as written."""
    address: str
    recipients: tuple[str, ...]
    list_id: str
    subject: str
    kind: Kind
    received_at: float
    size: int
    unread: bool
    flagged: bool
    placed: bool = False
    """Whether the person put it in the Inbox."""

    @property
    def sender(self) -> str:
        """The id of a mailing list, whose posts have many authors. Otherwise the address in From."""
        return self.list_id if self.kind is Kind.LIST and self.list_id else self.address


class Unsubscribed(NamedTuple):
    sender: str
    account: str
    at: float
    wrote_at: float
    """When its latest bulk mail came."""
    kind: str | None
    """Of that mail."""


class Survey:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def uidvalidity(self, account: str) -> int | None:
        found: int | None = self._sql.value("SELECT uidvalidity FROM surveys WHERE account = ?", account)
        return found

    def finished_at(self, account: str) -> float:
        return float(self._sql.value("SELECT finished_at FROM surveys WHERE account = ?", account) or 0)

    def begin(self, account: str, uidvalidity: int) -> None:
        """Under a new numbering the rows mean other mail, and go."""
        if self.uidvalidity(account) != uidvalidity:
            self.drop(account)
            self._sql.run("INSERT INTO surveys (account, uidvalidity) VALUES (?, ?)", account, uidvalidity)

    def finish(self, account: str) -> None:
        self._sql.run("UPDATE surveys SET finished_at = ? WHERE account = ?", clock.now(), account)

    def drop(self, account: str) -> None:
        self._sql.run("DELETE FROM surveys WHERE account = ?", account)

    def flags(self, account: str) -> dict[int, tuple[bool, bool]]:
        """By UID, whether it is unread and whether it is flagged."""
        rows = self._sql.each("SELECT uid, unread, flagged FROM survey_mail WHERE account = ?", account)
        return {uid: (bool(unread), bool(flagged)) for uid, unread, flagged in rows}

    def set_flags(self, account: str, uid: int, unread: bool, flagged: bool) -> None:
        query = "UPDATE survey_mail SET unread = ?, flagged = ? WHERE account = ? AND uid = ?"
        self._sql.run(query, unread, flagged, account, uid)

    def remove(self, account: str, uid: int) -> None:
        self._sql.run("DELETE FROM survey_mail WHERE account = ? AND uid = ?", account, uid)

    def add(self, uidvalidity: int, mail: Iterable[SurveyedMail]) -> None:
        """Leaves out forgotten mail, and all of it if the survey is of another numbering."""
        self._sql.run_each(
            f"""REPLACE INTO survey_mail SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13
            FROM surveys WHERE account = ?1 AND uidvalidity = ?14 AND NOT EXISTS ({_FORGOTTEN})""",
            [(*each[:5], "\n".join(each.recipients), *each[6:13], uidvalidity) for each in mail],
        )

    def mail(self, account: str | None = None) -> Iterator[SurveyedMail]:
        """Of one account or all, in the order of arrival."""
        return self._where("account = coalesce(?, account) ORDER BY account, uid", account)

    def newest_of(self, account: str, sender: str, kind: Kind, limit: int) -> list[SurveyedMail]:
        condition = f"account = ? AND {_SENDER} = ? AND kind = ? ORDER BY received_at DESC LIMIT ?"
        return list(self._where(condition, account, sender, kind, limit))

    def _where(self, condition: str, *values: object) -> Iterator[SurveyedMail]:
        for row in self._sql.each(
            f"SELECT *, EXISTS ({_PLACED}) FROM survey_mail s WHERE {condition}", *values
        ):
            yield SurveyedMail._make((*row[:5], tuple(row[5].split()), *row[6:8], _KINDS[row[8]], *row[9:]))

    def uids(self, account: str, identities: Collection[str]) -> list[int]:
        return self._sql.column(
            """SELECT uid FROM survey_mail INDEXED BY survey_mail_by_identity
            WHERE identity IN (SELECT value FROM json_each(?)) AND account = ?""",
            *(as_json(list(identities)), account),
        )

    def keep_header(self, mail: SurveyedMail, header: bytes) -> None:
        """As the way to unsubscribe from its sender, unless a newer one is kept. `add` the mail first."""
        self._sql.run(
            """INSERT INTO unsubscribe_headers SELECT ?, account, identity, received_at, ?, ?
            FROM survey_mail WHERE account = ? AND uid = ?
            ON CONFLICT DO UPDATE SET identity = excluded.identity, received_at = excluded.received_at,
            noted_at = excluded.noted_at, header = excluded.header
            WHERE excluded.received_at >= received_at""",
            *(mail.sender, clock.now(), deflate(header), mail.account, mail.uid),
        )

    def header(self, account: str, sender: str) -> bytes | None:
        query = "SELECT header FROM unsubscribe_headers WHERE sender = ? AND account = ?"
        blob = self._sql.value(query, sender, account)
        return None if blob is None else self._sql.inflate(blob)

    def sender_for(self, account: str, address: str) -> str:
        """The address itself, unless all its mail is posts to a list. Then the id of the latest one."""
        query = f"""SELECT {_SENDER} FROM survey_mail WHERE account = ? AND address = ?
            ORDER BY {_SENDER} = address DESC, received_at DESC LIMIT 1"""
        return str(self._sql.value(query, account, address) or address)

    def lay_in_inbox(self, account: str | None, address: str) -> bool:
        """Whether the Inbox has its mail from before the first run, or a clean-up has filed any."""
        query = """SELECT EXISTS (
                SELECT 1 FROM messages JOIN moves ON message = messages.id WHERE sender_address = ?2
                AND account = ?1 AND purpose = 'cleanup' AND target = 'ordinary'
            ) OR EXISTS (
                SELECT 1 FROM survey_mail WHERE account = ?1 AND address = ?2
                AND received_at < (SELECT sort_since FROM accounts WHERE name = ?1))"""
        return bool(self._sql.value(query, account, address))

    def stored_from(self, account: str, address: str, limit: int) -> list[int]:
        """The account's newest messages from the address whose text is stored, in any folder."""
        return self._sql.column(
            """SELECT id FROM messages JOIN placements p ON p.message = id JOIN texts t ON t.message = id
            WHERE account = ? AND sender_address = ? ORDER BY id DESC LIMIT ?""",
            *(account, address, limit),
        )

    def unsurveyed_copies(self, account: str | None) -> list[tuple[str, int, int, float, int]]:
        """Account, UID, marks, date and message of the known mail in each Inbox that has no survey."""
        return self._sql.rows(
            """SELECT account, uid, marks, received_at, message FROM folders f JOIN copies ON folder = f.id
            WHERE role = 'inbox' AND account = coalesce(?, account)
            AND account NOT IN (SELECT account FROM surveys) ORDER BY received_at""",
            account,
        )

    def senders_with_a_header(self) -> set[tuple[str, str]]:
        """Each as its account and itself."""
        return set(self._sql.rows("SELECT account, sender FROM unsubscribe_headers"))

    def note_unsubscribed(self, account: str, sender: str) -> None:
        self._sql.run("REPLACE INTO unsubscribed VALUES (?, ?, ?, 0, NULL)", sender, account, clock.now())

    def note_bulk_mail(self, mail: Iterable[SurveyedMail]) -> None:
        """So that a sender who goes on writing is known, wherever its mail is put."""
        query = """UPDATE unsubscribed SET wrote_at = ?1, kind = ?2
            WHERE sender = ?3 AND account = ?4 AND wrote_at < ?1"""
        self._sql.run_each(query, [(each.received_at, each.kind, each.sender, each.account) for each in mail])

    def unsubscribed(self) -> list[Unsubscribed]:
        return list(map(Unsubscribed._make, self._sql.rows("SELECT * FROM unsubscribed")))

    def senders_of_spam_alone(self) -> set[str]:
        """The addresses of which some mail is labelled spam, and none good."""
        query = """SELECT sender_address FROM ledger JOIN messages ON id = message WHERE sender_address != ''
            GROUP BY 1 HAVING min(label = 'spam')"""
        return set(self._sql.column(query))
