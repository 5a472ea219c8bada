"""Charts of past decisions, and what other cutoffs would have made of them."""

from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, VerticalScroll

from mailsort.services.cutoffs import try_cutoffs
from mailsort.services.workspace import Workspace
from mailsort.views import charts
from mailsort.views.status import past_summary
from mailsort_tui.keys import key
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.themes import palette_of
from mailsort_tui.widgets.cutoff_form import CutoffForm
from mailsort_tui.widgets.drawing import LOADING, Drawing
from mailsort_tui.widgets.live import Live


class OverviewPane(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("x", "numbers", "Numbers", "Show or hide the scores, and the cutoffs that they are held to"),
        key("e", "edit", "Try cutoffs", "Try another q or cutoff on the past decisions"),
        key("ctrl+s", "save", "Save", "Save q and the cutoffs to the config"),
        key("escape", "discard", "Discard", "Go back to the saved q and cutoffs"),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._form = CutoffForm(session)

    def compose(self) -> ComposeResult:
        yield Drawing.saying(LOADING, "summary").add_class("answer")
        with VerticalScroll(classes="home"):
            with Horizontal(id="upper"):
                yield Drawing("plot", "Signs of good mail (H) against spam (S)")
                yield self._form
            with Horizontal(id="lower"):
                yield Drawing("volumes", "Mail by day, and how much you fixed")
                yield Drawing("histogram", "Scores, on a log scale")

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self.reload())

    async def load(self) -> None:
        assert self.session.status
        scoring = self._form.draft(self.session.status.settings.scoring)
        past = await self.session.ask(Lane.ANALYSIS, Workspace.past)
        result = await self.session.ask(Lane.ANALYSIS, lambda _: try_cutoffs(past.decisions, scoring))
        self._form.show(result)
        self.query_one("#summary", Drawing).say(past_summary(past))
        self.query_one("#volumes").border_subtitle = charts.legend(palette_of(self.app))
        self.query_one("#plot", Drawing).show(partial(charts.h_against_s, result))
        self.query_one("#volumes", Drawing).show(partial(charts.volumes, past))
        self.query_one("#histogram", Drawing).show(partial(charts.histogram, result))

    def on_input_changed(self) -> None:
        self.reload()

    def on_input_submitted(self) -> None:
        self.screen.focus_next("CutoffForm Input")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action == "numbers" or self.has_class("-numbers")

    def action_numbers(self) -> None:
        self.toggle_class("-numbers")
        self.refresh_bindings()

    def action_edit(self) -> None:
        self.screen.set_focus(self._form.query("Input").first())

    def action_save(self) -> None:
        self._form.save()
        self.query_one(".home").focus()

    def on_button_pressed(self) -> None:
        self.action_save()

    def action_discard(self) -> None:
        self._form.discard()
        self.query_one(".home").focus()
