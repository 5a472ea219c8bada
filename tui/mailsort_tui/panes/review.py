"""The mail that is worth a glance, answered with one key each."""

from dataclasses import replace

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container

from mailsort.services.review import Doubt, Queue
from mailsort.services.workspace import Workspace
from mailsort.store.messages import KnownMessage
from mailsort.terms import Label
from mailsort.text import counted
from mailsort.views.palette import Palette
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets import message_list as columns
from mailsort_tui.widgets.drawing import Drawing
from mailsort_tui.widgets.evidence_panel import EvidencePanel
from mailsort_tui.widgets.listing import Column
from mailsort_tui.widgets.live import Live
from mailsort_tui.widgets.message_list import MessageList

_NOTHING = """Nothing to review
This lists what waits in Unsure, mail in Spam that the model calls ham,
and labels that the rest of what was learned contradicts."""
_NAMES = {Doubt.UNSURE: "in Unsure", Doubt.HAM_IN_SPAM: "ham in Spam", Doubt.CONTRADICTED: "contradicted"}


class _QueueList(MessageList):
    """A marked message leaves at once, so that the next key goes to the next message."""

    def __init__(self, session: DatabaseSession, pane: Live) -> None:
        why = Column[KnownMessage]("Why", self._why, 12)
        super().__init__(
            session, (why, columns.TIME, columns.SENDER, columns.SUBJECT, columns.LABEL), "queue"
        )
        self._pane = pane
        self._being_marked: set[int] = set()
        self.queue = Queue([], {}, 0)

    def _why(self, known: KnownMessage, palette: Palette) -> Text:
        doubt = self.queue.doubts[known.id]
        styles = {Doubt.UNSURE: palette.unsure, Doubt.HAM_IN_SPAM: palette.ham}
        return Text(_NAMES[doubt], styles.get(doubt, palette.accent))

    def show_queue(self, queue: Queue) -> None:
        self.queue = queue
        left = [known for known in queue.messages if known.id not in self._being_marked]
        self.border_title = (
            f"Review · {counted(queue.unchecked, 'label')} to check" if queue.unchecked else "Review"
        )
        self.show(left, "Checking the labels…" if queue.unchecked else _NOTHING)

    def mark(self, messages: list[int], label: Label) -> None:
        def saved_or_failed() -> None:
            self._being_marked.difference_update(messages)
            self._pane.reload()

        self._being_marked.update(messages)
        self.show_queue(replace(self.queue, messages=list(self.rows)))
        self._session.write(lambda workspace: workspace.mark(messages, label), saved_or_failed)


class ReviewPane(Live):
    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._list = _QueueList(session, self).add_class("home")

    def compose(self) -> ComposeResult:
        yield Drawing("question")
        with Container(classes="split"):
            yield self._list
            yield EvidencePanel(self.session, tokens=5, text_first=True)

    async def load(self) -> None:
        while self.in_view:
            queue = await self.session.ask(Lane.ANALYSIS, Workspace.review)
            self._list.show_queue(queue)
            if not queue.unchecked:
                return
        self.call_later(self.reload)

    def on_listing_moved(self) -> None:
        current = self._list.current
        self.query_one(EvidencePanel).follow(current.id if current else None)
        self.set_class(current is None, "-empty")
        doubt = self._list.queue.doubts[current.id].value if current else ""
        self.query_one("#question", Drawing).show(
            lambda _w, _h, palette: Text.assemble(
                doubt, (" Spam (s) or not (n)?" if doubt else "", palette.muted)
            )
        )
