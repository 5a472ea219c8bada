"""Writing a rule, with a preview on the person's own mail that follows each key."""

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

from rich.console import Group
from rich.text import Text
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.suggester import SuggestFromList
from textual.widgets import Input, Label

from mailsort.errors import MailsortError
from mailsort.services.rules import RuleDraft, draft_from_message, remove_rule
from mailsort.services.workspace import Workspace
from mailsort.settings.checks import BadValueError
from mailsort.settings.rules import Rule
from mailsort.settings.schema import Settings
from mailsort.terms import Kind
from mailsort.text import printable
from mailsort.views.cells import mail_text
from mailsort.views.rules import missing_text, numbered_text, preview_lines
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets.drawing import Drawing
from mailsort_tui.widgets.inputs import Chooser

if TYPE_CHECKING:
    from mailsort.services.rule_preview import RecentMail

_FIELDS = {"sender": "From", "sent_to": "Sent to", "list_id": "List", "subject": "Subject has"}
_LABELS = {"from": "From", "sent_to": "Sent to", "list": "List", "subject": "Subject", "to": "The folder"}
_ANY = "any"


async def open_rule_for(app: App[Any], session: DatabaseSession, message: int) -> None:
    await open_rule_dialog(app, session, lambda w: draft_from_message(w.store, w.settings, message))


async def open_rule_dialog(
    app: App[Any],
    session: DatabaseSession,
    make_draft: Callable[[Workspace], RuleDraft],
    replaces: Rule | None = None,
) -> None:
    screen = app.screen
    try:
        settings, draft = await session.ask(Lane.EVIDENCE, lambda w: (w.settings, make_draft(w)))
    except MailsortError as error:
        session.complain(error)
        return
    if screen.is_active:  # a held key asks more than once
        app.push_screen(RuleDialog(session, settings, draft, replaces))


async def look_at(settings: Settings, account: str | None) -> list["RecentMail"]:
    def look() -> list["RecentMail"]:
        from mailsort.services.rule_preview import recent_mail  # the IMAP client is slow to import

        return [recent_mail(settings, a) for a in settings.accounts.values() if account in (None, a.name)]

    return await asyncio.to_thread(look)


class RuleDialog(ModalScreen[None]):
    AUTO_FOCUS = "#to"
    DEFAULT_CSS = """
    RuleDialog {
        align: center middle;
        background: $background 70%;

        .box {
            width: 80;
            max-width: 100%;
            height: auto;
            max-height: 100%;
            padding: 1 2;
            background: $background;
            border: round $primary;
            border-title-style: bold;
        }
        .field { height: 1; }
        .field > Label { width: 13; color: $foreground 70%; }
        .field > Input, .field SelectCurrent { width: 1fr; padding: 0 1; background: $surface; }
        .field > Input:focus, .field Chooser:focus > SelectCurrent { background: $panel; }
        Drawing { height: auto; min-height: 7; margin-top: 1; }
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss"),
        Binding("up", "app.focus_previous"),
        Binding("down", "app.focus_next"),
    ]

    def __init__(
        self, session: DatabaseSession, settings: Settings, draft: RuleDraft, replaces: Rule | None
    ) -> None:
        super().__init__()
        self._session, self._settings, self._draft, self._replaces = session, settings, draft, replaces
        self._recent: list[RecentMail] | None = None
        self._offers_folder = False

    def compose(self) -> ComposeResult:
        draft = self._draft
        with Vertical(classes="box") as box:
            box.border_title = "Change the rule" if self._replaces else "Mail like this goes there"
            box.border_subtitle = "enter saves, tab goes on, esc cancels"
            for name, label in _FIELDS.items():
                text = printable(getattr(draft.match, name) or "")
                yield Horizontal(
                    Label(label), Input(text, compact=True, max_length=320, id=name), classes="field"
                )
            yield Horizontal(
                Label("Kind"), Chooser({kind: kind for kind in (_ANY, *Kind)}, "kind"), classes="field"
            )
            folders = SuggestFromList([*map(printable, draft.folders), "INBOX", "Spam"], case_sensitive=False)
            to = Input(draft.to, "a folder, INBOX or Spam", suggester=folders, compact=True, id="to")
            yield Horizontal(Label("Goes to"), to, classes="field")
            yield Drawing()

    def on_mount(self) -> None:
        self.query_one(Chooser).value = self._draft.match.kind or _ANY
        self.run_worker(self._load())

    async def _load(self) -> None:
        try:
            self._recent = await look_at(self._settings, self._draft.account)
        except MailsortError as error:
            self._recent = []
            self._session.complain(error)
        self._show()

    def on_input_changed(self) -> None:
        self._show()

    def on_select_changed(self) -> None:
        self._show()

    def _rule(self) -> Rule | str:
        """Or what is wrong with it."""
        texts = {name: self.query_one(f"#{name}", Input).value.strip() or None for name in _FIELDS}
        kind, to = self.query_one(Chooser).chosen, self.query_one("#to", Input).value.strip()
        if not to or not (any(texts.values()) or kind != _ANY):
            return "Say which mail is meant, and where it goes."
        try:
            rule = Rule(
                **texts, kind=None if kind == _ANY else Kind(kind), to=to, account=self._draft.account
            )
            self._settings.check_rule(rule)
        except BadValueError as error:
            return f"{_LABELS.get(error.key, 'It')} {error.problem}."
        return rule

    def _show(self) -> None:
        rule, self._offers_folder = self._rule(), False
        if isinstance(rule, str) or self._recent is None:
            lines = [rule if isinstance(rule, str) else "Reading your latest mail …"]
        else:
            from mailsort.services.rule_preview import preview

            shown = preview(self._settings, rule, self._recent, self._draft.number)
            self._offers_folder = bool(shown.missing_in)
            lines = [f"{missing_text(shown)} Saving creates it."] * self._offers_folder
            lines += [f"The folder cannot be checked. {each.error}" for each in self._recent if each.error]
            lines += preview_lines(shown, examples=4)
        texts = [mail_text(line) if line.startswith(" ") else Text(printable(line)) for line in lines]
        self.query_one(Drawing).show(lambda _w, _h, _palette: Group(*texts))

    def on_input_submitted(self) -> None:
        rule, recent, create = self._rule(), self._recent or [], self._offers_folder
        if isinstance(rule, str) or not self.is_active:
            return

        def save(workspace: Workspace) -> str:
            from mailsort.services.rule_preview import add_rules

            [added] = add_rules(workspace.settings, [rule], recent, self._draft.number, create=create)
            if self._replaces and self._replaces != rule:
                remove_rule(workspace.settings.path, self._replaces)
            return printable(f"{numbered_text(added)}, for new mail")

        self.dismiss()
        self._session.write(save, str)
