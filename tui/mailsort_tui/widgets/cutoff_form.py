"""The form in which q and the cutoffs are tried before they are saved."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widgets import Button, Input, Label

from mailsort.errors import UsageError
from mailsort.services.cutoffs import ADJUSTABLE, CutoffTrial, adjusted
from mailsort.settings.scoring import Scoring
from mailsort.text import printable
from mailsort.views.status import changes
from mailsort_tui.session import DatabaseSession
from mailsort_tui.widgets.drawing import Drawing

_SAVED = "Saved. It applies to new mail; nothing already sorted is moved."


class CutoffForm(Vertical):
    def __init__(self, session: DatabaseSession) -> None:
        super().__init__()
        self.border_title = "What if"
        self._session = session
        self._fields = {name: Input(id=name, compact=True, max_length=24) for name in ADJUSTABLE}
        self._saved: Scoring | None = None
        self._problem = ""

    def compose(self) -> ComposeResult:
        for name, field in self._fields.items():
            yield Horizontal(Label(name), field, classes="field")
        yield Drawing("outcome")
        yield Button("Save to the config", compact=True, variant="primary", disabled=True)

    def draft(self, saved: Scoring) -> Scoring:
        """The settings as typed, or as saved if that is unfit. Untouched fields follow the config."""
        for name, field in self._fields.items():
            if self._saved is None or field.value == str(getattr(self._saved, name)):
                field.value = str(getattr(saved, name))
            field.disabled = saved.method != "fisher"
        self._saved, self._problem = saved, ""
        if saved.method != "fisher":
            self._problem = f"These apply to the fisher method only, and {saved.method} is in use."
            return saved
        try:
            return adjusted(saved, {name: field.value for name, field in self._fields.items()})
        except UsageError as error:
            self._problem = str(error)
            return saved

    def show(self, trial: CutoffTrial) -> None:
        problem, edited = printable(self._problem), trial.scoring != self._saved
        self.query_one(Button).disabled = not edited
        self.border_subtitle = "not saved" if edited else ""
        self.query_one(Drawing).show(
            lambda _w, _h, palette: (
                Text(problem, palette.unsure) if problem else changes(trial, edited, palette)
            )
        )

    def save(self) -> None:
        if self._saved is None:
            return
        draft = self.draft(self._saved)
        if self._problem or draft == self._saved:
            self._session.said.publish(f"Nothing was saved: {self._problem or 'no value has been changed.'}")
        else:
            self._session.write(lambda workspace: workspace.save_cutoffs(draft), lambda _: _SAVED)

    def discard(self) -> None:
        if self._saved:
            for name, field in self._fields.items():
                field.value = str(getattr(self._saved, name))
