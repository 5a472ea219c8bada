"""A widget that is drawn by a function of its size and the theme, and a frame that scrolls."""

from collections.abc import Callable
from typing import ClassVar, Self

from rich.console import RenderableType
from rich.text import Text
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widget import Widget

from mailsort.text import printable
from mailsort.views.palette import Palette
from mailsort_tui.themes import palette_of

Draw = Callable[[int, int, Palette], RenderableType]

LOADING = "Loading…"


class Drawing(Widget):
    def __init__(self, id: str | None = None, title: str = "") -> None:
        super().__init__(id=id)
        self.border_title = title
        self._draw: Draw = lambda width, height, palette: ""

    @classmethod
    def saying(cls, text: str, id: str | None = None) -> Self:
        drawing = cls(id)
        drawing.say(text)
        return drawing

    def say(self, text: str) -> None:
        self.show(lambda _w, _h, _palette: Text(printable(text)))

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self.refresh(layout=True))

    def show(self, draw: Draw) -> None:
        self._draw = draw
        self.refresh(layout=True)

    def render(self) -> RenderableType:
        return self._draw(*self.content_size, palette_of(self.app))


class Scroller(VerticalScroll):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "scroll_down", show=False),
        Binding("k", "scroll_up", show=False),
        Binding("g", "scroll_home", show=False),
        Binding("G", "scroll_end", show=False),
        Binding("space", "page_down", show=False),
    ]
