"""Messages, decisions and tokens for a person to look through. Nothing here writes."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain, islice
from typing import NamedTuple

from mailsort.scoring.method import Tally
from mailsort.store.messages import KNOWN_COLUMNS, KnownMessage
from mailsort.store.rescue import JUNKED_UNLABELLED
from mailsort.store.sql import Sql, as_json
from mailsort.terms import Label, Marks, Reason, Role, Source, Step, Verdict
from mailsort.text import folded

_SEARCHED_AT_ONCE = 2000
_JOINS = "LEFT JOIN decisions d ON d.message = m.id LEFT JOIN ledger l ON l.message = m.id"


@dataclass(frozen=True, slots=True)
class DecisionQuery:
    """Which decisions to list."""

    account: str | None = None
    verdict: Verdict | None = None
    text: str = ""
    """Part of the sender or subject, or a token that the decision used, with or without its origin."""


class Browse:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def version(self) -> int:
        """Differs once another connection has written."""
        return int(self._sql.value("PRAGMA data_version"))

    def decisions(self, query: DecisionQuery, limit: int) -> Iterator[list[KnownMessage]]:
        """The newest that match, a batch at a time, so that a long search can be given up."""
        text = folded(query.text)
        grounds = "(SELECT grounds FROM evidence WHERE message = m.id)" if text else "NULL"
        chosen = {"d.account": query.account, "d.verdict": query.verdict}
        chosen = {column: value for column, value in chosen.items() if value is not None}
        select = f"""SELECT {grounds}, {KNOWN_COLUMNS} FROM decisions d
            CROSS JOIN messages m ON m.id = d.message LEFT JOIN ledger l ON l.message = m.id
            WHERE (d.decided_at, d.message) < (?, ?) {"".join(f"AND {column} = ? " for column in chosen)}
            ORDER BY d.decided_at DESC, d.message DESC LIMIT ?"""
        before = (math.inf, 0)
        while limit > 0:
            size = _SEARCHED_AT_ONCE if text else min(limit, _SEARCHED_AT_ONCE)
            rows = self._sql.rows(select, *before, *chosen.values(), size)
            if not rows:
                return
            batch = [(KnownMessage.from_row(row[1:]), row[0]) for row in rows]
            found = [known for known, blob in batch if not text or self._matches(text, known, blob)]
            yield found[:limit]
            limit -= len(found)
            before = (batch[-1][0].at, batch[-1][0].id)

    def _matches(self, text: str, known: KnownMessage, grounds: bytes | None) -> bool:
        if text in folded(known.sender) or text in folded(known.subject):
            return True
        # Looking through the JSON as text is many times faster than parsing it.
        clues = self._sql.inflate(grounds).lower() if grounds else b""
        ending = f"{as_json(text)[1:]},".encode(errors="replace")
        return b'["' + ending in clues or b":" + ending in clues

    def known(self, ids: Sequence[int]) -> list[KnownMessage]:
        """In the order given."""
        select = (
            f"SELECT {KNOWN_COLUMNS} FROM json_each(?) j CROSS JOIN messages m ON m.id = j.value {_JOINS}"
        )
        return list(map(KnownMessage.from_row, self._sql.rows(f"{select} ORDER BY j.key", as_json(ids))))

    def warned_of(self, since: float, until: float, account: str | None) -> list[int]:
        """Newest first."""
        query = """SELECT message FROM decisions WHERE decided_at >= ? AND decided_at < ? AND warnings != ''
            AND account = coalesce(?, account) ORDER BY decided_at DESC, message DESC"""
        return self._sql.column(query, since, until, account)

    def senders(self, text: str, limit: int) -> list[str]:
        """The addresses that hold the text: those that last wrote, then those that the person only knows."""
        writers = self._sql.each(
            "SELECT sender_address FROM messages WHERE instr(sender_address, ?1) OR instr(lower(sender), ?1) "
            "ORDER BY id DESC",
            text,
        )
        others = self._sql.column(
            """SELECT address FROM correspondents WHERE instr(address, ?1)
            UNION SELECT address FROM contacts WHERE instr(address, ?1) OR instr(lower(name), ?1) LIMIT ?2""",
            *(text, limit),
        )
        found: dict[str, None] = {}
        for address in filter(None, chain((address for (address,) in writers), others)):
            if len(found) == limit:
                break
            found[address] = None
        return list(found)

    def labels_of_sender(self, address: str) -> dict[str, int]:
        """How many of its messages have each label."""
        query = """SELECT label, count(*) FROM messages JOIN ledger ON message = id
            WHERE sender_address = ? GROUP BY label"""
        return dict(self._sql.rows(query, address))

    def waiting_in_unsure(self, account: str | None = None) -> list[int]:
        return self._unanswered(Role.UNSURE, "f.account = coalesce(?, f.account)", account)

    def ham_in_spam(self) -> list[int]:
        """Mail in Spam whose verdict was ham."""
        return self._unanswered(Role.SPAM, f"d.verdict = 'ham' AND NOT {JUNKED_UNLABELLED}")

    def _unanswered(self, place: Role, condition: str, *values: object) -> list[int]:
        """Mail in this kind of folder about which the person has said nothing, newest first."""
        return self._sql.column(
            f"""SELECT DISTINCT m.id FROM folders f CROSS JOIN copies c ON c.folder = f.id
            CROSS JOIN placements p ON p.message = c.message AND p.account = f.account AND p.place = f.role
            CROSS JOIN messages m ON m.id = c.message {_JOINS}
            WHERE f.role = ? AND NOT c.marks & {Marks.DELETED:d} AND NOT m.forgotten AND {condition}
            AND NOT EXISTS (SELECT 1 FROM moves v WHERE v.message = m.id AND purpose = 'correction'
                AND state NOT IN ('done', 'cancelled'))
            AND coalesce(l.source, '') NOT IN (SELECT value FROM json_each(?)) ORDER BY m.id DESC""",
            place,
            *values,
            as_json([source for source in Source if not source.quiet]),
        )


class PastDecision(NamedTuple):
    method: str
    verdict: Verdict
    reason: Reason
    score: float
    log_h: float | None
    log_s: float | None
    label: Label | None
    step: Step
    held_back: bool
    """Whether it was unsure while the starter carried the verdict, which is slower to say spam."""


class BrowsePast:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def decisions(self) -> list[PastDecision]:
        rows = self._sql.each(
            """SELECT method, verdict, reason, label, step, score, log_h, log_s,
            iif(verdict = 'unsure', (SELECT grounds FROM evidence e WHERE e.message = d.message), NULL)
            FROM decisions d LEFT JOIN ledger USING (message)"""
        )
        return [
            PastDecision(
                *(method, Verdict(verdict), Reason(reason), score, h, s, label and Label(label), Step(step)),
                held_back=bool(grounds) and b'"by_starter":true' in self._sql.inflate(grounds),
            )
            for method, verdict, reason, label, step, score, h, s, grounds in rows
        ]

    def volumes(self) -> dict[tuple[date, Verdict], int]:
        """How many decisions of each verdict were made on each local day."""
        rows = self._sql.rows(
            """SELECT date(decided_at, 'unixepoch', 'localtime'), verdict, count(*)
            FROM decisions GROUP BY 1, 2"""
        )
        return {(date.fromisoformat(day), Verdict(verdict)): count for day, verdict, count in rows}


class BrowseTokens:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def containing(self, text: str, limit: int) -> list[str]:
        """The token that is this text, then the commonest of those that hold it."""
        return self._sql.column(
            """SELECT token FROM counts WHERE instr(lower(token), ?1) OR token = ?2
            ORDER BY token = ?2 DESC, token = ?1 DESC, spam + ham DESC, token LIMIT ?3""",
            *(text.casefold(), text, limit),
        )

    def one_of_each_tally(self) -> dict[str, int]:
        """A token for each distinct tally, with how many tokens have that tally."""
        return dict(self._sql.rows("SELECT min(token), count(*) FROM counts GROUP BY spam, ham"))

    def with_tallies(self, tallies: Iterable[Tally]) -> list[str]:
        return self._sql.column(
            "SELECT token FROM counts WHERE spam || '/' || ham IN (SELECT value FROM json_each(?))",
            as_json([f"{spam}/{ham}" for spam, ham in tallies]),
        )

    def teachers(self, token: str, limit: int) -> list[int]:
        """The newest messages whose lessons hold the token."""
        # Looking through the JSON as text is many times faster than parsing it.
        key = f",{as_json(token)}:".encode()
        lessons = self._sql.each("SELECT message, tokens FROM lessons ORDER BY message DESC")
        return list(islice((id for id, blob in lessons if key in b"," + self._sql.inflate(blob)[1:]), limit))
