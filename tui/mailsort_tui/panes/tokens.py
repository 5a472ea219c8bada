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
from mailsort.views.clues import ClueWords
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
_UNKNOWN = "Nothing like it has been learned\nA word that was never seen counts for neither side."
_NONE_YET = "Nothing tells good mail from spam yet\nThat takes some of each kind of your own mail."
_WORDS = ClueWords()


def _says(clue: Clue, palette: Palette) -> Text:
    if not clue.used:
        return Text("unused", palette.muted)
    return Text("spam" if clue.probability > 0.5 else "good", palette.leaning(clue.probability))


_COUNTS: Sequence[Column[Clue]] = (
    Column("Sign of", _says, 7),
    Column("", lambda clue, palette: clue_bar(clue, 12, palette), 12),
    Column("In spam", lambda clue, _: Text(f"{clue.spam:,}"), 7, right=True),
    Column("In good", lambda clue, _: Text(f"{clue.ham:,}"), 7, right=True),
)
_PLAIN = (Column[Clue]("Clue", lambda clue, _: mail_text(_WORDS(clue.token)), share=1), *_COUNTS)
_EXACT = (
    Column[Clue]("Token", lambda clue, palette: token_cell(clue.token, palette), share=1),
    Column[Clue]("f(w)", lambda clue, _: Text(score_text(clue.probability)), 5),
    *_COUNTS,
)


class _TokenList(Listing[Clue]):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("enter", "teachers", "Messages", "Go to the messages that taught the clue")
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
        self._list.border_title = Text.assemble(f"{which} with the clue: ", mail_text(_WORDS(token)))
        self._list.show(rows, "No message holds it any more", anew=token != self._shown_token)
        self._shown_token = token


class TokensPane(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("slash", "search", "Look up", "Look up a word"),
        key("v", "other_side", "Other side", "List the signs of spam, or of good mail"),
        key("x", "numbers", "Numbers", "Show the exact tokens, or a message's score"),
        key("escape", "back", "Back", "Go back to the clues, then to the strongest", show=False),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._list = _TokenList(_PLAIN, lambda clue: clue.token, "token-list").add_class("home")
        self._shown_query: tuple[str, str] | None = None

    def compose(self) -> ComposeResult:
        yield Drawing.saying(
            "What your own mail has taught: the words and facts that tell spam apart."
        ).add_class("answer")
        with Horizontal(classes="bar"):
            yield SearchBox("/ Look up a word")
            yield Chooser(_SIDES, "side")
        with Container(classes="split"):
            yield self._list
            yield _Teachers(self.session)

    async def load(self) -> None:
        query = text, side = self.query_one(SearchBox).value.strip(), self.query_one(Chooser).chosen

        def find(workspace: Workspace) -> list[Clue]:
            return (
                look_up(workspace.filter.model, text)
                if text
                else strongest(workspace.filter.model, spammy=side == "spam")
            )

        clues = await self.session.ask(Lane.ANALYSIS, find)
        if self._list.columns is _PLAIN:  # several tokens may read alike, and the strongest stands for them
            firsts = {_WORDS(clue.token): clue for clue in reversed(clues)}
            clues = [clue for clue in clues if firsts[_WORDS(clue.token)] is clue]
        self._list.border_title = (
            "Matching clues"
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

    def action_numbers(self) -> None:
        if not isinstance(self.screen.focused, MessageList):
            self._list.columns = _EXACT if self._list.columns is _PLAIN else _PLAIN
            self.reload()
        elif self.screen.focused.rows:
            self.post_message(MessageList.Opened(self.screen.focused, numbers=True))

    def action_other_side(self) -> None:
        self.query_one(SearchBox).clear()
        self.query_one(Chooser).step()

    def action_back(self) -> None:
        if self._list.has_focus:
            self.query_one(SearchBox).clear()
        self._list.focus()
