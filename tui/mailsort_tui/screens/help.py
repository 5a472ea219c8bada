"""The keys that work where the person is, and what the numbers mean."""

from typing import ClassVar

from rich.console import Group
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import ActiveBinding, Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen

from mailsort.views.palette import Palette
from mailsort.views.who import IMPOSTOR
from mailsort_tui.widgets.drawing import Drawing

_WORDS = {
    "Unsure": "The folder for mail that mailsort cannot place. Drag it on.",
    IMPOSTOR: "It passes for someone you know. Mail without this mark may still be false.",
    "→ ✓": "You corrected, or confirmed, what mailsort did",
    "clue": "A word or a fact that points to spam or to good mail",
    "starter": "What mailsort knows of other people's mail; yours outweighs it",
}
_NUMBERS = {
    "stated": "A label that you gave, by a drag, a key or `train`",
    "quiet": "A label inferred from what you did, such as filing the message",
    "ham": "Good mail",
    "token": "A clue, exactly as it is counted",
    "f(w)": "How spammy a token is, from 0 to 1",
    "H": "Falls from 1 as the signs of ham mount up",
    "S": "Falls from 1 as the signs of spam mount up",
    "I": "The score, H / (H + S): 0 is ham and 1 is spam",
    "q": "If H and S are both below q, the message is unsure",
}


class HelpScreen(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,q,question_mark", "dismiss"),
        Binding("j", "scroll(1)"),
        Binding("k", "scroll(-1)"),
    ]

    def __init__(self, keys: list[list[ActiveBinding]]) -> None:
        super().__init__()
        self._keys = keys
        self._frame = VerticalScroll()

    def compose(self) -> ComposeResult:
        with self._frame as frame:
            frame.border_title, frame.border_subtitle = "Help", "j and k scroll, esc closes"
            yield Drawing()

    def on_mount(self) -> None:
        keys = {
            " ".join(self.app.get_key_display(active.binding) for active in alike): alike[0].binding.tooltip
            for alike in self._keys
        }
        keys |= {"tab": "Go to the next part of the screen", "^p": "Search all the commands"}
        self.query_one(Drawing).show(
            lambda _w, _h, palette: Group(
                _section("Keys", keys, palette),
                "",
                _section("Words", _WORDS, palette),
                "",
                _section("Behind the key x", _NUMBERS, palette),
            )
        )

    def on_click(self) -> None:
        self.dismiss()

    def action_scroll(self, lines: int) -> None:
        self._frame.scroll_relative(y=lines, animate=False)


def _section(title: str, entries: dict[str, str], palette: Palette) -> Group:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(width=9, justify="right", style=palette.accent)
    for name, meaning in entries.items():
        grid.add_row(Text(name), Text(meaning))
    return Group(Text(title, "bold"), grid)
