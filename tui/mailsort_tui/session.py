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
from mailsort.review.desk import Desk, Pulse
from mailsort.review.live_settings import LiveSettings
from mailsort.settings.schema import Settings
from mailsort.text import printable

Answer = TypeVar("Answer")

_PATIENCE_SECONDS = 2


class Lane(Enum):
    """Each has a thread and a connection of its own, so that slow work never holds up quick work."""

    LISTS = auto()
    EVIDENCE = auto()
    SURVEYS = auto()
    WRITES = auto()


class Session:
    def __init__(self, app: App[None], settings: Settings) -> None:
        self._app = app
        self._live = LiveSettings(settings)
        self._threads = {lane: ThreadPoolExecutor(1, lane.name.lower()) for lane in Lane}
        self._desks: dict[Lane, Desk] = {}
        self._opening = threading.Lock()
        self._closed = False
        self.pulse: Pulse | None = None
        self.generation = 0
        """Grows whenever the database or the config has changed."""
        self.trouble: str | None = None
        """Why the database cannot be read."""
        self.writes: deque[float] = deque()
        """When each write that has not ended was asked for."""
        self.beat = Signal[None](app, "beat")
        """Published after each pulse and each write."""
        self.said = Signal[str](app, "said")

    @property
    def held_up(self) -> bool:
        return bool(self.writes) and time.monotonic() - self.writes[0] > _PATIENCE_SECONDS

    def ask(self, lane: Lane, request: Callable[[Desk], Answer]) -> asyncio.Future[Answer]:
        if self._closed:  # Textual cancels its workers only after the app has unmounted
            raise asyncio.CancelledError
        return asyncio.wrap_future(self._threads[lane].submit(lambda: request(self._desk(lane))))

    def _desk(self, lane: Lane) -> Desk:
        if lane not in self._desks:
            with self._opening:  # the first may have to create the database
                self._desks[lane] = Desk(self._live)
        return self._desks[lane]

    async def take_pulse(self) -> None:
        try:
            pulse = await self.ask(Lane.LISTS, Desk.pulse)
        except MailsortError as error:
            self.trouble = str(error)
        else:
            last = None if self.trouble else self.pulse
            if last is None or last.version != pulse.version or last.settings is not pulse.settings:
                self.generation += 1
            self.pulse, self.trouble = pulse, None
        self.beat.publish(None)

    def write(self, request: Callable[[Desk], str], then: Callable[[], object] = lambda: None) -> None:
        """Writes happen in the order asked, even after quitting. `then` follows, whatever the outcome."""
        answer = asyncio.shield(self.ask(Lane.WRITES, request))
        self.writes.append(time.monotonic())

        async def report() -> None:
            try:
                self.said.publish(await answer)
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
            thread.submit(self._close_desk, lane)
            thread.shutdown(wait=False)

    def _close_desk(self, lane: Lane) -> None:
        if lane in self._desks:
            self._desks.pop(lane).store.close()
