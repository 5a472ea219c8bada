"""Choosing the folders that mail is filed into, with a preview of what each would get."""

from collections.abc import Iterable
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.screen import Screen
from textual.widgets import Footer

from mailsort.services.filing import FolderRecord, ask_preview, ordinary_folders, records
from mailsort.services.workspace import Workspace
from mailsort.settings.schema import Account
from mailsort.text import printable
from mailsort.views.cells import mail_text
from mailsort.views.filing import record_text
from mailsort.views.palette import Palette
from mailsort.views.wording import listed
from mailsort_tui.keys import key
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets.drawing import Drawing
from mailsort_tui.widgets.listing import Column, Listing
from mailsort_tui.widgets.live import Live
from mailsort_tui.widgets.status_line import StatusLine

_ADVICE = (
    "Pick folders with space to see what filing would do. Nothing moves until you save with Enter, "
    "and then only into a folder whose record has earned it."
)
_NO_FOLDERS = "No folders of your own are known\nMake one in your mail client, and let `mailsort run` see it."


class _FolderList(Listing[str]):
    def __init__(self, chosen: Iterable[str]) -> None:
        folder = Column[str]("Folder", lambda name, _: mail_text(name), share=1)
        super().__init__((folder, Column("Preview", self._preview, share=3)), str, "folders")
        self.chosen = list(chosen)
        self.records: dict[str, FolderRecord] = {}

    def is_picked(self, row: str) -> bool:
        return row in self.chosen

    def _preview(self, name: str, palette: Palette) -> Text:
        if name not in self.chosen:
            return Text()
        record = self.records.get(name)
        return Text(record_text(record), palette.ham if record and record.earned else palette.muted)


class _FolderChoice(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("space", "pick", "Pick", "Pick the folder, or drop it"),
        key("enter", "save", "Save", "File into the picked folders; with none, filing is off"),
        key("escape,q", "cancel", "Cancel", "Go back, and change nothing"),
    ]

    def __init__(self, session: DatabaseSession, account: Account) -> None:
        super().__init__(session)
        self._account = account
        self._list = _FolderList(account.file_into)
        self._list.border_title = mail_text(f"Filing in {account.name}")

    def compose(self) -> ComposeResult:
        yield Drawing.saying(_ADVICE).add_class("answer")
        yield self._list

    async def load(self) -> None:
        name = self._account.name
        folders, found = await self.session.ask(
            Lane.ANALYSIS,
            lambda workspace: (ordinary_folders(workspace.store, name), records(workspace.store, name)),
        )
        self._list.records = {record.folder: record for record in found}
        self._list.show(sorted({*folders, *self._account.file_into}), _NO_FOLDERS)

    def action_pick(self) -> None:
        if (folder := self._list.current) is None:
            return
        chosen = self._list.chosen
        chosen.remove(folder) if folder in chosen else chosen.append(folder)
        self._list.refresh()
        self._preview(list(chosen))

    def _preview(self, folders: list[str]) -> None:
        self.session.write(
            lambda workspace: ask_preview(workspace.store, self._account.name, folders), lambda _: ""
        )

    def action_save(self) -> None:
        name, folders = self._account.name, list(self._list.chosen)

        def save(workspace: Workspace) -> None:
            workspace.configure(("accounts", name), {"file_into": folders or None})
            ask_preview(workspace.store, name, [])

        said = f"Filing into {listed(folders)}." if folders else "Filing is off."
        self.session.write(save, lambda _: printable(said))
        self.screen.dismiss()

    def action_cancel(self) -> None:
        self._preview([])
        self.screen.dismiss()


class FilingScreen(Screen[None]):
    AUTO_FOCUS = "Listing"

    def __init__(self, session: DatabaseSession, account: Account) -> None:
        super().__init__()
        self._session = session
        self._account = account

    def compose(self) -> ComposeResult:
        yield _FolderChoice(self._session, self._account).add_class("pane")
        yield StatusLine(self._session)
        yield Footer(compact=True)
