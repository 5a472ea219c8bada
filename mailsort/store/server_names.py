"""The names under which each account's server reports its checks."""

from collections.abc import Mapping

from mailsort.store.sql import Sql


class ServerNames:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def shares(self, account: str) -> dict[str, float]:
        return dict(self._sql.rows("SELECT name, share FROM server_names WHERE account = ?", account))

    def put(self, account: str, shares: Mapping[str, float]) -> None:
        with self._sql.transaction():
            self._sql.run("DELETE FROM server_names WHERE account = ?", account)
            self._sql.run_each(
                "INSERT INTO server_names SELECT name, ?, ? FROM accounts WHERE name = ?",
                [(name, share, account) for name, share in shares.items()],
            )
