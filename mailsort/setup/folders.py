"""Set-up, fourth step: the folders that were found, and choosing others."""

import difflib

from mailsort.desktop.credentials import Credentials
from mailsort.errors import ConfigError, UsageError
from mailsort.filing.targets import unfit
from mailsort.imap.connect import connect
from mailsort.imap.folders import Layout, lay_out
from mailsort.imap.mailbox import INBOX, Mailbox, Search
from mailsort.settings.schema import Account
from mailsort.setup.dialogue import Dialogue
from mailsort.setup.draft import Draft

_MADE_IF_MISSING = ("spam", "unsure")
_LISTED = 40


def layout_of(mailbox: Mailbox, account: Account) -> Layout:
    return lay_out(mailbox.listing(), mailbox.namespaces, account, labels=mailbox.has_labels)


def folders_by_use(layout: Layout) -> dict[str, str | None]:
    archive = min(layout.archives, key=len, default=None)
    return {"spam": layout.spam, "unsure": layout.unsure, "archive": archive, "sent": layout.sent}


def describe_folders(layout: Layout) -> str:
    def state(use: str, name: str | None) -> str:
        if name in layout.roles:
            return str(name)
        return f"{name} (to be created)" if name and use in _MADE_IF_MISSING else "none found"

    return ", ".join(
        f"{use.capitalize()}: {state(use, name)}" for use, name in folders_by_use(layout).items()
    )


def unfit_targets(mailbox: Mailbox, layout: Layout, names: tuple[str, ...]) -> list[str]:
    """What is wrong with each folder that mail cannot be filed into."""
    problems = []
    for asked in names:
        name = layout.resolve(asked)
        if reason := unfit(name, layout, mailbox) if name else "is not on the server":
            problems.append(f'Nothing can be filed into "{asked}", as it {reason}')
    return problems


def listed(names: list[str]) -> str:
    more = f", and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more


class FoundFolders:
    """One look at the server, which may hang up while a person thinks."""

    def __init__(self, account: Account, credentials: Credentials, new_targets: tuple[str, ...]) -> None:
        with connect(account, credentials) as session:
            self._listing, self._namespaces = session.listing(), session.namespaces
            self._labels = session.has_labels
            for problem in unfit_targets(session, self.layout(account), new_targets):
                raise UsageError(f"{problem}; correct --file-into.")
            self.inbox_size = session.open(INBOX).size
            self.unread = len(session.search(Search(undeleted=True, seen=False)))

    def layout(self, account: Account) -> Layout:
        return lay_out(self._listing, self._namespaces, account, labels=self._labels)


def settle_folders(draft: Draft, found: FoundFolders, dialogue: Dialogue) -> Layout:
    """Asks only where it must."""
    while True:
        account = draft.account
        layout = found.layout(account)
        named = {"archive": account.archive_folder, "sent": account.sent_folder}
        if layout.spam is None:
            use, problem = "spam", "None of your folders is known as the one for spam"
        elif absent := [use for use, name in named.items() if name and not layout.resolve(name)]:
            use, problem = absent[0], f'The server has no folder "{named[absent[0]]}"'
        else:
            return layout
        remedy = "name your provider's, or a new one" if use == "spam" else "name another"
        if not dialogue.interactive:
            raise UsageError(f"{problem} ({listed(sorted(layout.roles))}); {remedy}, with --{use}-folder.")
        dialogue.say(f"{problem}; {remedy}.")
        ask_folders(draft, layout, dialogue, [use])


def ask_folders(draft: Draft, layout: Layout, dialogue: Dialogue, uses: list[str] | None = None) -> None:
    before, current = dict(draft.values), folders_by_use(layout)
    dialogue.say(f"Your folders: {listed(sorted(layout.roles))}.")
    for use in uses or current:
        usable = current[use] if current[use] in layout.roles or use in _MADE_IF_MISSING else None
        if (answer := _ask_folder(use, usable, layout, dialogue)) != usable:
            draft.values[f"{use}_folder"] = answer or None
    try:
        draft.check()
    except ConfigError as error:
        dialogue.say(str(error))
        draft.values = before


def _ask_folder(use: str, current: str | None, layout: Layout, dialogue: Dialogue) -> str:
    while True:
        answer = dialogue.ask(f"{use.capitalize()} folder", current or "", lambda _: None)
        if not answer or answer == current:
            return answer
        if name := layout.resolve(answer):
            if name not in layout.shared:
                return name
            dialogue.say("That folder is shared with other people.")
            continue
        nearest = difflib.get_close_matches(answer, layout.roles, 1)
        dialogue.say("There is no such folder." + (f' Did you mean "{nearest[0]}"?' if nearest else ""))
        if use in _MADE_IF_MISSING and dialogue.confirm("Create it?", not nearest):
            return answer
