"""What has happened to the mail, for the log and the report. Nothing here writes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mailsort.store.messages import MADE, OWN_PURPOSES
from mailsort.store.sql import Sql, as_json
from mailsort.terms import Label, Marks, Role, Source, Verdict

_STATED = as_json([source for source in Source if not source.quiet])
_BY_HAND = f"('{Source.DRAGGED}', '{Source.MARKED}')"


class PastMove(NamedTuple):
    """A move that mailsort made of its own accord, and what has become of the message."""

    message: int
    purpose: str
    target: Role
    folder: str | None
    at: float
    undone_at: float | None
    place: Role | None
    label: Label | None
    stated: bool
    labelled_at: float | None
    last_event_at: float | None


class SenderRecord(NamedTuple):
    """A sender's earlier mail."""

    messages: int
    ham: int
    spam: int


class UnreadSender(NamedTuple):
    address: str
    messages: int
    newest_with_text: int | None


class BrowseActivity:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def latest(self, limit: int) -> list[tuple[int, float]]:
        """The messages last decided, moved, dragged or marked, each with that time."""
        return self._sql.rows(
            f"""SELECT message, max(at) FROM (
                SELECT * FROM (SELECT message, decided_at AS at FROM decisions ORDER BY 2 DESC, 1 DESC LIMIT ?1)
                UNION ALL SELECT message, asked_at FROM moves WHERE state != 'cancelled'
                UNION ALL SELECT message, labelled_at FROM ledger WHERE source IN {_BY_HAND}
            ) JOIN messages ON id = message WHERE NOT forgotten
            GROUP BY message ORDER BY 2 DESC, 1 DESC LIMIT ?1""",
            limit,
        )

    def headers(self) -> Iterator[tuple[int, str, str, str]]:
        """The id, sender, sender's address and subject of every message, newest first."""
        return self._sql.each("SELECT id, sender, sender_address, subject FROM messages ORDER BY id DESC")

    def sender_record(self, address: str, but: int | None, before: float = math.inf) -> SenderRecord:
        [row] = self._sql.rows(
            """SELECT count(*), count(*) FILTER (WHERE label = 'ham' AND labelled_at <= ?3),
            count(*) FILTER (WHERE label = 'spam' AND labelled_at <= ?3) FROM messages LEFT JOIN ledger ON message = id
            WHERE sender_address = ?1 AND id IS NOT ?2 AND known_at <= ?3""",
            *(address, but, before),
        )
        return SenderRecord(*row)

    def own_moves(self, account: str | None) -> list[PastMove]:
        rows = self._sql.rows(
            f"""SELECT v.message, purpose, target, target_folder, asked_at,
                (SELECT min(asked_at) FROM moves WHERE message = v.message AND id > v.id AND purpose = 'undo'
                    AND state != 'cancelled' AND target != v.target),
                place, label, source_of_label IN (SELECT value FROM json_each(?2)), labelled_at,
                (SELECT max(at) FROM events WHERE message = v.message)
            FROM moves v LEFT JOIN placements p USING (message, account)
            LEFT JOIN (SELECT message, label, source AS source_of_label, labelled_at FROM ledger) USING (message)
            WHERE purpose IN {OWN_PURPOSES} AND state IN {MADE} AND account = coalesce(?1, account)""",
            *(account, _STATED),
        )
        return [
            PastMove(
                id,
                purpose,
                Role(to),
                folder,
                at,
                undone,
                place and Role(place),
                label and Label(label),
                bool(stated),
                *rest,
            )
            for id, purpose, to, folder, at, undone, place, label, stated, *rest in rows
        ]

    def decision_times(self, since: float, account: str | None) -> list[float]:
        query = "SELECT decided_at FROM decisions WHERE decided_at >= ? AND account = coalesce(?, account)"
        return self._sql.column(query, since, account)

    def missed_spam_times(self, since: float, account: str | None) -> list[float]:
        """When the person called spam what mailsort had called ham."""
        return self._sql.column(
            f"""SELECT labelled_at FROM ledger JOIN decisions USING (message)
            WHERE labelled_at >= ? AND account = coalesce(?, account) AND source IN {_BY_HAND}
            AND label = 'spam' AND verdict = 'ham'""",
            *(since, account),
        )

    def closest_calls(
        self, verdict: Verdict, since: float, until: float, account: str | None, limit: int
    ) -> list[int]:
        """Mail that lies where its verdict put it, with no word from the person: the least certain first."""
        place, order = (Role.SPAM, "ASC") if verdict is Verdict.SPAM else (Role.INBOX, "DESC")
        return self._sql.column(
            f"""SELECT message FROM decisions d JOIN placements USING (message, account)
            LEFT JOIN ledger USING (message)
            WHERE verdict = ? AND decided_at >= ? AND decided_at < ? AND account = coalesce(?, account)
            AND place = ? AND left_at IS NULL AND reason NOT IN ('allow-list', 'block-list')
            AND coalesce(source, '') NOT IN (SELECT value FROM json_each(?)) AND source IS NOT 'answered'
            ORDER BY log_odds {order} LIMIT ?""",
            *(verdict, since, until, account, place, _STATED, limit),
        )

    def unread_senders(self, at_least: int, before: float, account: str | None) -> list[UnreadSender]:
        """Senders of mail outside Spam, received before that time, of which none has been opened."""
        opened = Marks.SEEN | Marks.ANSWERED | Marks.FLAGGED
        rows = self._sql.rows(
            f"""SELECT sender_address, count(DISTINCT m.id) FILTER (WHERE received_at < ?1) AS unread,
                max(m.id) FILTER (WHERE m.id IN (SELECT message FROM texts))
            FROM copies c JOIN folders f ON f.id = c.folder JOIN messages m ON m.id = c.message
            LEFT JOIN ledger l ON l.message = m.id
            WHERE role IN ('inbox', 'ordinary') AND account = coalesce(?2, account) AND sender_address != ''
            AND label IS NOT 'spam'
            GROUP BY 1 HAVING unread >= ?3 AND NOT max(marks & {opened:d}) ORDER BY 2 DESC, 1""",
            *(before, account, at_least),
        )
        return [UnreadSender(*row) for row in rows]

    def last_decision_at(self, account: str, since: float) -> float | None:
        query = "SELECT max(decided_at) FROM decisions WHERE decided_at >= ? AND account = ?"
        at: float | None = self._sql.value(query, since, account)
        return at
