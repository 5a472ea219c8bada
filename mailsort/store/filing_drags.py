"""The drags that decide where a sender's later mail is filed."""

from dataclasses import astuple, dataclass

from mailsort.store.sql import Sql
from mailsort.terms import Kind

_DRAGS = "SELECT source, kind, folder, changes, identity, dragged_at FROM filing_drags WHERE account = ?"


@dataclass(frozen=True, slots=True)
class StandingDrag:
    source: str
    """An address, or a list's id."""
    kind: Kind
    folder: str | None
    """None once a drag out of the folder has ended it."""
    changes: int
    """How often a later drag has overruled the folder."""
    identity: str
    dragged_at: float


class FilingDrags:
    """Those of one account."""

    def __init__(self, sql: Sql, account: str) -> None:
        self._sql = sql
        self._account = account

    def get(self, source: str, kind: Kind) -> StandingDrag | None:
        return next(iter(self._where("AND source = ? AND kind = ?", source, kind)), None)

    def all(self) -> list[StandingDrag]:
        """Newest first."""
        return self._where("ORDER BY dragged_at DESC")

    def _where(self, condition: str, *values: object) -> list[StandingDrag]:
        rows = self._sql.rows(f"{_DRAGS} {condition}", self._account, *values)
        return [StandingDrag(source, Kind(kind), *rest) for source, kind, *rest in rows]

    def save(self, drag: StandingDrag) -> None:
        self._sql.run("REPLACE INTO filing_drags VALUES (?, ?, ?, ?, ?, ?, ?)", self._account, *astuple(drag))

    def drop_made_by(self, identity: str) -> None:
        self._sql.run("DELETE FROM filing_drags WHERE account = ? AND identity = ?", self._account, identity)

    def keep_newest(self, count: int) -> None:
        self._sql.run(
            """DELETE FROM filing_drags WHERE account = ?1 AND dragged_at <= (SELECT dragged_at
            FROM filing_drags WHERE account = ?1 ORDER BY dragged_at DESC LIMIT 1 OFFSET ?2)""",
            *(self._account, count),
        )

    def rename(self, old: str, new: str) -> None:
        query = "UPDATE filing_drags SET folder = ? WHERE account = ? AND folder = ?"
        self._sql.run(query, new, self._account, old)
