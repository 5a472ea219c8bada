"""Looking through the counts. Nothing here writes."""

from collections.abc import Iterable
from itertools import islice

from mailsort.scoring.method import Tally
from mailsort.store.sql import Sql, as_json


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
