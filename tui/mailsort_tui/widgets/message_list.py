"""A list of messages, in which any can be opened, picked and marked."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.binding import BindingType
from textual.message import Message

from mailsort.services.senders import SenderList
from mailsort.services.workspace import Workspace
from mailsort.store.messages import KnownMessage
from mailsort.terms import Label
from mailsort.views import cells
from mailsort.views.review import marked
from mailsort_tui.keys import UNDO, key
from mailsort_tui.session import Answer, DatabaseSession
from mailsort_tui.widgets.listing import GUTTER, Column, Listing

TIME = Column[KnownMessage]("Time", lambda m, palette: Text(cells.short_time(m.at), palette.muted), 6)
SENDER = Column[KnownMessage]("Sender", cells.sender_cell, 4, share=1, uncut=cells.name_misleads)
SUBJECT = Column[KnownMessage]("Subject", lambda m, palette: cells.subject_cell(m.subject, palette), share=2)
OUTCOME = Column[KnownMessage]("What happened", cells.outcome_cell, 17)
KIND = Column[KnownMessage]("Kind", lambda m, palette: Text(m.kind or "", palette.muted), 12, from_width=100)
LABEL = Column[KnownMessage]("Taught", cells.label_cell, 6)
ACCOUNT = Column[KnownMessage](
    "Account", lambda m, palette: cells.mail_text(m.account or "", palette.muted), 8, from_width=120
)


class MessageList(Listing[KnownMessage]):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("enter", "open", "Why", "Show why the message went where it did"),
        key("s", "mark('spam')", "Spam", "Mark as spam: learn it, and move it to Spam"),
        key("n", "mark('ham')", "Not spam", "Mark as not spam: learn it, and move it to the Inbox"),
        UNDO,
        key("plus", "list_sender('allow')", "Allow sender", "Always keep this sender's mail", show=False),
        key(
            "minus",
            "list_sender('block')",
            "Block sender",
            "Always move this sender's mail to Spam",
            show=False,
        ),
        key("space", "pick", "Pick", "Pick the message, to mark several at once", show=False),
        key("escape", "drop_picks", "Drop picks", "Drop the picks", show=False),
    ]

    class Opened(Message):
        def __init__(self, listing: "MessageList", *, numbers: bool = False) -> None:
            super().__init__()
            self.listing = listing
            self.numbers = numbers

    class ListingSender(Message):
        def __init__(self, message: int, wanted: SenderList) -> None:
            super().__init__()
            self.message = message
            self.wanted = wanted

    def __init__(self, session: DatabaseSession, columns: Sequence[Column[KnownMessage]], id: str) -> None:
        super().__init__(columns, lambda known: known.id, id)
        self._session = session
        self._picked: set[int] = set()

    def is_picked(self, row: KnownMessage) -> bool:
        return row.id in self._picked

    def _picks(self) -> list[int]:
        """Only those that are listed: a filter may have hidden others."""
        return [known.id for known in self.rows if known.id in self._picked] if self._picked else []

    def chosen(self) -> list[int]:
        """What a key acts on: the picks, or else the message under the cursor."""
        return self._picks() or ([self.current.id] if self.current else [])

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "drop_picks" or bool(self._picks())

    def clicked(self, event: events.Click, x: int) -> None:
        if event.ctrl or x < GUTTER:
            self._toggle()
        elif event.chain == 2:
            self.action_open()

    def action_open(self) -> None:
        if self.rows:
            self.post_message(self.Opened(self))

    def action_list_sender(self, wanted: SenderList) -> None:
        if self.current:
            self.post_message(self.ListingSender(self.current.id, wanted))

    def action_pick(self) -> None:
        self._toggle()
        self.action_step(1)

    def _toggle(self) -> None:
        if self.current:
            self._picked ^= {self.current.id}
            self._session.said.publish(f"{len(self._picks()):,} picked: s marks them as spam, n as not spam.")

    def action_drop_picks(self) -> None:
        self._picked.clear()
        self._session.said.publish("")
        self.refresh()

    def action_mark(self, label: str) -> None:
        if messages := self.chosen():
            self.action_drop_picks()
            self.mark(messages, Label(label))

    def mark(self, messages: list[int], label: Label) -> None:
        self.answer(
            messages,
            lambda workspace: workspace.mark(messages, label),
            lambda done: marked(done, self._session.agent_running),
        )

    def answer(
        self, messages: list[int], request: Callable[[Workspace], Answer], word: Callable[[Answer], str]
    ) -> None:
        """Write what the person has said about these messages."""
        self._session.write(request, word)
