"""The screen with the tabs."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Container, Horizontal
from textual.screen import Screen
from textual.widgets import Footer, Label, Tab, Tabs

from mailsort.errors import MailsortError
from mailsort.learning.alarm import Alarm
from mailsort.text import counted
from mailsort.views.health import cause, lessons, symptom
from mailsort_tui.dialogs.question import Dialog, sender_dialog
from mailsort_tui.keys import key
from mailsort_tui.panes.accounts import AccountsPane
from mailsort_tui.panes.decisions import DecisionsPane
from mailsort_tui.panes.overview import OverviewPane
from mailsort_tui.panes.report import ReportPane
from mailsort_tui.panes.review import ReviewPane
from mailsort_tui.panes.senders import SendersPane
from mailsort_tui.panes.tokens import TokensPane
from mailsort_tui.screens.evidence import EvidenceScreen
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets.live import Live
from mailsort_tui.widgets.message_list import MessageList
from mailsort_tui.widgets.status_line import StatusLine

_PANES: dict[str, type[Live]] = {
    "decisions": DecisionsPane,
    "review": ReviewPane,
    "tokens": TokensPane,
    "overview": OverviewPane,
    "report": ReportPane,
    "senders": SendersPane,
    "accounts": AccountsPane,
}


class MainScreen(Screen[None]):
    AUTO_FOCUS = "MessageList"
    BINDINGS: ClassVar[list[BindingType]] = [
        key("1", "tab('decisions')", "Decisions", "List the decisions", show=False),
        key("2", "tab('review')", "Review", "Work through the doubtful mail", show=False),
        key("3", "tab('tokens')", "Tokens", "Look up tokens, or list the strongest", show=False),
        key("4", "tab('overview')", "Overview", "See the charts, and try cutoffs", show=False),
        key("5", "tab('report')", "Report", "Sum up what was moved, and what needs your eye", show=False),
        key("6", "tab('senders')", "Senders", "Allow and block senders", show=False),
        key(
            "7",
            "tab('accounts')",
            "Accounts",
            "Add and remove accounts; rescue, filing and the digest",
            show=False,
        ),
        key(
            "L",
            "take_back_lessons",
            "Take back lessons",
            "Take back the lessons that the alarm blames",
            show=False,
        ),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__()
        self._session = session

    def compose(self) -> ComposeResult:
        with Horizontal(id="top"):
            yield Label("mailsort", id="brand")
            tabs = Tabs(*(Tab(f"[dim]{n}[/] {name.title()}", id=name) for n, name in enumerate(_PANES, 1)))
            tabs.can_focus = False
            yield tabs
        yield Container(DecisionsPane(self._session).add_class("pane"), id="panes")
        yield StatusLine(self._session)
        yield Footer(compact=True)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "take_back_lessons":
            return self._curable_alarm is not None
        return self.is_mounted  # a key typed ahead can arrive before the widgets

    @property
    def _curable_alarm(self) -> Alarm | None:
        alarm = self._session.status.health.alarm if self._session.status else None
        return alarm if alarm and alarm.lessons else None

    def action_take_back_lessons(self) -> None:
        if not (alarm := self._curable_alarm):
            return

        def take_back(_: str) -> None:
            self._session.write(
                lambda workspace: workspace.take_back_lessons(alarm),
                lambda count: f"Took back {counted(count, 'lesson')}.",
            )

        lines = [
            f"{symptom(alarm).capitalize()}. {cause(alarm)}",
            "",
            f"Take back {lessons(alarm)}? No mail moves. Those that mattered come back as questions.",
        ]
        self.app.push_screen(Dialog("Sorting has got worse", lines, "takes them back", take_back))

    async def action_tab(self, name: str) -> None:
        """A pane is built when it is first wanted, so that the first screen comes sooner."""
        panes, kind = self.query_one("#panes"), _PANES[name]
        with self.app.batch_update():
            if not panes.query_children(kind):
                await panes.mount(kind(self._session).add_class("pane"))
            for pane in panes.children:
                pane.display = isinstance(pane, kind)
            self.set_focus(panes.query_one(kind).query(".home").first())
        self.query_one(Tabs).active = name

    def on_message_list_opened(self, event: MessageList.Opened) -> None:
        if self.is_active:  # a held key asks more than once
            self.app.push_screen(EvidenceScreen(self._session, event.listing, numbers=event.numbers))

    async def on_message_list_listing_sender(self, event: MessageList.ListingSender) -> None:
        try:
            address = await self._session.ask(
                Lane.EVIDENCE, lambda workspace: workspace.store.messages.sender_address(event.message)
            )
        except MailsortError as error:
            self._session.complain(error)
            return
        if self.is_active:
            self.app.push_screen(sender_dialog(self._session, event.wanted, address))

    async def on_tabs_tab_activated(self, event: Tabs.TabActivated) -> None:
        name = event.tabs.active
        if not any(pane.display for pane in self.query(_PANES[name])):
            await self.action_tab(name)
