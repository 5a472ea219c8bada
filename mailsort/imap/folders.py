"""What each folder is for: as the config says, else by SPECIAL-USE, else by its usual name."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.imap.mailbox import INBOX, Listed, Namespaces
from mailsort.settings.schema import Account
from mailsort.terms import Role

# fmt: off
_USUAL_NAMES = {
    "junk": (
        "junk", "spam", "junk email", "junk e-mail", "junk mail", "junk-e-mail", "spamverdacht", "bulk mail",
        "courrier indésirable", "indésirables", "correo no deseado", "posta indesiderata", "lixo eletrônico",
        "ongewenste e-mail", "skräppost", "спам", "垃圾邮件", "垃圾郵件", "迷惑メール", "스팸",
    ),
    "trash": (
        "trash", "deleted items", "deleted messages", "deleted", "bin", "papierkorb", "gelöscht",
        "gelöschte elemente", "corbeille", "éléments supprimés", "papelera", "elementos eliminados",
        "cestino", "posta eliminata", "lixeira", "itens excluídos", "prullenbak", "verwijderde items",
        "papperskorg", "kosz", "корзина", "удаленные", "已删除", "ゴミ箱", "ごみ箱", "휴지통",
        "gelöschte objekte", "удалённые", "已删除邮件", "刪除的郵件", "削除済みアイテム", "papirkurv",
        "roskakori", "slettet post", "borttagna objekt", "elementy usunięte", "koš", "çöp kutusu",
        "expunged", ".expunged",  # where Dovecot's lazy_expunge keeps what is purged
    ),
    "sent": (
        "sent", "sent items", "sent messages", "sent mail", "gesendet", "gesendete elemente", "envoyés",
        "éléments envoyés", "enviados", "elementos enviados", "posta inviata", "verzonden items",
        "отправленные", "已发送", "送信済み",
    ),
    "drafts": (
        "drafts", "draft", "entwürfe", "brouillons", "borradores", "bozze", "черновики", "草稿箱", "下書き",
    ),
    "archive": ("archive", "archives", "archiv", "archivo", "archivio", "архив"),
    "unsure": ("unsure",),
    "all": ("all mail",),
}
# fmt: on
_USE_OF_NAME = {name: use for use, names in _USUAL_NAMES.items() for name in names}
_SPECIAL_USES = ("junk", "trash", "sent", "drafts", "archive", "all", "flagged", "important")
_ROLE_OF_USE = {"junk": Role.SPAM, "unsure": Role.UNSURE, "sent": Role.SENT, "archive": Role.ORDINARY}
_UNSELECTABLE = {"\\noselect", "\\nonexistent"}


@dataclass(frozen=True)
class Layout:
    roles: dict[str, Role]
    """Every folder that can be opened."""
    spam: str
    unsure: str
    """Where mail is sorted to. These two may not exist yet."""
    sent: str | None
    archives: tuple[str, ...]
    """Where the first run looks for ham, besides the Inbox."""

    @property
    def missing(self) -> list[str]:
        return [name for name in (self.spam, self.unsure) if name not in self.roles]

    def target(self, role: Role) -> str:
        return {Role.SPAM: self.spam, Role.UNSURE: self.unsure}.get(role, INBOX)


def lay_out(
    listing: Sequence[Listed], namespaces: Namespaces, account: Account, *, labels: bool = False
) -> Layout:
    """With `labels`, as on Gmail, archived mail is found only in All Mail."""
    folders = [
        f for f in listing if not f.attributes & _UNSELECTABLE and not f.name.startswith(namespaces.others)
    ]
    names = {_composed(folder.name): folder.name for folder in folders}
    prefix = _prefix(listing, namespaces)

    def resolve(name: str) -> str:
        full = name if name.startswith(prefix) else prefix + name
        return names.get(_composed(name)) or names.get(_composed(full)) or _composed(full)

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
    declared = {f.name: use for f in folders for use in _SPECIAL_USES if f"\\{use}" in f.attributes}
    guessed = {f.name: use for f in folders if (use := _USE_OF_NAME.get(_top_name(f, prefix).casefold()))}
    ignored = {resolve(name): "ignored" for name in account.ignored_folders}
    uses = guessed | declared | ignored | configured

    def first(use: str) -> str | None:
        candidates = [*configured, *sorted(declared), *sorted(guessed)]
        return next((name for name in candidates if uses[name] == use), None)

    archive = first("archive")
    archives = [f.name for f in folders if archive and (f.name == archive or _within(f, archive))]
    roles = {folder.name: _role(folder, uses) for folder in folders} | {INBOX: Role.INBOX}
    archives = [name for name in archives if roles[name] is Role.ORDINARY]
    if labels and (all_mail := first("all")):
        archives.append(all_mail)
    spam, unsure = first("junk") or resolve("Spam"), first("unsure") or resolve("Unsure")
    return Layout(roles, spam, unsure, first("sent"), tuple(archives))


def _composed(name: str) -> str:
    # An editor may save "ü" as two characters.
    return unicodedata.normalize("NFC", name)


def _prefix(listing: Sequence[Listed], namespaces: Namespaces) -> str:
    """What the name of a new folder starts with."""
    roots = {f.name: f.delimiter for f in listing if f.attributes & _UNSELECTABLE}
    if {"Folders", "Labels"} <= roots.keys():  # Proton Bridge
        return f"Folders{roots['Folders']}"
    return namespaces.own


def _top_name(folder: Listed, prefix: str) -> str:
    for start in (prefix, f"{INBOX}{folder.delimiter}", "[Gmail]/", "[Google Mail]/"):
        if start and folder.name.startswith(start):
            return folder.name.removeprefix(start)
    return folder.name


def _within(folder: Listed, parent: str) -> bool:
    return bool(folder.delimiter) and folder.name.startswith(parent + folder.delimiter)


def _role(folder: Listed, uses: dict[str, str]) -> Role:
    if use := uses.get(folder.name):
        return _ROLE_OF_USE.get(use, Role.IGNORED)
    # Arrival in "Trash/Old" or "Restored/Junk" must not read as a rescue.
    leaf = folder.name.rpartition(folder.delimiter)[2] if folder.delimiter else folder.name
    above = {use for name, use in uses.items() if _within(folder, name)}
    doubtful = {"junk", "trash", "unsure", "ignored"}
    return Role.IGNORED if doubtful & {*above, _USE_OF_NAME.get(leaf.casefold())} else Role.ORDINARY
