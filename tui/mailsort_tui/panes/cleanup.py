"""Clean-up: go down the groups that fill the Inbox, choose for each, review the plan, and run it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from functools import partial
from typing import ClassVar, TypeVar

from rich.text import Text
from textual import work
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal

from mailsort import clock
from mailsort.errors import MailsortError, UsageError
from mailsort.services.cleanup import ARCHIVE, SPAM, CleanupPlan, plan_cleanup, start_cleanup
from mailsort.services.cleanup_choices import Choices, filing_folder, suggested_folder
from mailsort.services.filing import ordinary_folders
from mailsort.services.jobs import JobState
from mailsort.services.rules import keep_as_rules
from mailsort.services.survey import Group, Suggestion, groups_of, survey_accounts
from mailsort.services.undo import WhichMoves, undo_moves
from mailsort.services.unsubscribe import way_out
from mailsort.services.workspace import Workspace
from mailsort.settings.rules import Rule
from mailsort.store.batches import Batch
from mailsort.store.moves import Purpose
from mailsort.terms import DAY
from mailsort.text import counted
from mailsort.views.cells import mail_text
from mailsort.views.cleanup import choices_line, group_sender, not_surveyed_line, survey_headline
from mailsort.views.palette import Palette
from mailsort_tui.dialogs.cleanup import plan_dialog, unsubscribe_dialog
from mailsort_tui.dialogs.question import Dialog
from mailsort_tui.keys import key
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets.batch_progress import LoneCycles, latest_batch, progress_line, verb_of
from mailsort_tui.widgets.drawing import LOADING, Drawing
from mailsort_tui.widgets.group_list import GroupList, GroupMail
from mailsort_tui.widgets.live import Live

Answer = TypeVar("Answer")

_EMPTY = "The Inbox is empty\nThere is nothing to clean up."
_HINT = "Choose for each group, or take its suggestion with y. Nothing moves before r."
_SHOWN_INSIDE = 500


class CleanupPane(Live):
    DEFAULT_CSS = """
    CleanupPane #progress { height: 1; padding: 0 1; }
    CleanupPane.-inside GroupList, CleanupPane GroupMail { display: none; }
    CleanupPane.-inside GroupMail { display: block; }
    .-wide CleanupPane GroupMail, .-wide CleanupPane.-inside GroupList { display: block; }
    CleanupPane GroupList { width: 3fr; }
    CleanupPane GroupMail { width: 2fr; }
    """
    SCOPED_CSS = False
    BINDINGS: ClassVar[list[BindingType]] = [
        key("a", f"choose({ARCHIVE!r})", "Archive", "Plan to archive the group"),
        key("f", "file", "File", "Plan to move the group to a folder"),
        key("s", f"choose({SPAM!r})", "Junk", "Plan to move the group to Spam; it teaches nothing"),
        key("n", "choose(None)", "Keep", "Keep the group in the Inbox"),
        key("x", "unsubscribe", "Unsubscribe", "Leave the sender's list, after asking, and plan to archive"),
        key("y", "accept", "Suggested", "Take the suggestion for the group", show=False),
        key(
            "Y", "accept_all", "All suggested", "Take every suggestion, but unsubscribe from none", show=False
        ),
        key("o", "older", "Older than", "Plan to archive old mail in the other groups", show=False),
        key("enter", "inside(True)", "Look", "Look inside the group"),
        key("escape", "inside(False)", "Back", "Go back to the groups"),
        key("r", "review", "Run", "Review the plan, and then run it"),
        key("u", "undo", "Undo", "Put the latest clean-up back", show=False),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        self._choices = Choices()
        self._groups, self._mail = GroupList(self._choices).add_class("home"), GroupMail()
        self._progress = Drawing("progress")
        self._own_folders: dict[str, list[str]] = {}
        self._batch: tuple[Batch, JobState] | None = None
        self._reading: JobState | None = JobState(0, 0, [])
        """How far the survey has come, while it lasts."""
        self._cycles = LoneCycles(session)

    def compose(self) -> ComposeResult:
        yield Drawing("inbox-count").add_class("answer")
        yield self._progress
        yield Horizontal(self._groups, self._mail)

    def on_mount(self) -> None:
        self._progress.show(self._draw_progress)
        self.session.beat.subscribe(self, lambda _: self._keep_going())

    def on_show(self) -> None:
        self._survey()

    def _keep_going(self) -> None:
        self._progress.refresh()
        if self._batch:
            self._cycles.see_to(self._batch[0])

    async def load(self) -> None:
        def read(
            workspace: Workspace,
        ) -> tuple[list[Group], dict[str, list[str]], tuple[Batch, JobState] | None]:
            store, accounts = workspace.store, workspace.settings.accounts
            with store.snapshot():
                mail = (each for name in accounts for each in store.survey.mail(name))
                folders = {name: ordinary_folders(store, name) for name in accounts}
                return groups_of(store, workspace.settings, mail), folders, latest_batch(workspace)

        groups, self._own_folders, self._batch = await self.session.ask(Lane.ANALYSIS, read)
        self._groups.several_accounts = len(self._own_folders) > 1
        # While the survey grows, the largest group changes, and the cursor should stay at the top.
        at_top = self._groups.cursor == 0 and not self._choices.folders
        self._groups.show(groups, LOADING if self._reading else _EMPTY, anew=at_top)
        self.query_one("#inbox-count", Drawing).say(survey_headline(groups))
        self._progress.refresh()

    def _draw_progress(self, width: int, height: int, palette: Palette) -> Text:
        batch, state = self._batch or (None, None)
        if self._reading and self._reading.total:
            return progress_line("Reading headers", self._reading, width, palette)
        if batch and state and batch.left:
            return progress_line(verb_of(batch), state, width, palette)
        if planned := choices_line(self._choices, self._groups.rows):
            return mail_text(f"{planned} r reviews it.", palette.accent)
        if batch and batch.moved and batch.purpose is Purpose.CLEANUP:
            return Text(
                f"Clean-up {batch.id} moved {counted(batch.moved, 'message')}. u takes it back.", palette.ham
            )
        return Text(_HINT, palette.muted)

    async def _ask_server(self, request: Callable[[Workspace], Answer]) -> Answer | None:
        """None if it failed, which the person is told."""
        try:
            return await self.session.ask(Lane.SERVER, request)
        except MailsortError as error:
            self.session.complain(error)
            return None
        finally:
            self._reading = None

    def _note_reading(self, done: int, total: int) -> None:
        """Called on the server's lane."""
        if not self.is_attached:
            raise asyncio.CancelledError  # or quitting would wait for the whole survey
        self._reading = JobState(done, total, [])

    @work(exclusive=True, group="survey")
    async def _survey(self) -> None:
        not_surveyed = await self._ask_server(
            lambda w: survey_accounts(w.store, list(w.settings.accounts.values()), self._note_reading)
        )
        if not_surveyed:
            self.session.said.publish(not_surveyed_line(not_surveyed))
        self.reload()

    def on_listing_moved(self) -> None:
        if self._groups.current is not self._mail.group:
            self._mail.group = self._groups.current
            self._look_inside(self._groups.current)

    @work(exclusive=True, group="inside")
    async def _look_inside(self, group: Group | None) -> None:
        mail = []
        with suppress(MailsortError):  # the list of groups tells of it
            if group:
                mail = await self.session.ask(
                    Lane.EVIDENCE, lambda w: w.store.survey.newest_of(*group.key, _SHOWN_INSIDE)
                )
        self._mail.border_title = mail_text(group_sender(group)) if group else ""
        self._mail.show(mail, "", anew=not self._mail.has_focus)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "inside" or parameters[0] != self.has_class("-inside")

    def action_inside(self, inside: bool) -> None:
        self.set_class(inside, "-inside")
        self._groups.set_class(not inside, "home")
        self._mail.set_class(inside, "home")
        self.screen.set_focus(self._mail if inside else self._groups)
        self.refresh_bindings()

    def _choose(self, group: Group, folder: str | None) -> None:
        self._choices.folders[group.key] = folder
        if self._groups.current and self._groups.current.key == group.key:
            self._groups.action_step(1)
        if self.has_class("-inside"):
            self.action_inside(False)
        self._show_choices()

    def _show_choices(self) -> None:
        self._groups.refresh()
        self._progress.refresh()

    def action_choose(self, folder: str | None) -> None:
        if group := self._groups.current:
            self._choose(group, folder)

    def action_file(self) -> None:
        if group := self._groups.current:
            own = self._own_folders[group.newest.account]
            lines = [f"Move the mail of {group_sender(group)} to this folder. A new one is created."]
            lines += [f" Yours: {', '.join(own)}"] if own else []
            choose = partial(self._choose, group)
            offered = filing_folder(group, own)
            self.app.push_screen(
                Dialog("File", lines, "plans it", lambda name: name and choose(name), offered)
            )

    def action_accept(self) -> None:
        if (group := self._groups.current) and group.suggestion is Suggestion.UNSUBSCRIBE:
            self.action_unsubscribe()
        elif group:
            self._choose(group, suggested_folder(group, self._own_folders[group.newest.account]))

    def action_accept_all(self) -> None:
        for group in self._groups.rows:
            if folder := suggested_folder(group, self._own_folders[group.newest.account]):
                self._choices.folders.setdefault(group.key, folder)
        self._show_choices()

    def action_older(self) -> None:
        def choose(days: str) -> None:
            if days and not (days.isdecimal() and len(days) < 6):
                self.session.complain(UsageError("Give a number of days, such as 365."))
                return
            self._choices.archive_before = clock.now() - int(days) * DAY if days else None
            self._show_choices()

        lines = [
            "In the groups without a choice, archive mail older than this many days. Empty turns that off."
        ]
        self.app.push_screen(Dialog("Old mail", lines, "plans it", choose, "365"))

    def action_unsubscribe(self) -> None:
        if group := self._groups.current:
            self._offer_way_out(group)

    @work(exclusive=True, group="question")
    async def _offer_way_out(self, group: Group) -> None:
        account, sender, _ = group.key
        way = await self._ask_server(lambda w: way_out(w.filter, w.settings.accounts[account], sender))
        if way and self.screen.is_active:
            archive = partial(self._choose, group, self._choices.folders.get(group.key) or ARCHIVE)
            self.app.push_screen(unsubscribe_dialog(self.app, self.session, way, archive))

    def action_review(self) -> None:
        self._cycles.allow_again()
        self._review(deepcopy(self._choices))

    @work(exclusive=True, group="question")
    async def _review(self, choices: Choices) -> None:
        plan = await self._ask_server(
            lambda w: plan_cleanup(
                w.store, list(w.settings.accounts.values()), choices.folder_for, self._note_reading
            )
        )
        if plan and not plan.items:
            self.session.said.publish("Nothing is planned that could move. Press a, f or s on a group.")
        elif plan and self.screen.is_active:
            rules = choices.rules(plan)
            self.app.push_screen(
                plan_dialog(plan, len(rules), lambda keep: self._run(plan, rules if keep else []))
            )

    def _run(self, plan: CleanupPlan, rules: list[Rule]) -> None:
        def start(workspace: Workspace) -> None:
            start_cleanup(workspace.store, workspace.settings, plan)
            if rules:
                keep_as_rules(workspace.settings.path, rules)

        def started(_: None) -> str:
            self._choices.clear_moves()
            return f"Added {counted(len(rules), 'rule')}." if rules else "It goes on even if you quit."

        self.session.write(start, started)

    def action_undo(self) -> None:
        batch = self._batch and self._batch[0]
        if not (batch and batch.purpose is Purpose.CLEANUP):
            self.session.said.publish(
                "There is no clean-up to take back. `mailsort undo --batch` takes an older one."
            )
            return

        def put_back(_: str) -> None:
            self.session.write(
                lambda workspace: undo_moves(workspace.filter, WhichMoves(batch=batch.id)),
                lambda done: f"Putting back {counted(len(done.cleaned_up), 'message')}.",
            )

        lines = [f"Put the {counted(batch.moved, 'message')} of clean-up {batch.id} back? Any rules stay."]
        self.app.push_screen(Dialog("Undo", lines, "puts them back", put_back))
