"""The survey's groups, and the mail inside one."""

from rich.style import Style
from rich.text import Text

from mailsort.services.cleanup import ARCHIVE, SPAM
from mailsort.services.cleanup_choices import Choices
from mailsort.services.survey import Group
from mailsort.store.survey import SurveyedMail
from mailsort.views.cells import bar, mail_text, sender_name, subject_cell
from mailsort.views.cleanup import age, day, group_sender, size_text
from mailsort.views.palette import Palette
from mailsort_tui.widgets.listing import Column, Listing


class GroupList(Listing[Group]):
    def __init__(self, choices: Choices) -> None:
        columns: list[Column[Group]] = [
            Column("Mail", lambda group, _: Text(f"{group.messages:,}"), 6, right=True),
            Column("Unread", _unread, 10),
            Column("Sender or list", self._sender, share=1),
            Column("Kind", lambda group, palette: Text(group.newest.kind, palette.muted), 12),
            Column("Oldest", lambda group, palette: Text(age(group.oldest_at), palette.muted), 6, right=True),
            Column(
                "Size",
                lambda group, palette: Text(size_text(group.size), palette.muted),
                6,
                right=True,
                from_width=90,
            ),
            Column("Plan", self._plan, 12),
        ]
        super().__init__(columns, lambda group: group.key, "groups")
        self.border_title = "What fills the Inbox"
        self.several_accounts = False
        self._choices = choices

    def is_picked(self, row: Group) -> bool:
        return bool(self._choices.folders.get(row.key))

    def _sender(self, group: Group, palette: Palette) -> Text:
        account = f" in {group.newest.account}" if self.several_accounts else ""
        left = " (left)" if group.unsubscribed else ""
        return mail_text(group_sender(group)).append_text(mail_text(account + left, palette.muted))

    def _plan(self, group: Group, palette: Palette) -> Text:
        if group.key not in self._choices.folders:
            return Text(f"{group.suggestion}?", palette.muted)
        folder = self._choices.folders[group.key]
        styles = {None: palette.ham, SPAM: palette.spam, ARCHIVE: palette.accent}
        return mail_text(
            f"→ {folder}" if folder else "✓ keep", styles.get(folder, palette.unsure) + Style(bold=True)
        )


def _unread(group: Group, palette: Palette) -> Text:
    share = group.unread / group.messages
    style = palette.unsure if group.mostly_unread else palette.muted
    return bar(share, 5, style if share else palette.faint, palette).append(f"{share:5.0%}", style)


class GroupMail(Listing[SurveyedMail]):
    def __init__(self) -> None:
        columns: list[Column[SurveyedMail]] = [
            Column("Received", lambda mail, palette: Text(day(mail.received_at), palette.muted), 10),
            Column("From", lambda mail, _: mail_text(sender_name(mail.name)), share=1, from_width=70),
            Column("Subject", lambda mail, palette: subject_cell(mail.subject, palette), share=3),
            Column("", _state, 6),
        ]
        super().__init__(columns, lambda mail: (mail.account, mail.uid), "group-mail")
        self.group: Group | None = None


def _state(mail: SurveyedMail, palette: Palette) -> Text:
    if mail.flagged or mail.placed:
        return Text("stays", palette.ham)
    return Text("unread" if mail.unread else "", palette.muted)
