"""A table whose columns share the width. It draws only the rows in view, however many it holds."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size, Spacing
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from mailsort.views.cells import fit
from mailsort.views.palette import Palette
from mailsort_tui.keys import key
from mailsort_tui.themes import palette_of
from mailsort_tui.widgets.drawing import LOADING

Row = TypeVar("Row")

GUTTER = 2
_ROOMY = 90


@dataclass(frozen=True)
class Column(Generic[Row]):
    title: str
    cell: Callable[[Row, Palette], Text]
    width: int = 0
    share: int = 0
    """Its part of the width that the fixed columns leave."""
    right: bool = False
    from_width: int = 0
    """It is left out of a narrower table."""
    uncut: Callable[[Row], bool] | None = None
    """Whether this row's cell may take room from the next column."""


class Listing(ScrollView, Generic[Row], can_focus=True):
    COMPONENT_CLASSES: ClassVar[set[str]] = {"listing--cursor"}
    BINDINGS: ClassVar[list[BindingType]] = [
        key("j,down", "step(1)", "Down", "Go down", show=False),
        key("k,up", "step(-1)", "Up", "Go up", show=False),
        key("g,home", "first", "Top", "Go to the top", show=False),
        key("G,end", "last", "Bottom", "Go to the bottom", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
    ]

    class Moved(Message):
        """The cursor is on another row, or the rows have changed."""

    class WantsMore(Message):
        def __init__(self, everything: bool) -> None:
            super().__init__()
            self.everything = everything

    def __init__(self, columns: Sequence[Column[Row]], identify: Callable[[Row], Hashable], id: str) -> None:
        super().__init__(id=id)
        self.columns = columns
        self._identify = identify
        self.rows: Sequence[Row] = ()
        self.cursor = 0
        self._has_more = False
        self._going_to_end = False
        self._when_empty = LOADING

    @property
    def current(self) -> Row | None:
        return self.rows[self.cursor] if self.rows else None

    def show(
        self, rows: Sequence[Row], when_empty: str, *, has_more: bool = False, anew: bool = False
    ) -> None:
        """The cursor stays on its row unless `anew`, so that a key never hits mail that has just arrived."""
        was, kept = self.cursor, None if anew or not self.rows else self._identify(self.rows[self.cursor])
        cursor = next((at for at, row in enumerate(rows) if self._identify(row) == kept), 0 if anew else was)
        cursor_in_view = anew or self.scroll_y <= was < self.scroll_y + self._page
        self.rows, self._when_empty, self._has_more = rows, when_empty, has_more
        self.virtual_size = Size(0, len(rows) + 1)
        self._place_cursor(len(rows) if self._going_to_end else cursor)
        if cursor_in_view or self._going_to_end:
            self.call_after_refresh(self._reveal_cursor)
        self._going_to_end &= has_more

    def go_to(self, cursor: int) -> None:
        self._going_to_end = False
        self._place_cursor(cursor)
        self._reveal_cursor()

    def _place_cursor(self, cursor: int) -> None:
        self.cursor = max(min(cursor, len(self.rows) - 1), 0)
        more = "+" if self._has_more else ""
        self.border_subtitle = f"{self.cursor + 1:,} of {len(self.rows):,}{more}" if self.rows else ""
        self.refresh()
        self.post_message(self.Moved())

    def _reveal_cursor(self) -> None:
        row = Region(0, self.cursor + 1, 1, 1)
        self.scroll_to_region(row, spacing=Spacing(top=1), animate=False, force=True, immediate=True)

    @property
    def _page(self) -> int:
        return max(self.size.height - 1, 1)

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        if self._has_more and new_value + 2 * self._page > len(self.rows):
            self.post_message(self.WantsMore(everything=False))

    def action_step(self, rows: int) -> None:
        self.go_to(self.cursor + rows)

    def action_page(self, pages: int) -> None:
        self.go_to(self.cursor + pages * self._page)

    def action_first(self) -> None:
        self.go_to(0)

    def action_last(self) -> None:
        self.go_to(len(self.rows))
        if self._has_more:
            self._going_to_end = True
            self.post_message(self.WantsMore(everything=True))

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is not None and offset.y and (at := self.scroll_offset.y + offset.y - 1) < len(self.rows):
            self.go_to(at)
            self.clicked(event, offset.x)

    def clicked(self, event: events.Click, x: int) -> None:
        """The row under the cursor was clicked."""

    def is_picked(self, row: Row) -> bool:
        return False

    def render_line(self, y: int) -> Strip:
        palette, style = palette_of(self.app), self.rich_style
        width, at = self.scrollable_content_region.width, self.scroll_offset.y + y - 1
        if not self.rows:
            line = self._empty_line(y, width, palette)
        elif y == 0:
            line = self._line(
                " " * GUTTER, lambda column: Text(column.title, palette.muted + Style(bold=True))
            )
        elif at < len(self.rows):
            row, here = self.rows[at], at == self.cursor
            gutter = Text(("▌" if here else " ") + ("●" if self.is_picked(row) else " "), palette.accent)
            line = self._line(gutter, lambda column: column.cell(row, palette), row)
            if here:
                cursor = self.get_component_rich_style("listing--cursor")
                style += Style(bgcolor=cursor.bgcolor, reverse=cursor.reverse)
        else:
            line = Text()
        return Strip(line.render(self.app.console)).apply_style(style).adjust_cell_length(width, style)

    def _line(self, gutter: Text | str, cell: Callable[[Column[Row]], Text], row: Row | None = None) -> Text:
        width = self.scrollable_content_region.width
        columns = [column for column in self.columns if width >= column.from_width]
        gap = 2 if width >= _ROOMY else 1
        free = width - GUTTER - sum(column.width + gap for column in columns)
        shares = sum(column.share for column in columns)
        line = Text.assemble(gutter)
        rooms = [max(column.width + free * column.share // shares, 1) for column in columns]
        for at, column in enumerate(columns):
            text = cell(column)
            if row is not None and column.uncut and column.uncut(row):
                taken = max(min(text.cell_len + 1 - rooms[at], rooms[at + 1] - 1), 0)
                rooms[at : at + 2] = rooms[at] + taken, rooms[at + 1] - taken
            line.append_text(fit(text, rooms[at], right=column.right)).append(" " * gap)
        return line

    def _empty_line(self, y: int, width: int, palette: Palette) -> Text:
        """A heading and its advice, in the middle."""
        heading, _, advice = self._when_empty.partition("\n")
        text = Text.assemble((heading, "bold"), (advice and f"\n\n{advice}", palette.muted))
        text.highlight_regex("`[^`]+`", palette.accent)
        lines = text.wrap(self.app.console, max(width - 4, 10))
        at = y - max(self.size.height - len(lines), 0) // 2
        line = lines[at] if 0 <= at < len(lines) else Text()
        line.rstrip()
        return Text.assemble(" " * ((width - line.cell_len) // 2), line)
