"""The mail that is worth a glance, answered with one key each."""

from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Container

from mailsort.services.review import Queue
from mailsort.services.workspace import ToReview, Workspace
from mailsort.store.messages import KnownMessage
from mailsort.terms import Label
from mailsort.views.review import accepted, asking, kind_cell, review_headline
from mailsort_tui.keys import key
from mailsort_tui.session import Answer, DatabaseSession, Lane
from mailsort_tui.widgets import message_list as columns
from mailsort_tui.widgets.drawing import Drawing
from mailsort_tui.widgets.evidence_panel import EvidencePanel
from mailsort_tui.widgets.listing import Column
from mailsort_tui.widgets.live import Live
from mailsort_tui.widgets.message_list import MessageList

_NOTHING = """Nothing to review
This lists questions, likely good mail in Spam, what waits in Unsure,
and mail that seems to belong in one of your folders."""


class _ReviewList(MessageList):
    """An answered message leaves at once, so that the next key goes to the next message."""

    BINDINGS: ClassVar[list[BindingType]] = [key("f", "file", "File", "File it in the suggested folder")]

    def __init__(self, session: DatabaseSession, pane: Live) -> None:
        kind = Column[KnownMessage](
            "What", lambda known, palette: kind_cell(self.review, known.id, palette), 12
        )
        super().__init__(
            session, (kind, columns.TIME, columns.SENDER, columns.SUBJECT, columns.LABEL), "queue"
        )
        self.border_title = "Review"
        self._pane = pane
        self._being_answered: set[int] = set()
        self.review = ToReview([], Queue([], {}, {}), {}, {})

    def show_review(self, review: ToReview) -> None:
        left = [known for known in review.messages if known.id not in self._being_answered]
        self.review = replace(review, messages=left)
        self.show(left, _NOTHING)

    def mark(self, messages: list[int], label: Label) -> None:
        super().mark(self.review.queue.settled_by(messages), label)

    def answer(
        self, messages: list[int], request: Callable[[Workspace], Answer], word: Callable[[Answer], str]
    ) -> None:
        def saved_or_failed() -> None:
            self._being_answered.difference_update(messages)
            self._pane.reload()

        self._being_answered.update(messages)
        self.show_review(self.review)
        self._session.write(request, word, saved_or_failed)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self._to_file()) if action == "file" else super().check_action(action, parameters)

    def _to_file(self) -> list[int]:
        return [message for message in self.chosen() if message in self.review.suggestions]

    def action_file(self) -> None:
        messages = self._to_file()
        self.action_drop_picks()
        self.answer(
            messages,
            lambda workspace: workspace.accept_suggestions(messages),
            lambda folders: accepted(folders, self._session.agent_running),
        )


class ReviewPane(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("x", "numbers", "Numbers", "Show or hide the score, and the numbers behind it")
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._list = _ReviewList(session, self).add_class("home")

    def compose(self) -> ComposeResult:
        yield Drawing("headline").add_class("answer")
        yield Drawing("question")
        with Container(classes="split"):
            yield self._list
            yield EvidencePanel(self.session, tokens=5, text_first=True)

    async def load(self) -> None:
        self._list.show_review(await self.session.ask(Lane.ANALYSIS, Workspace.review))

    def on_listing_moved(self) -> None:
        current, review = self._list.current, self._list.review
        self.query_one(EvidencePanel).follow(current.id if current else None)
        self.set_class(current is None, "-empty")
        self.query_one("#headline", Drawing).say(review_headline(review))
        self.query_one("#question", Drawing).show(
            lambda _w, _h, palette: asking(review, current.id, palette) if current else ""
        )
        self.refresh_bindings()

    def action_numbers(self) -> None:
        self.query_one(EvidencePanel).toggle_numbers()
