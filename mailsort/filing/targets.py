"""Which of the server's folders may receive mail, from filing, a rule or a clean-up."""

from mailsort.imap.folders import Layout
from mailsort.imap.mailbox import Mailbox
from mailsort.settings.rules import Rule
from mailsort.terms import Place, Role

_UNFIT = {
    Role.INBOX: "is the Inbox",
    Role.SPAM: "is the Spam folder",
    Role.UNSURE: "is the Unsure folder",
    Role.SENT: "holds sent mail",
}


def unfit(name: str, layout: Layout, mailbox: Mailbox) -> str | None:
    """Why no mail may be filed into this folder, if that is so. It reads on from the folder's name."""
    if name in layout.shared:
        return "is a shared folder"
    if (role := layout.roles[name]) is not Role.ORDINARY:
        return _UNFIT.get(role, "is Trash, Drafts or another folder that mailsort leaves alone")
    if readers := mailbox.other_readers(name):
        return f"can be read by others ({', '.join(readers)})"
    return None


def place_of(rule: Rule, layout: Layout) -> Place | None:
    """Where the rule points on this server. None if there is no such folder. It may still be `unfit`."""
    if rule.place.folder is None:
        return rule.place
    if (name := layout.resolve(rule.to)) is None:
        return None
    role = layout.roles.get(name)
    return Place(role) if role in (Role.INBOX, Role.SPAM) else Place(Role.ORDINARY, name)
