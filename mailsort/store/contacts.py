"""The people in the address books that the person imported."""

from collections.abc import Iterable, Mapping

from mailsort.store.sql import Sql


class Contacts:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def has(self, address: str) -> bool:
        return bool(self._sql.value("SELECT 1 FROM contacts WHERE address = ?", address))

    def all(self) -> dict[str, str]:
        """Display names by address."""
        return dict(self._sql.rows("SELECT address, name FROM contacts ORDER BY address"))

    def put(self, names: Mapping[str, str]) -> None:
        with self._sql.transaction():
            self.remove(names)
            self._sql.run_each("INSERT INTO contacts VALUES (?, ?)", list(names.items()))

    def remove(self, addresses: Iterable[str]) -> None:
        self._sql.run_each("DELETE FROM contacts WHERE address = ?", [(address,) for address in addresses])
