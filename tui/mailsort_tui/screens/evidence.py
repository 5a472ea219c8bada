"""One message's evidence on the whole screen."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.screen import Screen
from textual.widgets import Footer

from mailsort.terms import Label
from mailsort_tui.dialogs.rule import open_rule_for
from mailsort_tui.keys import MAKE_RULE, UNDO, key
from mailsort_tui.session import DatabaseSession
from mailsort_tui.widgets.evidence_panel import EvidencePanel
from mailsort_tui.widgets.message_list import MessageList
from mailsort_tui.widgets.status_line import StatusLine


class EvidenceScreen(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("escape,q", "dismiss", "Back", "Go back to the list"),
        key("s", "mark('spam')", "Spam", "Mark as spam: learn it, and move it to Spam"),
        key("n", "mark('ham')", "Not spam", "Mark as not spam: learn it, and move it to the Inbox"),
        UNDO,
        MAKE_RULE,
        key("J", "step(1)", "Next", "Show the next message of the list"),
        key("K", "step(-1)", "Previous", "Show the previous message of the list", show=False),
        key("x", "numbers", "Numbers", "Show or hide the score, and every clue with its numbers"),
    ]

    def __init__(self, session: DatabaseSession, listing: MessageList, *, numbers: bool) -> None:
        super().__init__()
        self._session = session
        self._listing = listing
        self._numbers = numbers
        self._message: int | None = None

    def compose(self) -> ComposeResult:
        # As many tokens as leave the rest of the evidence in sight.
        yield EvidencePanel(self._session, tokens=max(self.app.size.height - 22, 5), can_focus=True)
        yield StatusLine(self._session)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        if self._numbers:
            self.action_numbers()
        self.action_step(0)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.is_mounted  # a key typed ahead can arrive before the widgets

    def action_step(self, rows: int) -> None:
        self._listing.action_step(rows)
        if current := self._listing.current:
            self._message = current.id
            self.query_one(EvidencePanel).follow(current.id)
        elif self._message is not None:
            self._message = None
            self.dismiss()

    def action_mark(self, label: str) -> None:
        """In Review, marking takes the message off the list, and the next one is shown."""
        if self._message is None:
            return
        self._listing.mark([self._message], Label(label))
        if all(known.id != self._message for known in self._listing.rows):
            self.action_step(0)

    async def action_make_rule(self) -> None:
        if self._message is not None:
            await open_rule_for(self.app, self._session, self._message)

    def action_numbers(self) -> None:
        self.query_one(EvidencePanel).toggle_numbers()
