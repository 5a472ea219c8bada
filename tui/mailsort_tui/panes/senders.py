"""The allow and block lists, and the senders of bulk mail that the person never reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType

from mailsort.services.report import UnreadBulk, unread_bulk
from mailsort.services.senders import SenderList, list_sender
from mailsort.text import printable
from mailsort.views.cells import mail_text
from mailsort.views.palette import Palette
from mailsort.views.report import unsubscribe_line
from mailsort.views.senders import EFFECTS, change_text, senders_headline
from mailsort_tui.dialogs.question import sender_dialog
from mailsort_tui.keys import key
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets.drawing import Drawing
from mailsort_tui.widgets.listing import Column, Listing
from mailsort_tui.widgets.live import Live

_NONE = """No sender is allowed or blocked
Press + to allow one, or - to block one.
Senders of bulk mail that you never read are listed here too."""
_BULK_AT_MOST = 100


@dataclass(frozen=True)
class _SenderRow:
    entry: str
    on: SenderList | None
    bulk: UnreadBulk | None = None


def _standing(row: _SenderRow, palette: Palette) -> Text:
    if row.bulk:
        return Text(f"{row.bulk.messages:,} unread", palette.muted)
    return Text(f"{row.on}ed", palette.ham if row.on == "allow" else palette.spam)


def _details(row: _SenderRow | None, palette: Palette) -> Text:
    if row and row.bulk:
        advice = ("You can unsubscribe here. mailsort never follows this address:\n", palette.muted)
        return Text.assemble(advice, printable(unsubscribe_line(row.bulk)), overflow="fold")
    return Text(f"New mail from this sender {EFFECTS[row.on]}." if row and row.on else "", palette.muted)


_COLUMNS: Sequence[Column[_SenderRow]] = (
    Column("", _standing, 12),
    Column("Address or domain", lambda row, _: mail_text(row.entry), share=1),
)


class SendersPane(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("plus", "list('allow')", "Allow", "Always keep the mail of a sender or a domain"),
        key("minus", "list('block')", "Block", "Always move the mail of a sender or a domain to Spam"),
        key("x,delete", "remove", "Remove", "Take the entry off its list"),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._list = Listing(_COLUMNS, lambda row: row.entry, "sender-list").add_class("home")
        self._list.border_title = "Senders"

    def compose(self) -> ComposeResult:
        yield Drawing("sender-summary").add_class("answer")
        yield self._list
        yield Drawing("sender-details")

    async def load(self) -> None:
        lists, unread = await self.session.ask(
            Lane.ANALYSIS,
            lambda workspace: (
                workspace.settings.senders,
                list(islice(unread_bulk(workspace.store, workspace.settings), _BULK_AT_MOST)),
            ),
        )
        rows = [_SenderRow(entry, "allow") for entry in sorted(lists.allow)]
        rows += [_SenderRow(entry, "block") for entry in sorted(lists.block)]
        self.query_one("#sender-summary", Drawing).say(senders_headline(lists, len(unread)))
        self._list.show([*rows, *(_SenderRow(bulk.address, None, bulk) for bulk in unread)], _NONE)

    def on_listing_moved(self) -> None:
        row = self._list.current
        self.query_one("#sender-details", Drawing).show(lambda _w, _h, palette: _details(row, palette))
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "remove" or bool(self._list.current and self._list.current.on)

    def action_list(self, wanted: SenderList) -> None:
        row = self._list.current
        self.app.push_screen(sender_dialog(self.session, wanted, row.entry if row and row.bulk else ""))

    def action_remove(self) -> None:
        if row := self._list.current:
            self.session.write(
                lambda workspace: list_sender(workspace.settings.path, row.entry, None), change_text
            )
