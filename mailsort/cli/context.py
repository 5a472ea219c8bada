"""What every command is handed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mailsort.learning.filter import Filter
    from mailsort.settings.schema import Settings
    from mailsort.store.store import Store


@dataclass
class Context:
    config_path: Path | None
    """As given with --config."""

    @cached_property
    def settings(self) -> "Settings":
        return self.load_settings()

    def load_settings(self, *, may_be_missing: bool = False) -> "Settings":
        from mailsort.settings.environment import given_keys
        from mailsort.settings.reading import load_settings

        settings = load_settings(self.config_path, may_be_missing=may_be_missing)
        if "host" in given_keys():
            from mailsort.services.account_names import adopt_stored_name

            if adopt_stored_name(settings):
                return load_settings(self.config_path, may_be_missing=may_be_missing)
        return settings

    def open_store(self) -> "Store":
        from mailsort.store.store import Store

        return Store.open(self.settings.database)

    @contextmanager
    def open_filter(self) -> Iterator["Filter"]:
        with self.open_store() as store:
            from mailsort.learning.filter import Filter

            yield Filter(store, self.settings)
