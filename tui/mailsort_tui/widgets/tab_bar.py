"""The row of tabs, and under it the row of the open tab's pages."""

from collections.abc import Mapping, Sequence

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widgets import Label


class _Link(Label):
    def __init__(self, text: str, page: str) -> None:
        super().__init__(text, name=page)

    async def on_click(self) -> None:
        await self.run_action(f"screen.page({self.name!r})")


class TabBar(Vertical):
    def __init__(self, tabs: Mapping[str, Sequence[str]]) -> None:
        """`tabs` has the titles of each tab's pages."""
        super().__init__()
        self._links = [
            _Link(f"[b]{key}[/] {tab}", pages[0]) for key, (tab, pages) in enumerate(tabs.items(), 1)
        ]
        self._rows = [
            Horizontal(
                *(_Link(page, page) for page in pages),
                Label(f"press {key} for the next page" if len(pages) > 1 else "", classes="hint"),
                classes="pages",
            )
            for key, pages in enumerate(tabs.values(), 1)
        ]
        self._pages = list(tabs.values())

    def compose(self) -> ComposeResult:
        yield Horizontal(Label("mailsort", id="brand"), *self._links, id="tabs")
        yield from self._rows

    def point_at(self, page: str) -> None:
        for tab, row, pages in zip(self._links, self._rows, self._pages, strict=True):
            tab.set_class(page in pages, "-active")
            row.display = page in pages and len(pages) > 1
            for link in row.query(_Link):
                link.set_class(link.name == page, "-active")
