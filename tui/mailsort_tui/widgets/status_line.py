"""The headline above a pane, and the line above the footer: what has just happened, or how things stand."""

from rich.text import Text
from textual.timer import Timer

from mailsort.services.health import Health
from mailsort.text import printable
from mailsort.views.palette import Palette
from mailsort.views.status import headline_text, status_line
from mailsort_tui.session import DatabaseSession
from mailsort_tui.widgets.drawing import Drawing

_SAID_SECONDS = 6
_CHARACTERS_A_SECOND = 15


class StatusLine(Drawing):
    def __init__(self, session: DatabaseSession) -> None:
        super().__init__()
        self._session = session
        self._said = ""
        self._fading: Timer | None = None
        self._shown: object = None

    def on_mount(self) -> None:
        self._session.beat.subscribe(self, lambda _: self._update())
        self._session.said.subscribe(self, self._say)
        self._update()

    def _say(self, text: str) -> None:
        self._said = text
        if self._fading:
            self._fading.stop()
        seconds = max(_SAID_SECONDS, len(text) / _CHARACTERS_A_SECOND)
        self._fading = self.set_timer(seconds, lambda: self._say("")) if text else None
        self._update()

    def _update(self) -> None:
        session = self._session
        state = (self._said, session.trouble, bool(session.writes), session.held_up, session.status)
        if state != self._shown:
            self._shown = state
            self.show(lambda _w, _h, palette: self._line(palette))

    def _line(self, palette: Palette) -> Text:
        session = self._session
        if session.trouble:
            return Text(printable(session.trouble), palette.spam)
        if session.writes:
            return Text(
                "Waiting for the database, which is busy…" if session.held_up else "Saving…", palette.muted
            )
        if self._said:
            return Text(printable(self._said), palette.accent)
        return (
            status_line(session.status, palette)
            if session.status
            else Text("Opening the database…", palette.muted)
        )


class Headline(Drawing):
    """Is it working, and must I do anything?"""

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__()
        self.add_class("answer")
        self._session = session
        self._health: Health | None = None

    def on_mount(self) -> None:
        self._session.beat.subscribe(self, lambda _: self._update())
        self._update()

    def _update(self) -> None:
        if (status := self._session.status) and status.health != self._health:
            health = self._health = status.health
            self.show(lambda _w, _h, palette: headline_text(health, palette))
