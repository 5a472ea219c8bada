"""Set-up, third step: showing the folders that were found, and letting them be changed."""

import difflib

from mailsort.desktop.credentials import Credentials
from mailsort.errors import ConfigError, UsageError
from mailsort.imap.connect import connect
from mailsort.imap.folders import Layout, lay_out
from mailsort.imap.mailbox import INBOX, Search
from mailsort.settings.schema import Account
from mailsort.setup.account import Draft
from mailsort.setup.dialogue import Dialogue
from mailsort.views.output import notice

_MADE_IF_MISSING = ("spam", "unsure")
_LISTED = 40


def folders_by_use(layout: Layout) -> dict[str, str | None]:
    archive = min(layout.archives, key=len, default=None)
    return {"spam": layout.spam, "unsure": layout.unsure, "archive": archive, "sent": layout.sent}


def absent_folders(account: Account, layout: Layout) -> dict[str, str]:
    """The keys that name a folder which must exist already and does not, with that name."""
    named = {"archive_folder": account.archive_folder, "sent_folder": account.sent_folder}
    found = {"archive_folder": layout.archives, "sent_folder": layout.sent in layout.roles}
    return {key: name for key, name in named.items() if name and not found[key]}


class FoundFolders:
    """One look at the server, which may hang up while a person thinks."""

    def __init__(self, account: Account, credentials: Credentials) -> None:
        with connect(account, credentials) as session:
            self._listing, self._namespaces = session.listing(), session.namespaces
            self._labels = session.has_labels
            session.open(INBOX)
            self.unread = len(session.search(Search(undeleted=True, seen=False)))

    def layout(self, account: Account) -> Layout:
        return lay_out(self._listing, self._namespaces, account, labels=self._labels)


def choose_folders(draft: Draft, found_folders: FoundFolders, dialogue: Dialogue) -> Layout:
    while True:
        layout = found_folders.layout(draft.account)
        for use, name in folders_by_use(layout).items():
            state = "" if name in layout.roles else " (will be created)" if use in _MADE_IF_MISSING else None
            notice(f"  {use.capitalize():8} {'none found' if state is None else f'{name}{state}'}")
        if absent := absent_folders(draft.account, layout):
            key, name = absent.popitem()
            if not dialogue.interactive:
                raise UsageError(f'The server has no folder "{name}"; correct --{key.replace("_", "-")}.')
            dialogue.say(f'The server has no folder "{name}".')
        elif not dialogue.interactive or dialogue.confirm("Use these folders?", True):
            return layout
        names = sorted(layout.roles)
        more = f", and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
        dialogue.say(f"Your folders: {', '.join(names[:_LISTED])}{more}.")
        _ask_folders(draft, layout, dialogue)


def _ask_folders(draft: Draft, layout: Layout, dialogue: Dialogue) -> None:
    before = dict(draft.values)
    by_lower_case = {name.lower(): name for name in layout.roles}
    for use, current in folders_by_use(layout).items():
        usable = current if current in layout.roles or use in _MADE_IF_MISSING else None
        while True:
            answer = dialogue.ask(f"{use.capitalize()} folder", usable or "", lambda _: None)
            answer = answer if answer in layout.roles else by_lower_case.get(answer.lower(), answer)
            if not answer or answer == usable or answer in layout.roles:
                break
            nearest = difflib.get_close_matches(answer, layout.roles, 1)
            dialogue.say("There is no such folder." + (f' Did you mean "{nearest[0]}"?' if nearest else ""))
            if use in _MADE_IF_MISSING and dialogue.confirm("Create it?", not nearest):
                break
        if answer != usable:
            draft.values[f"{use}_folder"] = answer or None
    try:
        draft.check()
    except ConfigError as error:
        dialogue.say(str(error))
        draft.values = before
