"""The way from the screens to the database. Every request runs on another thread."""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from enum import Enum, auto
from typing import TypeVar

from textual.app import App
from textual.signal import Signal

from mailsort.errors import MailsortError
from mailsort.services.workspace import Workspace, WorkspaceStatus
from mailsort.settings.live import LiveSettings
from mailsort.settings.schema import Settings
from mailsort.text import printable

Answer = TypeVar("Answer")

_PATIENCE_SECONDS = 2


class Lane(Enum):
    """Each has a thread and a connection of its own, so that slow work never holds up quick work."""

    LISTS = auto()
    EVIDENCE = auto()
    ANALYSIS = auto()
    WRITES = auto()
    SERVER = auto()
    """For what waits on the network."""


class DatabaseSession:
    def __init__(self, app: App[None], settings: Settings) -> None:
        self._app = app
        self._live = LiveSettings(settings)
        self._threads = {lane: ThreadPoolExecutor(1, lane.name.lower()) for lane in Lane}
        self._workspaces: dict[Lane, Workspace] = {}
        self._opening = threading.Lock()
        self._closed = False
        self.status: WorkspaceStatus | None = None
        self.generation = 0
        """Grows whenever the database or the config has changed."""
        self.trouble: str | None = None
        """Why the database cannot be read."""
        self.writes: deque[float] = deque()
        """When each write that has not ended was asked for."""
        self.beat = Signal[None](app, "beat")
        """Published after each status and each write."""
        self.said = Signal[str](app, "said")

    @property
    def held_up(self) -> bool:
        return bool(self.writes) and time.monotonic() - self.writes[0] > _PATIENCE_SECONDS

    @property
    def agent_running(self) -> bool:
        return bool(self.status and self.status.health.agent_running)

    def ask(self, lane: Lane, request: Callable[[Workspace], Answer]) -> asyncio.Future[Answer]:
        if self._closed:  # Textual cancels its workers only after the app has unmounted
            raise asyncio.CancelledError
        return asyncio.wrap_future(self._threads[lane].submit(lambda: request(self._workspace(lane))))

    def _workspace(self, lane: Lane) -> Workspace:
        if lane not in self._workspaces:
            with self._opening:  # the first may have to create the database
                self._workspaces[lane] = Workspace(self._live)
        return self._workspaces[lane]

    async def take_status(self) -> None:
        try:
            status = await self.ask(Lane.LISTS, Workspace.status)
        except MailsortError as error:
            self.trouble = str(error)
        else:
            last = None if self.trouble else self.status
            if last is None or last.version != status.version or last.settings is not status.settings:
                self.generation += 1
            self.status, self.trouble = status, None
        self.beat.publish(None)

    def write(
        self,
        request: Callable[[Workspace], Answer],
        word: Callable[[Answer], str],
        then: Callable[[], object] = lambda: None,
    ) -> None:
        """Writes happen in the order asked, even after quitting. `then` follows, whatever the outcome."""
        answer = asyncio.shield(self.ask(Lane.WRITES, request))
        self.writes.append(time.monotonic())

        async def report() -> None:
            try:
                self.said.publish(word(await answer))
            except MailsortError as error:
                self.complain(error, "Nothing was changed")
            self.writes.popleft()
            self.generation += 1
            then()
            self.beat.publish(None)

        self._app.run_worker(report())

    def complain(self, error: MailsortError, title: str = "") -> None:
        self._app.clear_notifications()
        self._app.notify(printable(str(error)), title=title, severity="error", timeout=10, markup=False)

    def close(self) -> None:
        self._closed = True
        for lane, thread in self._threads.items():
            thread.submit(self._close_workspace, lane)
            thread.shutdown(wait=False)

    def _close_workspace(self, lane: Lane) -> None:
        if lane in self._workspaces:
            self._workspaces.pop(lane).store.close()
