"""The report, as `mailsort report` prints it."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from mailsort import clock
from mailsort.services.report import make_report
from mailsort.services.unsubscribe import junk_from_now_on
from mailsort.terms import DAY
from mailsort.text import counted
from mailsort.views.report import ReportView
from mailsort_tui.keys import key
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets.drawing import Drawing, Scroller
from mailsort_tui.widgets.live import Live


class ReportPane(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("v", "period", "Period", "Report on 7 days, 30 days or 24 hours"),
        key("s", "junk", "Junk them", "Junk the bulk mail of those who write on after you unsubscribed"),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._days = [7, 30, 1]
        self._still_writing: list[str] = []

    def compose(self) -> ComposeResult:
        with Scroller(classes="home"):
            yield Drawing()

    async def load(self) -> None:
        now, days = clock.now(), self._days[0]
        report = await self.session.ask(
            Lane.ANALYSIS,
            lambda workspace: make_report(
                workspace.store, now - days * DAY, now, settings=workspace.settings
            ),
        )
        self.query_one(Drawing).show(lambda _w, _h, palette: ReportView(report, palette))
        self._still_writing = report.still_writing
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "junk" or bool(self._still_writing)

    def action_junk(self) -> None:
        senders = self._still_writing
        self.session.write(
            lambda workspace: junk_from_now_on(workspace.store, workspace.settings, senders),
            lambda _: f"Bulk mail from {counted(len(senders), 'sender')} now goes to Spam, by rule.",
        )

    def action_period(self) -> None:
        self._days.append(self._days.pop(0))
        self.reload()
