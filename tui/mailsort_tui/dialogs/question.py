"""A question in a box: Enter says yes, and Esc says no."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.console import Group
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input

from mailsort.services.senders import SenderList, list_sender
from mailsort.text import printable
from mailsort.views.cells import mail_text
from mailsort.views.senders import EFFECTS, change_text
from mailsort_tui.session import DatabaseSession
from mailsort_tui.widgets.drawing import Drawing


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss"),
        Binding("enter", "agree"),  # with priority, it would overtake text that is still being typed
    ]

    def __init__(
        self,
        title: str,
        lines: Sequence[str],
        yes: str,
        then: Callable[[str], object],
        typed: str | None = None,
    ) -> None:
        """With `typed`, there is a field that starts with that text. `then` is given what it holds."""
        super().__init__()
        self._title, self._lines, self._yes, self._then = title, lines, yes, then
        self._field = None if typed is None else Input(printable(typed), compact=True, max_length=320)

    def compose(self) -> ComposeResult:
        with Vertical(classes="box") as box:
            box.border_title, box.border_subtitle = mail_text(self._title), f"enter {self._yes}, esc cancels"
            yield Drawing()
            if self._field:
                yield self._field

    def on_mount(self) -> None:
        # An indented line is an item of a list, and is cut rather than wrapped.
        lines = [mail_text(line) if line.startswith(" ") else Text(printable(line)) for line in self._lines]
        self.query_one(Drawing).show(lambda _w, _h, _palette: Group(*lines))

    def on_input_submitted(self) -> None:
        self.action_agree()

    def action_agree(self) -> None:
        if self.is_active:
            self.dismiss()
            self._then(self._field.value.strip() if self._field else "")


def sender_dialog(session: DatabaseSession, wanted: SenderList, address: str) -> Dialog:
    def save(typed: str) -> None:
        session.write(lambda workspace: list_sender(workspace.settings.path, typed, wanted), change_text)

    lines = [f"New mail from this address, or this whole domain, {EFFECTS[wanted]}."]
    return Dialog(f"{wanted.title()} a sender", lines, f"{wanted}s it", save, typed=address)
