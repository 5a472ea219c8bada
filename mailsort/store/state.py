"""Small named values, such as whether sorting is paused."""

import json
from typing import Any

from mailsort.store.sql import Sql, as_json


class State:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def get(self, key: str) -> Any:
        """The value, or None."""
        return json.loads(self._sql.value("SELECT value FROM state WHERE key = ?", key) or "null")

    def set(self, key: str, value: object) -> None:
        self._sql.run("REPLACE INTO state VALUES (?, ?)", key, as_json(value))

    @property
    def paused(self) -> bool:
        return bool(self.get("paused"))

    @paused.setter
    def paused(self, paused: bool) -> None:
        self.set("paused", paused)
