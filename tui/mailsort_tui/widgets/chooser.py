"""A short list of choices, stepped through by a key or opened with the mouse."""

from collections.abc import Sequence

from rich.text import Text
from textual.widgets import Select

from mailsort.text import printable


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
