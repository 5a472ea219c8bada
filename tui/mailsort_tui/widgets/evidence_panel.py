"""One message's evidence, in a frame that scrolls."""

from rich.text import Text
from textual.app import ComposeResult

from mailsort.errors import UsageError
from mailsort.services.evidence import Evidence, evidence_for_known
from mailsort.text import printable
from mailsort.views.evidence import EvidenceView
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets.drawing import Drawing, Scroller
from mailsort_tui.widgets.live import Live


class EvidencePanel(Live):
    def __init__(
        self, session: DatabaseSession, tokens: int, *, text_first: bool = False, can_focus: bool = False
    ) -> None:
        super().__init__(session)
        self.border_title = "Why"
        self._tokens = tokens
        self._text_first = text_first
        self._can_focus = can_focus
        self._numbers = False
        self._wanted: int | None = None
        self.evidence: Evidence | None = None

    def compose(self) -> ComposeResult:
        with Scroller(can_focus=self._can_focus):
            yield Drawing()

    @property
    def shown(self) -> int | None:
        return self.evidence.known.id if self.evidence and self.evidence.known else None

    def follow(self, message: int | None) -> None:
        if message != self._wanted:
            self._wanted = message
            self.reload()

    def toggle_numbers(self) -> None:
        self._numbers = not self._numbers
        self._draw()

    async def load(self) -> None:
        message = self._wanted
        if message is None:
            self._say("")
            return
        try:
            evidence = await self.session.ask(
                Lane.EVIDENCE, lambda workspace: evidence_for_known(workspace.filter, message)
            )
        except UsageError as error:
            self._say(str(error))
            return
        if message != self.shown:
            self.query_one(Scroller).scroll_home(animate=False)
        if evidence != self.evidence:
            self.evidence = evidence
            self._draw()

    def _say(self, text: str) -> None:
        self.evidence = None
        self.query_one(Drawing).show(lambda _w, _h, palette: Text(printable(text), palette.muted))

    def _draw(self) -> None:
        if evidence := self.evidence:
            tokens = None if self._numbers and self._can_focus else self._tokens
            text_first = self._text_first and not self._numbers
            self.query_one(Drawing).show(
                lambda _w, _h, palette: EvidenceView(
                    evidence, palette, tokens, text_first, self._numbers, "The key x"
                )
            )
