"""mailsort's connection to an account in memory. It passes the same contract suite as real servers."""

import re
from collections.abc import Callable, Collection
from datetime import UTC, datetime
from functools import wraps
from typing import Concatenate, Literal, ParamSpec, TypeVar

from mailsort.imap.mailbox import (
    SORTED_KEYWORD,
    Fetched,
    Fetches,
    Listed,
    Namespaces,
    Opened,
    Search,
    marks_of,
)
from mailsort.imap.memory_server import MemoryServer, StoredFolder, StoredMail
from mailsort.imap.refusals import RefusedError
from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES
from mailsort.mail.parse import wants_more
from mailsort.terms import Marks

__all__ = ["HOST", "Hook", "MemoryMailbox", "MemoryServer"]

HOST = "memory"
Hook = Callable[[Literal["before", "after"], str, tuple[object, ...]], None]
"""Is given the moment, the method's name and its positional arguments. It may act on the server, or raise."""

_HEADER_END = re.compile(rb"\n\r?\n")
_P = ParamSpec("_P")
_R = TypeVar("_R")


def _hooked(
    method: Callable[Concatenate["MemoryMailbox", _P], _R],
) -> Callable[Concatenate["MemoryMailbox", _P], _R]:
    @wraps(method)
    def call(self: "MemoryMailbox", /, *arguments: _P.args, **options: _P.kwargs) -> _R:
        if self.hook:
            self.hook("before", method.__name__, arguments)
        result = method(self, *arguments, **options)
        if self.hook:
            self.hook("after", method.__name__, arguments)
        return result

    return call


class MemoryMailbox:
    """Implements `Mailbox`. Several may share one server."""

    def __init__(self, server: MemoryServer | None = None, hook: Hook | None = None) -> None:
        self.server = server or MemoryServer()
        self.hook = hook
        self.may_read_history = True
        self._open: tuple[str, int] | None = None
        self._writable = False

    @property
    def namespaces(self) -> Namespaces:
        return self.server.namespaces

    @property
    def has_labels(self) -> bool:
        return self.server.labels

    def can(self, capability: str) -> bool:
        return capability in self.server.capabilities

    @_hooked
    def listing(self) -> list[Listed]:
        return [
            Listed(name, "/", frozenset([folder.use.lower()] if folder.use else []))
            for name, folder in self.server.folders.items()
        ]

    @_hooked
    def statuses(self, names: Collection[str]) -> dict[str, str]:
        return {
            name: self._status(self.server.folders[name]) for name in names if name in self.server.folders
        }

    def _status(self, folder: StoredFolder) -> str:
        flags = folder.modseq
        if not self.can("CONDSTORE"):
            flags = sum("\\Seen" not in mail.flags for mail in folder.mail.values())
        return f"{folder.uidvalidity} {folder.uidnext} {len(folder.mail)} {flags}"

    @_hooked
    def folder_id(self, name: str) -> str | None:
        folder = self.server.folders.get(name)
        return folder.id if folder and self.can("OBJECTID") else None

    @_hooked
    def other_readers(self, name: str) -> list[str]:
        folder = self.server.folders.get(name)
        return sorted(folder.readers) if folder else []

    @_hooked
    def open(self, name: str, *, write: bool = False) -> Opened:
        self._open = None
        folder = self._folder("SELECT", name)
        self._open, self._writable = (name, folder.uidvalidity), write
        return Opened(folder.uidvalidity, folder.uidnext, len(folder.mail))

    @_hooked
    def search(self, wanted: Search) -> list[int]:
        mail = self.server.contents(self._opened("SEARCH"))
        return [one.uid for one in mail if one.uid > wanted.after_uid and _matches(one, wanted)]

    @_hooked
    def fetch_marks(self, uids: Collection[int]) -> dict[int, Marks]:
        return {mail.uid: marks_of(mail.flags) for mail in self._mail("FETCH", uids)}

    @_hooked
    def fetch_dates(self, uids: Collection[int]) -> dict[int, float]:
        return {mail.uid: mail.received_at for mail in self._mail("FETCH", uids)}

    @_hooked
    def fetch_headers(self, uids: Collection[int]) -> Fetches:
        return self._fetch(uids, _header)

    @_hooked
    def fetch_texts(self, uids: Collection[int]) -> Fetches:
        return self._fetch(uids, _text)

    def _fetch(self, uids: Collection[int], part: Callable[[bytes], bytes]) -> Fetches:
        found = Fetches()
        for mail in self._mail("FETCH", uids):
            if mail.raw in self.server.unreadable:
                found.unreadable[mail.uid] = RefusedError(HOST, "FETCH", "[CORRUPTION] It cannot be read")
            elif mail.raw:
                saved_at = mail.saved_at if self.can("SAVEDATE") else None
                marks = marks_of(mail.flags)
                found[mail.uid] = Fetched(
                    mail.uid, marks, mail.received_at, part(mail.raw), saved_at, len(mail.raw)
                )
        return found

    @_hooked
    def create(self, name: str) -> None:
        if name in self.server.folders:
            raise RefusedError(HOST, "CREATE", "[ALREADYEXISTS] The folder exists")
        self.server.create(name)

    @_hooked
    def subscribe(self, name: str) -> None:
        if folder := self.server.folders.get(name):
            folder.subscribed = True

    @_hooked
    def append(self, folder: str, raw: bytes) -> None:
        self._folder("APPEND", folder)
        self.server.append(re.sub(rb"\r\n?|\n", b"\r\n", raw), folder)

    @_hooked
    def set_sorted_keyword(self, uids: Collection[int], present: bool) -> None:
        add, remove = ([SORTED_KEYWORD], []) if present else ([], [SORTED_KEYWORD])
        for mail in self._mail("STORE", uids) if self._writable else ():
            self.server.set_flags(self._opened("STORE"), mail.uid, add, remove)

    @_hooked
    def claim(self, uids: Collection[int]) -> set[int]:
        free = {mail.uid for mail in self._mail("STORE", uids) if SORTED_KEYWORD not in mail.flags}
        for uid in free:
            self.server.set_flags(self._opened("STORE"), uid, [SORTED_KEYWORD])
        return free

    @_hooked
    def send(self, uids: Collection[int], target: str) -> set[int]:
        command, act = ("MOVE", self.server.move) if self.can("MOVE") else ("COPY", self.server.copy)
        taken = [mail.uid for mail in self._mail(command, uids)]
        for uid in taken:
            self._folder(command, target)
            act(self._opened(command, write=command == "MOVE"), uid, target)
        return set(taken)

    @_hooked
    def remove_originals(self, uids: Collection[int]) -> None:
        for mail in self._mail("STORE", uids):
            name = self._opened("STORE", write=True)
            self.server.set_flags(name, mail.uid, ["\\Deleted"])
            if self.can("UIDPLUS"):
                self.server.expunge(name, [mail.uid])

    def _folder(self, command: str, name: str) -> StoredFolder:
        if name not in self.server.folders:
            code = "NONEXISTENT" if command == "SELECT" else "TRYCREATE"
            raise RefusedError(HOST, command, f"[{code}] There is no such folder")
        return self.server.folders[name]

    def _opened(self, command: str, *, write: bool = False) -> str:
        if self._open is None or self._folder("SELECT", self._open[0]).uidvalidity != self._open[1]:
            raise RefusedError(HOST, command, "No folder is open")
        if write and not self._writable:
            raise RefusedError(HOST, command, "The folder is open read-only")
        return self._open[0]

    def _mail(self, command: str, uids: Collection[int]) -> list[StoredMail]:
        mail = self.server.folders[self._opened(command)].mail if uids else {}
        return [mail[uid] for uid in sorted(set(uids)) if uid in mail]


def _header(raw: bytes) -> bytes:
    end = _HEADER_END.search(raw, 0, MAX_BYTES)
    return raw[: end.end() if end else MAX_BYTES]


def _text(raw: bytes) -> bytes:
    return raw[: MAX_BYTES if len(raw) > FIRST_BYTES and wants_more(raw[:FIRST_BYTES]) else FIRST_BYTES]


def _matches(mail: StoredMail, wanted: Search) -> bool:
    if wanted.undeleted and "\\Deleted" in mail.flags:
        return False
    if wanted.seen is not None and wanted.seen != ("\\Seen" in mail.flags):
        return False
    if wanted.flagged and "\\Flagged" not in mail.flags:
        return False
    if wanted.since and datetime.fromtimestamp(mail.received_at, UTC).date() < wanted.since:
        return False
    if not wanted.message_id:
        return True
    field = re.search(rb"(?im)^Message-ID:(.*(?:\n[ \t].*)*)", _header(mail.raw))
    return field is not None and wanted.message_id.lower() in field[1].decode("latin-1").lower()
