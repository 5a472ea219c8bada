"""The screen with the tabs."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Container
from textual.screen import Screen
from textual.widgets import Footer

from mailsort.errors import MailsortError
from mailsort.learning.alarm import Alarm
from mailsort.services.large_drag import take_back_drag
from mailsort.text import counted
from mailsort.views.health import cause, lessons, symptom
from mailsort.views.large_drag import OFFER, taken_back, what_was_learned
from mailsort_tui.dialogs.flood import flood_dialog
from mailsort_tui.dialogs.question import Dialog, sender_dialog
from mailsort_tui.dialogs.rule import open_rule_for
from mailsort_tui.keys import MAKE_RULE, key
from mailsort_tui.screens.evidence import EvidenceScreen
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.tabs import PAGES, TABS
from mailsort_tui.widgets.message_list import MessageList
from mailsort_tui.widgets.status_line import StatusLine
from mailsort_tui.widgets.tab_bar import TabBar


class MainScreen(Screen[None]):
    AUTO_FOCUS = "MessageList"
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            key(str(number), f"tab({tab!r})", tab, ", then ".join(page.title for page in pages), show=False)
            for number, (tab, pages) in enumerate(TABS.items(), 1)
        ),
        MAKE_RULE,
        key(
            "L",
            "take_back_lessons",
            "Take back lessons",
            "Take back the lessons that the alarm blames",
            show=False,
        ),
        key("F", "flood", "Flood", "See what a flood of sign-ups may hide, and junk it", show=False),
        key("D", "take_back_drag", "Take back a drag", "Take back what a large drag taught", show=False),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__()
        self._session = session
        self._page = PAGES["Mail"]

    def compose(self) -> ComposeResult:
        yield TabBar({tab: [page.title for page in pages] for tab, pages in TABS.items()})
        yield Container(self._page.pane(self._session).add_class("pane"), id="panes")
        yield StatusLine(self._session)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self.query_one(TabBar).point_at(self._page.title)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "flood":
            return bool(self._session.status and self._session.status.health.flood)
        if action == "take_back_lessons":
            return self._curable_alarm is not None
        if action == "make_rule":
            return isinstance(self.focused, MessageList)
        if action == "take_back_drag":
            return bool(self._session.status and self._session.status.health.large_drag)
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
            f"{symptom(alarm)} {cause(alarm)}",
            "",
            f"Take back {lessons(alarm)}? No mail moves. Those that mattered come back as questions.",
        ]
        self.app.push_screen(Dialog("Sorting needs a look", lines, "takes them back", take_back))

    def action_take_back_drag(self) -> None:
        if not (drag := self._session.status and self._session.status.health.large_drag):
            return

        def take_back(_: str) -> None:
            self._session.write(lambda workspace: take_back_drag(workspace.filter, drag), taken_back)

        lines = [what_was_learned(drag), "", f"If you did not mean that, Enter {OFFER}"]
        self.app.push_screen(Dialog("A large drag", lines, "takes it back", take_back))

    def action_flood(self) -> None:
        if self._session.status and (flood := self._session.status.health.flood):
            self.app.push_screen(flood_dialog(self._session, flood))

    async def action_tab(self, tab: str) -> None:
        """Its first page, or the next if it is open."""
        pages = TABS[tab]
        at = pages.index(self._page) + 1 if self._page in pages else 0
        await self.action_page(pages[at % len(pages)].title)

    async def action_page(self, title: str) -> None:
        """A pane is built when it is first wanted, so that the first screen comes sooner."""
        self._page = PAGES[title]
        panes, kind = self.query_one("#panes"), self._page.pane
        with self.app.batch_update():
            if not panes.query_children(kind):
                await panes.mount(kind(self._session).add_class("pane"))
            for pane in panes.children:
                pane.display = isinstance(pane, kind)
            self.set_focus(panes.query_one(kind).query(".home").first())
            self.query_one(TabBar).point_at(title)

    async def action_make_rule(self) -> None:
        if isinstance(self.focused, MessageList) and (known := self.focused.current):
            await open_rule_for(self.app, self._session, known.id)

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
