"""What is on record of any sender, and the allow and block lists."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal

from mailsort.services.sender_records import SenderRecord, sender_records
from mailsort.services.senders import SenderList, list_sender
from mailsort.views.cells import mail_text, plain_address
from mailsort.views.palette import Palette
from mailsort.views.sender_records import record_text, standing_cell
from mailsort.views.senders import change_text, senders_headline
from mailsort_tui.dialogs.question import sender_dialog
from mailsort_tui.keys import key
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets.drawing import Drawing
from mailsort_tui.widgets.inputs import SearchBox
from mailsort_tui.widgets.listing import Column, Listing
from mailsort_tui.widgets.live import Live

_NONE = "No sender is known yet\nPress + to allow one, or - to block one."
_NO_MATCH = "No sender matches\nEsc lists them all again."


def _address(record: SenderRecord, _: Palette) -> Text:
    return mail_text(record.entry if record.entry.isascii() else plain_address(record.entry))


_COLUMNS: Sequence[Column[SenderRecord]] = (
    Column("Record", standing_cell, 16),
    Column("Good", lambda record, _: Text(f"{record.good:,}" if record.good else ""), 5, right=True),
    Column("Spam", lambda record, _: Text(f"{record.spam:,}" if record.spam else ""), 5, right=True),
    Column("Address or domain", _address, share=1),
)


class SendersPane(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("slash", "search", "Look up", "Look up a sender by name, address or domain"),
        key("plus", "list('allow')", "Allow", "Always keep the mail of a sender or a domain"),
        key("minus", "list('block')", "Block", "Always move the mail of a sender or a domain to Spam"),
        key("x,delete", "remove", "Remove", "Take the entry off its list"),
        key("escape", "list_all", "List all", "Clear the search", show=False),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._list = Listing(_COLUMNS, lambda record: record.entry, "sender-list").add_class("home")
        self._list.border_title = "Senders"
        self._shown_text = ""

    def compose(self) -> ComposeResult:
        yield Drawing("sender-summary").add_class("answer")
        with Horizontal(classes="bar"):
            yield SearchBox("/ Look up a name, an address or a domain")
        yield self._list
        yield Drawing("sender-details")

    async def load(self) -> None:
        text = self.query_one(SearchBox).value.strip()
        lists, records = await self.session.ask(
            Lane.ANALYSIS,
            lambda workspace: (
                workspace.settings.senders,
                sender_records(workspace.store, workspace.settings, text),
            ),
        )
        self.query_one("#sender-summary", Drawing).say(senders_headline(lists))
        self._list.show(records, _NO_MATCH if text else _NONE, anew=text != self._shown_text)
        self._shown_text = text

    def on_input_changed(self) -> None:
        self.reload()

    def on_listing_moved(self) -> None:
        record = self._list.current
        self.query_one("#sender-details", Drawing).say(record_text(record) if record else "")
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "remove" or bool(self._list.current and self._list.current.is_listed)

    def action_search(self) -> None:
        self.screen.set_focus(self.query_one(SearchBox))

    def action_list_all(self) -> None:
        self.query_one(SearchBox).clear()

    def action_list(self, wanted: SenderList) -> None:
        record = self._list.current
        offered = record.entry if record and not record.is_listed else ""
        self.app.push_screen(sender_dialog(self.session, wanted, offered))

    def action_remove(self) -> None:
        if record := self._list.current:
            self.session.write(
                lambda workspace: list_sender(workspace.settings.path, record.entry, None), change_text
            )
