"""The person's rules in their order, and below them what single drags have set up."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType

from mailsort.errors import MailsortError, ServerError
from mailsort.services.rules import (
    ListedRule,
    category_rules,
    draft_from_rule,
    list_drags,
    list_rules,
    put_rules,
    remove_rule,
)
from mailsort.services.workspace import Workspace
from mailsort.settings.rules import Rule
from mailsort.settings.schema import Settings
from mailsort.text import counted, printable
from mailsort.views.cells import mail_text
from mailsort.views.rules import categories_question, match_text, numbered_text, preview_lines, rule_text
from mailsort_tui.dialogs.question import Dialog
from mailsort_tui.dialogs.rule import look_at, open_rule_dialog
from mailsort_tui.keys import key
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets.drawing import Drawing
from mailsort_tui.widgets.listing import Column, Listing
from mailsort_tui.widgets.live import Live

_NONE = """No rules yet
Press c to sort newsletters, receipts and notifications into folders,
+ to write a rule, or R on any message to make one from it."""

_COLUMNS: Sequence[Column[ListedRule]] = (
    Column("", lambda row, palette: Text(str(row.number or "drag"), palette.muted), 4, right=True),
    Column("Mail", lambda row, _: mail_text(match_text(row.rule)), share=3),
    Column("Goes to", lambda row, palette: mail_text(row.rule.to, palette.accent), share=1),
    Column(
        "Account", lambda row, palette: mail_text(row.rule.account or "all", palette.muted), 8, from_width=90
    ),
    Column("Matched", lambda row, _: Text(f"{row.matched:,}" if row.number else ""), 7, right=True),
)


class RulesPane(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("plus", "add", "Add", "Write a rule"),
        key("enter", "change", "Change", "Change the rule; of a drag, make a rule"),
        key("x,delete", "remove", "Remove", "Remove the rule"),
        key("K", "move(-1)", "Earlier", "Move the rule up: the first that matches wins"),
        key("J", "move(1)", "Later", "Move the rule down"),
        key("c", "categories", "Categories", "Sort newsletters, receipts and notifications into folders"),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._list = Listing(_COLUMNS, lambda row: row.rule, "rule-list").add_class("home")
        self._list.border_title = "Rules"

    def compose(self) -> ComposeResult:
        yield Drawing().add_class("answer")
        yield self._list

    async def load(self) -> None:
        rules, drags = await self.session.ask(
            Lane.ANALYSIS, lambda w: (list_rules(w.store, w.settings), list_drags(w.store, w.settings))
        )
        dragged = f" {counted(len(drags), 'sender')} filed by a drag; a drag back ends it." if drags else ""
        self.query_one(Drawing).say(f"{counted(len(rules), 'rule')}; the first that matches wins.{dragged}")
        self._list.show([*rules, *drags], _NONE)

    @property
    def _settings(self) -> Settings:
        assert self.session.status
        return self.session.status.settings

    def on_listing_moved(self) -> None:
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        row = self._list.current
        if action in ("remove", "move"):
            return bool(row and row.number)
        return bool(row if action == "change" else self.session.status)

    async def action_add(self) -> None:
        await self._edit(None)

    async def action_change(self) -> None:
        await self._edit(self._list.current)

    async def _edit(self, row: ListedRule | None) -> None:
        replaces = row.rule if row and row.number else None
        await open_rule_dialog(
            self.app, self.session, lambda w: draft_from_rule(w.store, w.settings, row), replaces
        )

    def action_remove(self) -> None:
        if row := self._list.current:
            said = printable(f"Removed: {rule_text(row.rule)}")

            def remove(_: str) -> None:
                self.session.write(lambda w: remove_rule(w.settings.path, row.rule), lambda _: said)

            self.app.push_screen(Dialog("Remove the rule", [rule_text(row.rule)], "removes it", remove))

    def action_move(self, places: int) -> None:
        def move(workspace: Workspace, rule: Rule) -> str:
            # The list may lag behind a held key, so the config is asked where the rule is now.
            rules = workspace.settings.rules
            if rule not in rules:
                return ""
            [moved] = put_rules(workspace.settings.path, [rule], max(rules.index(rule) + 1 + places, 1))
            return printable(numbered_text(moved))

        if row := self._list.current:
            self.session.write(lambda workspace: move(workspace, row.rule), str)

    def action_categories(self) -> None:
        self.session.said.publish("Reading your latest mail …")
        self.run_worker(self._offer_categories(), exclusive=True, group="categories")

    async def _offer_categories(self) -> None:
        from mailsort.services.rule_preview import add_rules, preview

        settings = self._settings
        try:
            recent = await look_at(settings, None)
            if not any(each.layout for each in recent):
                raise ServerError(str(recent[0].error) if recent else "There is no account yet.")
        except MailsortError as error:
            self.session.complain(error)
            return
        finally:
            self.session.said.publish("")
        offered = [
            rule for e in recent if e.layout for rule in category_rules(e.account.name, e.layout.ordinary)
        ]
        shown = [preview(settings, rule, recent, None) for rule in offered]
        examples = 2 if len(recent) == 1 else 0
        lines = [line for each in shown for line in (rule_text(each.rule), *preview_lines(each, examples))]

        def add(_: str) -> None:
            self.session.write(
                lambda workspace: add_rules(workspace.settings, offered, recent, None, create=True),
                lambda added: f"Added {counted(len(added), 'rule')}. Letters and codes stay in the Inbox.",
            )

        self.app.push_screen(Dialog("Categories", [*lines, "", categories_question(shown)], "adds them", add))
