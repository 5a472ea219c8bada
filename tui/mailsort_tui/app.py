"""The application."""

import asyncio
from typing import ClassVar

from rich.text import Text
from textual.app import App, ComposeResult
from textual.binding import BindingType
from textual.widgets import DataTable, Footer

from mailsort.settings.schema import Settings
from mailsort.store.messages import KnownMessage
from mailsort.store.store import Store
from mailsort.text import printable


class MailsortApp(App[None]):
    BINDINGS: ClassVar[list[BindingType]] = [("q", "quit", "Quit")]

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings = settings

    def compose(self) -> ComposeResult:
        yield DataTable(cursor_type="row")
        yield Footer()

    async def on_mount(self) -> None:
        table = self.query_one(DataTable)
        table.add_columns("Verdict", "Subject")
        for known in await asyncio.to_thread(self._newest):
            table.add_row(known.verdict or "", Text(printable(known.subject)))

    def _newest(self) -> list[KnownMessage]:
        with Store.open(self.settings.database) as store:
            return list(store.messages.newest(200))
