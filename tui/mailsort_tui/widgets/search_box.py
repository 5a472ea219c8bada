"""The box that `/` leads to."""

from typing import ClassVar

from textual.binding import BindingType
from textual.widgets import Input

from mailsort_tui.keys import key


class SearchBox(Input):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("enter,down", "leave", "To the list", "Keep the search, and go to the list"),
        key("escape", "give_up", "Clear", "Clear the search"),
    ]

    def __init__(self, placeholder: str) -> None:
        super().__init__(placeholder=placeholder, compact=True, max_length=200)

    def action_leave(self) -> None:
        self.screen.focus_next("Listing")

    def action_give_up(self) -> None:
        self.clear()
        self.action_leave()
