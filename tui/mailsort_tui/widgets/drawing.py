"""A widget that is drawn by a function of its size and the theme."""

from collections.abc import Callable

from rich.console import RenderableType
from textual.widget import Widget

from mailsort.views.palette import Palette
from mailsort_tui.themes import palette_of

Draw = Callable[[int, int, Palette], RenderableType]


class Drawing(Widget):
    def __init__(self, id: str | None = None, title: str = "") -> None:
        super().__init__(id=id)
        self.border_title = title
        self._draw: Draw = lambda width, height, palette: ""

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self.refresh(layout=True))

    def show(self, draw: Draw) -> None:
        self._draw = draw
        self.refresh(layout=True)

    def render(self) -> RenderableType:
        return self._draw(*self.content_size, palette_of(self.app))
