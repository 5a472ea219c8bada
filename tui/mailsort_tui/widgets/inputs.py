"""The search box and the choosers above a list."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.binding import BindingType
from textual.widgets import Input, Select

from mailsort.text import printable
from mailsort_tui.keys import key


class SearchBox(Input):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("enter,down", "leave", "To the list", "Keep the search, and go to the list"),
        key("escape", "give_up", "Clear", "Clear the search"),
    ]

    def __init__(self, placeholder: str) -> None:
        super().__init__(placeholder=placeholder, compact=True, max_length=200)

    def check_consume_key(self, key: str, character: str | None) -> bool:
        """Textual misses these by their names, and the footer would offer keys that only type."""
        return key in ("slash", "plus", "minus") or super().check_consume_key(key, character)

    def action_leave(self) -> None:
        self.screen.focus_next("Listing")

    def action_give_up(self) -> None:
        self.clear()
        self.action_leave()


class Chooser(Select[str]):
    def __init__(self, choices: dict[str, str], id: str) -> None:
        """`choices` maps each value to its name. The first is chosen."""
        super().__init__(_options(choices), allow_blank=False, compact=True, id=id, value=next(iter(choices)))
        self._choices = choices

    @property
    def chosen(self) -> str:
        return str(self.value)

    def offer(self, choices: dict[str, str]) -> None:
        if choices != self._choices:
            self._choices = choices
            self.set_options(_options(choices))

    def step(self) -> None:
        values = list(self._choices)
        self.value = values[(values.index(self.chosen) + 1) % len(values)]


def _options(choices: dict[str, str]) -> Sequence[tuple[Text, str]]:
    return [
        (Text(printable(name), no_wrap=True, overflow="ellipsis"), value) for value, name in choices.items()
    ]
