"""An account's mail in memory, as everyone but mailsort reaches it: the person, a phone, the provider."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count

from mailsort import clock
from mailsort.imap.mailbox import INBOX, Namespaces

USUAL_FOLDERS = {"Junk": "\\Junk", "Trash": "\\Trash", "Sent": "\\Sent", "Archive": "\\Archive"}
GMAIL_FOLDERS = {
    "[Gmail]/Spam": "\\Junk",
    "[Gmail]/Trash": "\\Trash",
    "[Gmail]/Sent Mail": "\\Sent",
    "[Gmail]/All Mail": "\\All",
}


@dataclass(eq=False, slots=True)
class StoredMail:
    """One message in one folder. Under Gmail's labels, all places of a message share one set of flags."""

    uid: int
    raw: bytes
    flags: set[str]
    received_at: float
    saved_at: float


@dataclass(eq=False, slots=True)
class StoredFolder:
    id: str
    uidvalidity: int
    use: str | None = None
    readers: tuple[str, ...] = ()
    """Who else may read it."""
    subscribed: bool = False
    uidnext: int = 1
    modseq: int = 1
    mail: dict[int, StoredMail] = field(default_factory=dict)


class MemoryServer:
    def __init__(
        self,
        folders: Mapping[str, str | None] | None = None,
        *,
        move: bool = True,
        uidplus: bool = True,
        keywords: bool = True,
        savedate: bool = True,
        condstore: bool = True,
        objectid: bool = True,
        labels: bool = False,
        namespaces: Namespaces | None = None,
    ) -> None:
        """`folders` gives each one besides the Inbox, with its special use. `labels` plays Gmail."""
        offered = {"MOVE": move, "UIDPLUS": uidplus, "CONDSTORE": condstore, "OBJECTID": objectid}
        offered |= {"SAVEDATE": savedate and not labels, "ACL": True}
        self.capabilities = {name for name, present in offered.items() if present}
        self.keywords, self.labels = keywords, labels
        self.namespaces = namespaces or Namespaces()
        self.folders: dict[str, StoredFolder] = {}
        self.unreadable: set[bytes] = set()
        """The messages whose text the server refuses to give."""
        self._serial = count(1)
        if folders is None:
            folders = GMAIL_FOLDERS if labels else USUAL_FOLDERS
        for name, use in {INBOX: None, **folders}.items():
            self.create(name, use)

    def create(self, name: str, use: str | None = None, *, readers: Iterable[str] = ()) -> None:
        if name in self.folders:
            raise ValueError(f"{name} exists already")
        serial = next(self._serial)
        self.folders[name] = StoredFolder(f"F{serial}", serial, use, tuple(readers))

    def rename(self, name: str, new_name: str) -> None:
        """Its subfolders go with it."""
        for old in [n for n in self.folders if n == name or n.startswith(f"{name}/")]:
            self.folders[new_name + old.removeprefix(name)] = self.folders.pop(old)

    def delete(self, name: str) -> None:
        del self.folders[name]

    def renumber(self, name: str) -> None:
        """A new UIDVALIDITY and new UIDs, as when a server loses its index."""
        folder = self.folders[name]
        folder.mail = dict(enumerate(folder.mail.values(), 1))
        for uid, mail in folder.mail.items():
            mail.uid = uid
        folder.uidvalidity, folder.uidnext = next(self._serial), len(folder.mail) + 1

    def contents(self, folder: str = INBOX) -> list[StoredMail]:
        """Lowest UID first, with those marked deleted."""
        return list(self.folders[folder].mail.values())

    def find(self, raw: bytes) -> list[tuple[str, int]]:
        """The folder and UID of each copy that is not marked deleted."""
        return [
            (name, mail.uid)
            for name, folder in self.folders.items()
            for mail in folder.mail.values()
            if mail.raw == raw and "\\Deleted" not in mail.flags
        ]

    def append(
        self, raw: bytes, folder: str = INBOX, flags: Iterable[str] = (), received_at: float | None = None
    ) -> int:
        """Deliver or upload a message. Returns its UID."""
        moment = int(clock.now() if received_at is None else received_at)
        return self._place(StoredMail(0, raw, self._kept(flags), moment, 0), folder)

    def set_flags(self, folder: str, uid: int, add: Iterable[str] = (), remove: Iterable[str] = ()) -> None:
        mail = self.folders[folder].mail[uid]
        flags = (mail.flags | self._kept(add)) - set(remove)
        if self.labels and "\\Deleted" in flags:  # Gmail drops the label at once
            self.expunge(folder, [uid])
        elif flags != mail.flags:
            mail.flags.clear()
            mail.flags.update(flags)
            for name in self._labels_of(mail) if self.labels else [folder]:
                self.folders[name].modseq += 1

    def copy(self, folder: str, uid: int, target: str) -> int:
        """Returns the UID in the target."""
        return self._place(self.folders[folder].mail[uid], target)

    def move(self, folder: str, uid: int, target: str) -> int:
        """Returns the UID in the target. On Gmail, archiving is a move to All Mail."""
        new_uid = self.copy(folder, uid, target)
        self.expunge(folder, [uid])
        return new_uid

    def expunge(self, folder: str, uids: Iterable[int] | None = None) -> None:
        """Remove these messages, or else those marked deleted. On Gmail that only drops a label."""
        stored = self.folders[folder]
        if uids is None:
            uids = [uid for uid, mail in stored.mail.items() if "\\Deleted" in mail.flags]
        if not (self.labels and stored.use == "\\All"):
            for uid in uids:
                _drop(stored, uid)

    def _kept(self, flags: Iterable[str]) -> set[str]:
        return {flag for flag in flags if self.keywords or flag.startswith("\\")}

    def _labels_of(self, mail: StoredMail) -> dict[str, int]:
        return {
            name: other.uid
            for name, folder in self.folders.items()
            for other in folder.mail.values()
            if other.flags is mail.flags
        }

    def _place(self, mail: StoredMail, target: str) -> int:
        folder = self.folders[target]
        if not self.labels:
            return _add(folder, mail, set(mail.flags))
        # Mail in Spam or Trash shows nowhere else, and all other mail shows in All Mail.
        apart = ("\\Junk", "\\Trash")
        places = self._labels_of(mail)
        for name, other in self.folders.items():
            if name != target and name in places and (folder.use in apart or other.use in apart):
                _drop(other, places[name])
            elif name not in places and (
                name == target or (other.use == "\\All" and folder.use not in apart)
            ):
                places[name] = _add(other, mail, mail.flags)
        return places[target]


def _add(folder: StoredFolder, mail: StoredMail, flags: set[str]) -> int:
    uid = folder.uidnext
    folder.mail[uid] = StoredMail(uid, mail.raw, flags, mail.received_at, int(clock.now()))
    folder.uidnext += 1
    folder.modseq += 1
    return uid


def _drop(folder: StoredFolder, uid: int) -> None:
    if folder.mail.pop(uid, None):
        folder.modseq += 1
