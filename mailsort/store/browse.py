"""Lists of messages for a person to look through. Nothing here writes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mailsort.store.messages import KNOWN_COLUMNS, KnownMessage
from mailsort.store.sql import Sql, as_json
from mailsort.terms import Marks, Role, Source, Verdict

_SEARCHED_AT_ONCE = 2000
_JOINS = "LEFT JOIN decisions d ON d.message = m.id LEFT JOIN ledger l ON l.message = m.id"


@dataclass(frozen=True, slots=True)
class Query:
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

    def decisions(self, query: Query, limit: int) -> Iterator[list[KnownMessage]]:
        """The newest that match, a batch at a time, so that a long search can be given up."""
        text = query.text.strip().casefold()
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
        if text in known.sender.casefold() or text in known.subject.casefold():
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

    def waiting_in_unsure(self) -> list[int]:
        return self._unanswered(Role.UNSURE, "TRUE")

    def ham_in_spam(self) -> list[int]:
        """Mail in Spam whose verdict was ham."""
        return self._unanswered(Role.SPAM, "d.verdict = 'ham'")

    def _unanswered(self, place: Role, condition: str) -> list[int]:
        """Mail in this kind of folder about which the person has said nothing, newest first."""
        return self._sql.column(
            f"""SELECT DISTINCT m.id FROM folders f CROSS JOIN copies c ON c.folder = f.id
            CROSS JOIN placements p ON p.message = c.message AND p.account = f.account AND p.place = f.role
            CROSS JOIN messages m ON m.id = c.message {_JOINS}
            WHERE f.role = ? AND NOT c.marks & {Marks.DELETED:d} AND NOT m.forgotten AND {condition}
            AND coalesce(l.source, '') NOT IN (SELECT value FROM json_each(?)) ORDER BY m.id DESC""",
            place,
            as_json([source for source in Source if not source.quiet]),
        )

    def unconfirmed_labels(self) -> list[tuple[int, int]]:
        """The ledger position and message of each label that was not given by marking.

        Those that changed the counts come first: the model disagreed with them when they were learned.
        """
        return self._sql.rows(
            """SELECT position, message FROM ledger WHERE source != ?
            ORDER BY message IN (SELECT message FROM lessons) DESC, position DESC""",
            Source.MARKED,
        )
