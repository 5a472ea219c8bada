"""The decisions, newest first."""

import sys
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.widgets import Input, Select

from mailsort.services.log import LogEntry, entry, search
from mailsort.services.workspace import Workspace
from mailsort.store.browse import DecisionQuery
from mailsort.store.messages import KnownMessage
from mailsort.terms import Verdict
from mailsort.views.log import why_line
from mailsort.views.status import next_step
from mailsort.views.wording import VERDICT_WORDS
from mailsort_tui.keys import key
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets import message_list as columns
from mailsort_tui.widgets.drawing import Drawing
from mailsort_tui.widgets.evidence_panel import EvidencePanel
from mailsort_tui.widgets.inputs import Chooser, SearchBox
from mailsort_tui.widgets.listing import Listing
from mailsort_tui.widgets.live import Live
from mailsort_tui.widgets.message_list import MessageList
from mailsort_tui.widgets.status_line import Headline

PAGE = 300

_ALL_ACCOUNTS = {"": "All accounts"}
_COLUMNS = (
    columns.TIME,
    columns.ACCOUNT,
    columns.SENDER,
    columns.SUBJECT,
    columns.OUTCOME,
    columns.KIND,
    columns.LABEL,
)


class _WhyLine(Live):
    """Stands in for the evidence where the screen is too narrow for it."""

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session, "why")
        self._message: int | None = None

    def compose(self) -> ComposeResult:
        yield Drawing()

    def follow(self, message: int | None) -> None:
        if message != self._message:
            self._message = message
            self.reload()

    async def load(self) -> None:
        def read(workspace: Workspace) -> LogEntry | None:
            known = None if self._message is None else workspace.store.messages.get(self._message)
            return entry(workspace.store, known) if known else None

        found = await self.session.ask(Lane.EVIDENCE, read)
        self.query_one(Drawing).show(lambda _w, _h, palette: why_line(found, palette) if found else "")


class DecisionsPane(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("slash", "search", "Search", "Search by sender, subject or word"),
        key(
            "v", "step('verdict')", "Good or spam", "List only good mail, then unsure, then spam", show=False
        ),
        key("x", "numbers", "Numbers", "Show or hide the score, and the numbers behind it"),
        key("c", "step('account')", "Account", "List one account, then the next", show=False),
        key("escape", "list_all", "List all", "Clear the search and the filters", show=False),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._list = MessageList(session, _COLUMNS, "decision-list").add_class("home")
        self._list.border_title = "Mail"
        self._query = DecisionQuery()
        self._shown_query: DecisionQuery | None = None
        self._limit = PAGE

    def compose(self) -> ComposeResult:
        yield Headline(self.session)
        with Horizontal(classes="bar"):
            yield SearchBox("/ Search by sender, subject or word")
            yield Chooser({"": "All mail"} | {v.value: VERDICT_WORDS[v] for v in Verdict}, "verdict")
            yield Chooser(_ALL_ACCOUNTS, "account")
        with Horizontal(classes="split"):
            yield self._list
            yield EvidencePanel(self.session, tokens=5)
        yield _WhyLine(self.session)

    async def load(self) -> None:
        assert self.session.status
        accounts = self.session.status.settings.accounts
        self.query_one("#account", Chooser).offer(_ALL_ACCOUNTS | {name: name for name in accounts})
        query, limit = self._query, self._limit
        batches = await self.session.ask(
            Lane.LISTS, lambda workspace: workspace.browse.decisions(query, limit)
        )
        anew = query != self._shown_query
        rows: list[KnownMessage] = []
        while (batch := await self.session.ask(Lane.LISTS, lambda _: next(batches, None))) is not None:
            rows = rows + batch
            if anew and query.text:
                self._show(query, rows, "Searching…", has_more=True)
        if query.text and query == DecisionQuery(text=query.text) and len(rows) < limit:
            # Mail that was only learned from has no decision, but a person may look for it all the same.
            found = await self.session.ask(
                Lane.LISTS, lambda workspace: search(workspace.store, query.text, limit)
            )
            rows = [*rows, *(known for known in found if known.verdict is None)][:limit]
        empty = (
            "Nothing matches\nEsc lists everything again."
            if query != DecisionQuery()
            else next_step(self.session.status)
        )
        self._show(query, rows, empty, has_more=len(rows) == limit)

    def _show(
        self, query: DecisionQuery, rows: list[KnownMessage], when_empty: str, *, has_more: bool
    ) -> None:
        self._list.show(rows, when_empty, has_more=has_more, anew=query != self._shown_query)
        self._shown_query = query

    @on(Input.Changed)
    @on(Select.Changed)
    def _ask_again(self) -> None:
        account, verdict = (self.query_one(f"#{name}", Chooser).chosen for name in ("account", "verdict"))
        query = DecisionQuery(
            account or None, Verdict(verdict) if verdict else None, self.query_one(SearchBox).value.strip()
        )
        if query != self._query:
            self._query, self._limit = query, PAGE
            self.reload()

    def on_select_changed(self, event: Select.Changed) -> None:
        if event.select.has_focus:
            self._list.focus()

    def on_listing_moved(self) -> None:
        message = self._list.current.id if self._list.current else None
        self.query_one(EvidencePanel).follow(message)
        self.query_one(_WhyLine).follow(message)
        self.set_class(not self._list.rows, "-empty")

    def on_listing_wants_more(self, event: Listing.WantsMore) -> None:
        if event.everything or len(self._list.rows) == self._limit:
            self._limit = sys.maxsize if event.everything else 2 * self._limit
            self.reload()

    def action_numbers(self) -> None:
        if (panel := self.query_one(EvidencePanel)).display:
            panel.toggle_numbers()
        elif self._list.rows:
            self.post_message(MessageList.Opened(self._list, numbers=True))

    def action_search(self) -> None:
        self.screen.set_focus(self.query_one(SearchBox))

    def action_step(self, name: str) -> None:
        self.query_one(f"#{name}", Chooser).step()

    def action_list_all(self) -> None:
        self.query_one(SearchBox).clear()
        for chooser in self.query(Chooser):
            chooser.value = ""
        self._list.focus()
