"""What has happened to the mail, for the log and the report. Nothing here writes."""

from collections.abc import Iterator
from typing import NamedTuple

from mailsort.store.messages import MADE, OWN_PURPOSES
from mailsort.store.sql import Sql, as_json
from mailsort.terms import Label, Role, Source, Verdict

_STATED = as_json([source for source in Source if not source.quiet])
_BY_HAND = f"('{Source.DRAGGED}', '{Source.MARKED}')"


class PastMove(NamedTuple):
    """A move that mailsort made of its own accord, and what has become of the message."""

    message: int
    purpose: str
    target: Role
    at: float
    confirmed: bool
    undone_at: float | None
    place: Role | None
    label: Label | None
    stated: bool
    labelled_at: float | None
    last_event_at: float | None
    screened: bool


class BrowseActivity:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def latest(self, limit: int) -> list[tuple[int, float]]:
        """The messages last decided, moved, dragged or marked, each with that time."""
        return self._sql.rows(
            f"""SELECT message, max(at) FROM (
                SELECT * FROM (
                    SELECT message, decided_at AS at FROM decisions ORDER BY 2 DESC, 1 DESC LIMIT ?1)
                UNION ALL SELECT message, asked_at FROM moves WHERE state != 'cancelled'
                UNION ALL SELECT message, labelled_at FROM ledger WHERE source IN {_BY_HAND}
            ) JOIN messages ON id = message WHERE NOT forgotten
            GROUP BY message ORDER BY 2 DESC, 1 DESC LIMIT ?1""",
            limit,
        )

    def headers(self) -> Iterator[tuple[int, str, str, str]]:
        """The id, sender, sender's address and subject of every message, newest first."""
        return self._sql.each("SELECT id, sender, sender_address, subject FROM messages ORDER BY id DESC")

    def has_other_mail_from(self, address: str, message: int | None, known_by: float) -> bool:
        query = "SELECT 1 FROM messages WHERE sender_address = ? AND id IS NOT ? AND known_at <= ? LIMIT 1"
        return bool(self._sql.value(query, address, message, known_by))

    def own_moves(self, since: float, account: str | None) -> list[PastMove]:
        """Those made since then, and those whose message has had anything happen to it since."""
        rows = self._sql.rows(
            f"""SELECT v.message, purpose, target, asked_at, state = 'done',
                (SELECT min(asked_at) FROM moves WHERE message = v.message AND id > v.id
                    AND purpose = 'undo' AND state != 'cancelled' AND target = coalesce(v.source, 'inbox'))
                    AS undone_at,
                place, label, l.source IN (SELECT value FROM json_each(?3)), labelled_at,
                (SELECT max(at) FROM events WHERE message = v.message) AS last_event_at,
                EXISTS (SELECT 1 FROM decisions WHERE message = v.message AND step = 'screener')
            FROM moves v LEFT JOIN placements p ON p.message = v.message AND p.account = v.account
            LEFT JOIN ledger l ON l.message = v.message
            WHERE purpose IN {OWN_PURPOSES} AND state IN {MADE} AND v.account = coalesce(?2, v.account)
            AND (asked_at >= ?1 OR last_event_at >= ?1 OR undone_at >= ?1)""",
            *(since, account, _STATED),
        )
        return [
            PastMove(
                id,
                purpose,
                Role(to),
                at,
                bool(done),
                undone,
                place and Role(place),
                label and Label(label),
                bool(stated),
                *rest,
            )
            for id, purpose, to, at, done, undone, place, label, stated, *rest in rows
        ]

    def count_decisions(self, since: float, until: float, account: str | None) -> int:
        query = """SELECT count(*) FROM decisions
            WHERE decided_at >= ? AND decided_at < ? AND account = coalesce(?, account)"""
        return int(self._sql.value(query, since, until, account))

    def count_by_rule(self) -> dict[str, int]:
        """How many decisions each of the person's rules has made, by its key."""
        query = "SELECT person_rule, count(*) FROM decisions WHERE person_rule IS NOT NULL GROUP BY 1"
        return dict(self._sql.rows(query))

    def missed_spam_times(self, since: float, until: float, account: str | None) -> list[float]:
        """When the person called spam each message that was judged ham."""
        query = f"""SELECT labelled_at FROM ledger JOIN decisions USING (message)
            WHERE labelled_at >= ? AND labelled_at < ? AND account = coalesce(?, account)
            AND source IN {_BY_HAND} AND label = 'spam' AND verdict = 'ham'"""
        return self._sql.column(query, since, until, account)

    def first_decision_at(self) -> float | None:
        at: float | None = self._sql.value("SELECT min(decided_at) FROM decisions")
        return at

    def closest_calls(
        self, verdict: Verdict, since: float, until: float, account: str | None, limit: int
    ) -> list[int]:
        """Mail that lies where its verdict put it, with no word from the person: the least certain first."""
        place, order = (Role.SPAM, "ASC") if verdict is Verdict.SPAM else (Role.INBOX, "DESC")
        return self._sql.column(
            f"""SELECT message FROM decisions d JOIN placements USING (message, account)
            LEFT JOIN ledger USING (message)
            WHERE verdict = ? AND decided_at >= ? AND decided_at < ? AND account = coalesce(?, account)
            AND place = ? AND left_at IS NULL
            AND reason NOT IN ('allow-list', 'block-list', 'rule', 'screener')
            AND coalesce(source, '') NOT IN (SELECT value FROM json_each(?)) AND source IS NOT 'answered'
            ORDER BY log_odds {order} LIMIT ?""",
            *(verdict, since, until, account, place, _STATED, limit),
        )
