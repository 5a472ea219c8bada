"""What each folder is for: as the config says, else by SPECIAL-USE, else by its usual name."""

import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from mailsort.imap.folder_names import may_hold_junk, usual_use
from mailsort.imap.mailbox import INBOX, Listed, Mailbox, Namespaces
from mailsort.imap.refusals import RefusedError
from mailsort.settings.schema import Account
from mailsort.terms import Role

_SPECIAL_USES = ("junk", "trash", "sent", "drafts", "archive", "all", "flagged", "important")
_ROLE_OF_USE = {"junk": Role.SPAM, "unsure": Role.UNSURE, "sent": Role.SENT, "archive": Role.ORDINARY}
_UNSELECTABLE = {"\\noselect", "\\nonexistent"}
# Not every server that has these names them in NAMESPACE.
_SHARED_ROOTS = ("#shared", "#public", "#user", "#users", "other users", "shared folders", "public folders")


@dataclass(frozen=True)
class Layout:
    roles: dict[str, Role]
    """Every folder that can be opened, but for shared ones that the config does not name."""
    spam: str | None
    """None where it cannot be told which folder is for spam. The person must be asked."""
    unsure: str
    """Like `spam`, it may not exist yet."""
    sent: str | None
    archives: tuple[str, ...]
    """Where the first run looks for ham, besides the Inbox."""
    watched: tuple[str, ...] = ()
    """Ordinary folders whose new mail is scored, as the Inbox's is."""
    all_mail: str | None = None
    """Where Gmail keeps archived mail."""
    set_aside: tuple[str, ...] = ()
    """Folders that the config ignores, or whose names hint at junk. Gmail has their mail in All Mail too."""
    shared: frozenset[str] = frozenset()
    """Shared and other users' folders."""
    problems: tuple[str, ...] = ()
    """What keeps sorting from working as the config asks, each as a line with its remedy."""
    prefix: str = ""
    delimiter: str = "/"

    @property
    def missing(self) -> list[str]:
        return [name for name in (self.spam, self.unsure) if name and name not in self.roles]

    @property
    def ordinary(self) -> list[str]:
        return [
            name for name, role in self.roles.items() if role is Role.ORDINARY and name not in self.shared
        ]

    def new_name(self, name: str) -> str:
        """The server's name for a folder that the person names, and that is still to be created."""
        name = _composed(name.replace("/", self.delimiter))
        return name if name.startswith(self.prefix) else self.prefix + name

    def target(self, role: Role) -> str | None:
        return {Role.SPAM: self.spam, Role.UNSURE: self.unsure}.get(role, INBOX)

    def resolve(self, name: str) -> str | None:
        """The server's name for a folder that the config names, if there is one. It may be in `shared`."""
        own = self.roles.keys() - self.shared
        return (
            _find(name, own, self.prefix, self.delimiter)
            or _find(name, self.shared, "", self.delimiter)
            or (_find(name, own, INBOX + self.delimiter, self.delimiter) if self.all_under_inbox else None)
        )

    @property
    def all_under_inbox(self) -> bool:
        """Whether the server may want "INBOX." before each name, though it does not say so."""
        others = self.roles.keys() - self.shared - {INBOX}
        return not self.prefix and all(name.startswith(INBOX + self.delimiter) for name in others)


def lay_out(
    listing: Sequence[Listed], namespaces: Namespaces, account: Account, *, labels: bool = False
) -> Layout:
    """With `labels`, as on Gmail, archived mail is found only in All Mail."""
    selectable = [folder for folder in listing if not folder.attributes & _UNSELECTABLE]
    own = [folder for folder in selectable if _is_own(folder, namespaces)]
    prefix = _prefix(listing, namespaces)
    bare = Layout(
        roles=dict.fromkeys([INBOX, *(folder.name for folder in own)], Role.IGNORED),
        spam=None,
        unsure="",
        sent=None,
        archives=(),
        shared=frozenset({folder.name for folder in selectable} - {folder.name for folder in own}),
        prefix=prefix,
        delimiter=next((folder.delimiter for folder in own if folder.delimiter), "/"),
    )

    def resolve(name: str) -> str:
        return bare.resolve(name) or _composed(name if name.startswith(prefix) else prefix + name)

    configured = {
        resolve(name): use
        for use, name in (
            ("junk", account.spam_folder),
            ("unsure", account.unsure_folder),
            ("sent", account.sent_folder),
            ("archive", account.archive_folder),
        )
        if name
    }
    declared = {f.name: use for f in own for use in _SPECIAL_USES if f"\\{use}" in f.attributes}
    guessed = {f.name: use for f in own if len(path := _path(f, prefix)) == 1 and (use := usual_use(path[0]))}
    ignored = {resolve(name): "ignored" for name in account.ignored_folders}
    uses = guessed | declared | ignored | configured

    def first(use: str) -> str | None:
        candidates = [*configured, *sorted(declared), *sorted(guessed)]
        return next((name for name in candidates if uses[name] == use), None)

    to_watch = [resolve(name) for name in account.watch_folders]
    named = bare.shared & {*configured, *to_watch}
    folders = own + [folder for folder in selectable if folder.name in named]
    vouched_for = {*to_watch, *map(resolve, account.file_into)}
    roles = {f.name: _role(f, prefix, uses, f.name in vouched_for) for f in folders} | {INBOX: Role.INBOX}
    archive, all_mail = first("archive"), first("all") if labels else None
    archives = [f.name for f in folders if archive and (f.name == archive or _within(f, archive))]
    archives = [name for name in archives if roles[name] is Role.ORDINARY]
    spam = first("junk")
    # Where every folder's use is known, none can be the provider's Spam under a name that we do not know.
    known = {INBOX, *guessed, *declared, *configured, *archives}
    if not spam and all(folder.name in known for folder in own) and f"{prefix}Spam" not in uses:
        spam = f"{prefix}Spam"
    layout = replace(
        bare,
        roles=roles,
        spam=spam,
        unsure=first("unsure") or f"{prefix}Unsure",
        sent=first("sent"),
        archives=(*archives, *([all_mail] if all_mail else [])),
        watched=tuple(name for name in dict.fromkeys(to_watch) if roles.get(name) is Role.ORDINARY),
        all_mail=all_mail,
        set_aside=tuple(n for n in roles if roles[n] is Role.IGNORED and uses.get(n) not in _SPECIAL_USES),
    )
    return replace(layout, problems=tuple(_problems(layout, account)))


def create_folder(mailbox: Mailbox, layout: Layout, name: str) -> str:
    """Returns the name that it got."""
    try:
        mailbox.create(name)
    except RefusedError as error:
        if error.passing or mailbox.can("NAMESPACE") or not layout.all_under_inbox:
            raise
        mailbox.create(name := INBOX + layout.delimiter + name)
    return name


def _problems(layout: Layout, account: Account) -> Iterator[str]:
    if layout.spam is None:
        yield (
            "No Spam folder was found, so nothing is moved to Spam; "
            "name yours as spam_folder in the config, or run `mailsort setup`."
        )
    named = [("archive_folder", account.archive_folder), ("sent_folder", account.sent_folder)]
    for key, name in [*named, *(("watch_folders", name) for name in account.watch_folders)]:
        if name is None:
            continue
        if (found := layout.resolve(name)) is None:
            yield f'The server has no folder "{name}"; correct {key} in the config.'
        elif key == "watch_folders" and found not in (INBOX, *layout.watched):
            yield f'"{name}" is not an ordinary folder, so it is not watched; take it out of watch_folders.'


def _is_own(folder: Listed, namespaces: Namespaces) -> bool:
    """The longest prefix decides. Cyrus gives shared folders an empty one, and the person's "INBOX."."""
    path = folder.name + folder.delimiter

    def longest(prefixes: Sequence[str]) -> int:
        return max((len(prefix) for prefix in prefixes if path.startswith(prefix)), default=-1)

    if _path(folder, "")[0].casefold() in _SHARED_ROOTS and not path.startswith(INBOX):
        return False
    own = longest([namespaces.own, *namespaces.more_own])
    return folder.name == INBOX or own >= longest(namespaces.others)


def _find(name: str, names: Collection[str], prefix: str, delimiter: str) -> str | None:
    """A person may leave out the prefix, write "/" for any delimiter, or mistake the case."""
    spellings = [start + text for text in (name, name.replace("/", delimiter)) for start in ("", prefix)]
    for fold in (_composed, lambda text: _composed(text).casefold()):
        folded = {fold(each): each for each in sorted(names)}
        if found := next((folded[key] for key in map(fold, spellings) if key in folded), None):
            return found
    return None


def _composed(name: str) -> str:
    # An editor may save "ü" as two characters.
    return unicodedata.normalize("NFC", name)


def _prefix(listing: Sequence[Listed], namespaces: Namespaces) -> str:
    """What the name of a new folder starts with."""
    roots = {f.name: f.delimiter for f in listing if f.attributes & _UNSELECTABLE}
    if {"Folders", "Labels"} <= roots.keys():  # Proton Bridge
        return f"Folders{roots['Folders']}"
    return namespaces.own


def _path(folder: Listed, prefix: str) -> list[str]:
    """The levels of its name, from the top of the person's folders."""
    starts = (prefix, f"{INBOX}{folder.delimiter}", "[Gmail]/", "[Google Mail]/")
    name = folder.name.removeprefix(next((s for s in starts if s and folder.name.startswith(s)), ""))
    return name.split(folder.delimiter) if folder.delimiter else [name]


def _within(folder: Listed, parent: str) -> bool:
    return bool(folder.delimiter) and folder.name.startswith(parent + folder.delimiter)


def _role(folder: Listed, prefix: str, uses: dict[str, str], vouched_for: bool) -> Role:
    if use := uses.get(folder.name):
        return _ROLE_OF_USE.get(use, Role.IGNORED)
    # Arrival in "Trash/Old", "Restored/Junk" or "Quarantine" must not read as a rescue.
    above = {use for name, use in uses.items() if _within(folder, name)}
    path = _path(folder, prefix)
    # The config may name a folder such as "Lists/spamassassin" as one for good mail.
    by_name = {"junk", "trash"} & set(map(usual_use, path)) if vouched_for else any(map(may_hold_junk, path))
    doubtful = above & {"junk", "trash", "unsure", "ignored"} or by_name
    return Role.IGNORED if doubtful else Role.ORDINARY
