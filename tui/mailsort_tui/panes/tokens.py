"""What the model knows about tokens, and which messages taught it."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Container, Horizontal
from textual.widgets import Input, Select

from mailsort.scoring.method import Clue
from mailsort.services.vocabulary import LISTED_AT_MOST, look_up, strongest, teachers
from mailsort.services.workspace import Workspace
from mailsort.views.cells import clue_bar, mail_text, token_cell
from mailsort.views.palette import Palette
from mailsort.views.wording import score_text
from mailsort_tui.keys import key
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets import message_list as columns
from mailsort_tui.widgets.drawing import Drawing
from mailsort_tui.widgets.inputs import Chooser, SearchBox
from mailsort_tui.widgets.listing import Column, Listing
from mailsort_tui.widgets.live import Live
from mailsort_tui.widgets.message_list import MessageList

_SIDES = {"spam": "Signs of spam", "ham": "Signs of good"}
_UNKNOWN = "No such token has been learned\nA token that was never seen counts for neither side."
_NONE_YET = "No token tells good mail from spam yet\nThat takes some of each kind of your own mail."


def _says(clue: Clue, palette: Palette) -> Text:
    if not clue.used:
        return Text("unused", palette.muted)
    return Text("spam" if clue.probability > 0.5 else "good", palette.leaning(clue.probability))


_COLUMNS: Sequence[Column[Clue]] = (
    Column("Token", lambda clue, palette: token_cell(clue.token, palette), share=1),
    Column("Sign", _says, 6),
    Column("f(w)", lambda clue, _: Text(score_text(clue.probability)), 5),
    Column("", lambda clue, palette: clue_bar(clue, 12, palette), 12),
    Column("Spam", lambda clue, _: Text(f"{clue.spam:,}"), 6, right=True),
    Column("Good", lambda clue, _: Text(f"{clue.ham:,}"), 6, right=True),
)


class _TokenList(Listing[Clue]):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("enter", "teachers", "Messages", "Go to the messages that taught the token")
    ]

    def action_teachers(self) -> None:
        if self.rows:
            self.screen.focus_next()


class _Teachers(Live):
    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session, "teachers")
        self._list = MessageList(
            session, (columns.TIME, columns.SENDER, columns.SUBJECT, columns.LABEL), "taught"
        )
        self._token: str | None = None
        self._shown_token: str | None = None

    def compose(self) -> ComposeResult:
        yield self._list

    def follow(self, token: str | None) -> None:
        if token != self._token:
            self._token = token
            self.reload()

    async def load(self) -> None:
        if (token := self._token) is None:
            return
        rows = await self.session.ask(Lane.EVIDENCE, lambda workspace: teachers(workspace.store, token))
        which = f"The newest {LISTED_AT_MOST}" if len(rows) == LISTED_AT_MOST else "Messages"
        self._list.border_title = Text.assemble(f"{which} that taught ", mail_text(token, "italic"))
        self._list.show(rows, "No message holds it any more", anew=token != self._shown_token)
        self._shown_token = token


class TokensPane(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("slash", "search", "Look up", "Look up a token"),
        key("v", "other_side", "Other side", "List the signs of spam, or of good mail"),
        key("escape", "back", "Back", "Go back to the tokens, then to the strongest", show=False),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._list = _TokenList(_COLUMNS, lambda clue: clue.token, "token-list").add_class("home")
        self._shown_query: tuple[str, str] | None = None

    def compose(self) -> ComposeResult:
        yield Drawing.saying(
            "What your own mail has taught: the words and facts that tell spam apart."
        ).add_class("answer")
        with Horizontal(classes="bar"):
            yield SearchBox("/ Look up a token")
            yield Chooser(_SIDES, "side")
        with Container(classes="split"):
            yield self._list
            yield _Teachers(self.session)

    async def load(self) -> None:
        query = text, side = self.query_one(SearchBox).value.strip(), self.query_one(Chooser).chosen

        def find(workspace: Workspace) -> list[Clue]:
            return (
                look_up(workspace.filter, text)
                if text
                else strongest(workspace.filter, spammy=side == "spam")
            )

        clues = await self.session.ask(Lane.ANALYSIS, find)
        self._list.border_title = (
            "Matching tokens"
            if text
            else f"The strongest signs of {'spam' if side == 'spam' else 'good mail'}"
        )
        self._list.show(clues, _UNKNOWN if text else _NONE_YET, anew=query != self._shown_query)
        self._shown_query = query

    @on(Input.Changed)
    @on(Select.Changed)
    def _ask_again(self) -> None:
        self.reload()

    def on_listing_moved(self) -> None:
        self.set_class(not self._list.rows, "-empty")
        self.query_one(_Teachers).follow(self._list.current.token if self._list.current else None)

    def action_search(self) -> None:
        self.screen.set_focus(self.query_one(SearchBox))

    def action_other_side(self) -> None:
        self.query_one(SearchBox).clear()
        self.query_one(Chooser).step()

    def action_back(self) -> None:
        if self._list.has_focus:
            self.query_one(SearchBox).clear()
        self._list.focus()
