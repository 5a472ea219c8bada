"""A widget that shows something from the database, and keeps up with it."""

from textual.css.query import NoMatches
from textual.widget import Widget
from textual.worker import Worker

from mailsort.errors import MailsortError
from mailsort_tui.session import DatabaseSession


class Live(Widget):
    def __init__(self, session: DatabaseSession, id: str | None = None) -> None:
        super().__init__(id=id)
        self.session = session
        self._generation = 0
        self._loader: Worker[None] | None = None

    async def load(self) -> None:
        """Ask the session, and show the answer. It may be cancelled at any `await`."""
        raise NotImplementedError

    def on_mount(self) -> None:
        self.session.beat.subscribe(self, lambda _: self._catch_up())

    def on_show(self) -> None:
        self._catch_up()

    @property
    def in_view(self) -> bool:
        return all(node.display for node in self.ancestors_with_self)

    def _catch_up(self) -> None:
        # A load under way is left to finish, or a busy agent would keep anything from ever being shown.
        if self._generation != self.session.generation and (not self._loader or self._loader.is_finished):
            self.reload()

    def reload(self) -> None:
        """Load afresh, now or when it next comes into view."""
        if self._loader:
            self._loader.cancel()
        self._generation = 0
        if self.session.status and self.in_view:
            self._generation = self.session.generation
            self._loader = self.run_worker(self._load_or_complain)

    async def _load_or_complain(self) -> None:
        try:
            await self.load()
        except MailsortError as error:
            self.session.complain(error)
        except NoMatches:
            # As a screen closes, its widgets go before their workers are cancelled.
            if not self._pruning:
                raise
