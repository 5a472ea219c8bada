"""The accounts: how each is doing, what is turned on for it, and adding and removing them."""

import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult, SuspendNotSupported
from textual.binding import BindingType

from mailsort.errors import MailsortError
from mailsort.services.accounts import AccountSummary, list_accounts, remove_account, setup_command
from mailsort.services.filing import records
from mailsort.services.rescue import preview_rescue
from mailsort.services.workspace import Workspace
from mailsort.settings.schema import Account
from mailsort.text import counted
from mailsort.views.accounts import removal_lines
from mailsort.views.cells import mail_text
from mailsort.views.filing import rescue_preview
from mailsort.views.palette import Palette
from mailsort.views.rules import SCREENER
from mailsort.views.status import account_details, account_state
from mailsort_tui.dialogs.filing import FilingScreen
from mailsort_tui.dialogs.question import Dialog
from mailsort_tui.keys import key
from mailsort_tui.session import DatabaseSession, Lane
from mailsort_tui.widgets.drawing import Drawing
from mailsort_tui.widgets.listing import Column, Listing
from mailsort_tui.widgets.live import Live
from mailsort_tui.widgets.status_line import Headline

_NONE_YET = "No account yet\nPress + to add one."
_DIGESTS = ("weekly", "daily", "off")
_RESCUE = (
    "New mail that your provider puts in Spam is judged too. Good mail goes to the Inbox if that is sure, "
    "and to Unsure if it is likely. What you put in Spam stays there."
)


class AccountsPane(Live):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("plus", "add", "Add", "Add or change an account, with `mailsort setup`"),
        key("minus", "remove", "Remove", "Remove the account, and if you wish its data"),
        key("b", "rescue", "Rescue", "Bring good mail out of Spam from now on, or stop that"),
        key("f", "filing", "Filing", "Choose the folders that good mail is filed into"),
        key("w", "screener", "Screener", "Have mail from new senders wait in Unsure, or stop that"),
        key("m", "digest", "Digest", "Get the report in your Inbox weekly, daily or never"),
        key("p", "pause", "Pause", "Pause the sorting of all accounts, or resume it", show=False),
    ]

    def __init__(self, session: DatabaseSession) -> None:
        super().__init__(session)
        columns: Sequence[Column[AccountSummary]] = (
            Column("Account", lambda account, _: mail_text(account.name, "bold"), share=2),
            Column("Mailbox", lambda account, _: mail_text(account.username), share=3),
            Column("State", self._state, share=2),
        )
        self._list = Listing(columns, lambda account: account.name, "account-list").add_class("home")
        self._list.border_title = "Accounts"
        self._details = Drawing("account-details")

    def compose(self) -> ComposeResult:
        yield Headline(self.session)
        yield self._list
        yield self._details

    def on_mount(self) -> None:
        self.session.beat.subscribe(self._details, lambda _: self._list.refresh())

    def _state(self, account: AccountSummary, palette: Palette) -> Text:
        assert self.session.status
        return account_state(account, self.session.status.health, palette)

    @property
    def _account(self) -> Account | None:
        """The one under the cursor, if it is in the config."""
        current, status = self._list.current, self.session.status
        return status.settings.accounts.get(current.name) if current and status else None

    async def load(self) -> None:
        found = await self.session.ask(Lane.ANALYSIS, lambda workspace: list_accounts(workspace.settings))
        self._list.show(found, _NONE_YET)

    async def on_listing_moved(self) -> None:
        self.refresh_bindings()
        self._details.display = bool(self._list.rows)
        if (current := self._list.current) and (status := self.session.status):
            try:
                folders = await self.session.ask(
                    Lane.EVIDENCE, lambda workspace: records(workspace.store, current.name)
                )
            except MailsortError:
                folders = []
            self._details.border_title = mail_text(current.name)
            self._details.show(lambda _w, _h, palette: account_details(current, status, folders, palette))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("rescue", "filing", "screener", "digest"):
            return self._account is not None
        return action != "remove" or self._list.current is not None

    def _configure(self, account: Account, values: dict[str, object], said: str) -> None:
        self.session.write(
            lambda workspace: workspace.configure(("accounts", account.name), values), lambda _: said
        )

    def action_add(self) -> None:
        if not self.session.status:
            return
        # Ctrl-C is for set-up. Left to asyncio, it would end the TUI too.
        usual = signal.signal(signal.SIGINT, lambda *_: None)
        try:
            with self.app.suspend(), suppress(EOFError):
                print("Ctrl+C goes back.", flush=True)
                subprocess.run(setup_command(self.session.status.settings), check=False)
                input("\nPress Enter to go back. ")
        except SuspendNotSupported:
            self.session.said.publish("Run `mailsort setup` in another terminal.")
        finally:
            signal.signal(signal.SIGINT, usual)

    def action_remove(self) -> None:
        if (account := self._list.current) is None:
            return

        def remove(typed: str) -> None:
            purge = typed == account.name
            if not purge and (typed or not account.configured):
                self.session.said.publish("That is not the account's name, so nothing was removed.")
                return
            self.session.write(
                lambda workspace: remove_account(workspace.settings, account.name, purge),
                lambda done: " ".join(removal_lines(done)),
            )

        leaving = "mailsort stops sorting it, and forgets how to sign in. " if account.configured else ""
        lines = [
            f"{leaving}Its mail on the server stays as it is.",
            "",
            f"To erase and unlearn its {counted(account.messages, 'message')} here, first type its name.",
        ]
        self.app.push_screen(Dialog(f"Remove {account.name}", lines, "removes it", remove, typed=""))

    async def action_rescue(self) -> None:
        if (account := self._account) is None:
            return
        if account.rescue:
            self._configure(account, {"rescue": False}, "Rescue is off.")
            return
        try:
            found = await self.session.ask(
                Lane.ANALYSIS, lambda workspace: preview_rescue(workspace.filter, account.name)
            )
        except MailsortError as error:
            self.session.complain(error)
            return
        self.app.push_screen(
            Dialog(
                f"Rescue in {account.name}",
                [_RESCUE, "", *rescue_preview(found)],
                "turns it on",
                lambda _: self._configure(account, {"rescue": True}, "Rescue is on, for new mail."),
            )
        )

    def action_filing(self) -> None:
        if account := self._account:
            self.app.push_screen(FilingScreen(self.session, account))

    def action_screener(self) -> None:
        if (account := self._account) is None:
            return

        def switch(_: str = "") -> None:
            said = f"The screener is {'off' if account.screen else 'on'}."
            self._configure(account, {"screen": not account.screen}, said)

        if account.screen:
            switch()
        else:
            self.app.push_screen(Dialog(f"Screener in {account.name}", [SCREENER], "turns it on", switch))

    def action_digest(self) -> None:
        """Asked first, since the agent would at once add a message to the Inbox."""
        if (account := self._account) is None:
            return

        def save(typed: str) -> None:
            if (wanted := typed.lower()) in _DIGESTS:
                self._configure(account, {"digest": wanted}, f"The digest is {wanted}.")
            else:
                self.session.said.publish(f"That is not weekly, daily or off, so it stays {account.digest}.")

        lines = [
            f"The report, as a message in your Inbox. It is {account.digest} now.",
            "Type weekly, daily or off.",
        ]
        offered = "weekly" if account.digest == "off" else account.digest
        self.app.push_screen(Dialog(f"Digest in {account.name}", lines, "saves", save, typed=offered))

    def action_pause(self) -> None:
        self.session.write(
            Workspace.toggle_pause, lambda paused: "Paused." if paused else "Sorting new mail again."
        )
