"""Looking at the folders, and writing down what has changed. It draws no conclusions."""

import logging
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable

from mailsort.agent.batches import batches
from mailsort.agent.intake import Download, download_as_needed, download_texts, note_recipients, remember
from mailsort.imap.mailbox import INBOX, Mailbox, Opened, Search
from mailsort.imap.wire import RefusedError
from mailsort.mail.identity import identify
from mailsort.store.copies import Arrival
from mailsort.store.folders import Folder
from mailsort.store.moves import MoveState
from mailsort.store.store import Store
from mailsort.terms import Role

log = logging.getLogger(__name__)

SORTED_ROLES = (Role.INBOX, Role.UNSURE, Role.SPAM)
# How many of a folder's newest messages are read to find known ones again. A drag is always among the newest.
REFIND_SORTED, REFIND_OTHER = 2000, 500
# How many have their flags read whenever a folder changes. The daily sweep reads the rest.
WATCHED = 300
# What was sent counts before the answer is judged, and a departure is seen before its arrival is sought.
_VISITING_ORDER = (Role.SENT, *SORTED_ROLES, Role.ORDINARY)


class Observer:
    def __init__(self, mailbox: Mailbox, store: Store, account: str) -> None:
        self._mailbox = mailbox
        self._store = store
        self._account = account
        self.inbox_seen: Opened | None = None
        self._complained_of: set[int] = set()
        self.begin([])

    def begin(self, folders: Iterable[Folder]) -> None:
        """Start a new look, in which nothing counts as seen yet."""
        self._folders = {folder.id: folder for folder in folders if folder.role is not Role.IGNORED}
        self._visited: set[int] = set()
        self._unreadable: set[int] = set()
        self._fresh: set[tuple[int, int]] = set()
        self._verified: set[tuple[int, int]] = set()

    def visit_inbox(self) -> None:
        for folder in self._folders.values():
            if folder.role is Role.INBOX:
                self._visit(folder)

    def visit_changed(self, *, sweep: bool) -> None:
        """With `sweep`, also read the flags of every known message in the Inbox, Unsure and Spam."""
        copies = self._store.copies
        statuses = self._mailbox.statuses([folder.name for folder in self._folders.values()])
        for folder in sorted(self._folders.values(), key=lambda folder: _VISITING_ORDER.index(folder.role)):
            status = statuses.get(folder.name)
            changed = status != folder.status
            uids: list[int] = []
            if sweep and folder.role in SORTED_ROLES:
                uids = copies.uids(folder.id)
            # Without CONDSTORE, answering a message does not show in the status.
            elif changed or (folder.role in SORTED_ROLES and not self._mailbox.can("CONDSTORE")):
                uids = copies.watched_uids(self._account, folder.id, WATCHED)
            if changed or uids or folder.role is Role.INBOX:
                self._visit(folder, uids, status)

    def verify(self, messages_in_question: Callable[[], Collection[int]]) -> list[int]:
        """Check every copy of these messages against the server. Returns those of which all is known."""
        for _ in range(4):  # a visit can turn up further arrivals
            doubts = {message: self._doubts(message) for message in sorted(messages_in_question())}
            to_visit: defaultdict[int, set[int]] = defaultdict(set)
            for doubt in doubts.values():
                for folder, uids in doubt.items():
                    to_visit[folder] |= uids
            if to_visit.keys() <= self._unreadable:
                break
            for folder in to_visit.keys() - self._unreadable:
                self._visit(self._folders[folder], to_visit[folder])
        return [message for message, doubt in doubts.items() if not doubt]

    def _doubts(self, message: int) -> dict[int, set[int]]:
        """The folders to visit, and the UIDs to ask about there, before the message can be planned for."""
        copies = self._store.copies.of(self._account, message)
        doubts: defaultdict[int, set[int]] = defaultdict(set)
        # Of two arrivals, the first may have been dragged on to become the second.
        one_arrival = sum(copy.arrival is not None for copy in copies) == 1
        for copy in copies:
            key = (copy.folder, copy.uid)
            if key not in self._verified and not (one_arrival and key in self._fresh):
                doubts[copy.folder].add(copy.uid)
        move = self._store.moves.current(self._account, message)
        if move and move.state is not MoveState.WAITING:
            for folder in self._folders.values():
                ends_here = folder.role is move.target and move.target_folder in (None, folder.name)
                if ends_here and folder.id not in self._visited:
                    doubts.setdefault(folder.id, set())
        return doubts

    def _visit(self, folder: Folder, uids: Collection[int] = (), status: str | None = None) -> None:
        try:
            self._read(folder, uids, status)
        except RefusedError as error:
            if folder.role is Role.INBOX and error.command == "SELECT":
                raise
            self._unreadable.add(folder.id)
            if folder.id not in self._complained_of:
                self._complained_of.add(folder.id)
                log.warning("%s: %s cannot be read just now. %s", self._account, folder.name, error)
        else:
            self._visited.add(folder.id)
            self._complained_of.discard(folder.id)

    def _read(self, folder: Folder, uids: Collection[int], status: str | None) -> None:
        opened = self._mailbox.open(folder.name)
        if folder.name == INBOX:
            self.inbox_seen = opened
        before = (folder.last_uid, folder.size, folder.status)
        # A folder put back from a backup keeps its UIDVALIDITY, but its UIDs run backwards.
        if opened.uidvalidity != folder.uidvalidity or (opened.uidnext and opened.uidnext <= folder.last_uid):
            self._renumber(folder, opened)
            uids = ()
        gone = self._read_marks(folder, uids)
        arrived = self._take_arrivals(folder, opened)
        if folder.role in (Role.SPAM, Role.UNSURE) and opened.size < folder.size + arrived - gone:
            self._read_marks(folder, self._store.copies.uids(folder.id))
        folder.size, folder.status = opened.size, status or folder.status
        folder.last_uid = max(folder.last_uid, (opened.uidnext or 0) - 1)
        if before != (folder.last_uid, folder.size, folder.status):
            self._store.folders.save(folder)

    def _read_marks(self, folder: Folder, uids: Collection[int]) -> int:
        self._verified.update((folder.id, uid) for uid in uids)
        return self._store.copies.update(folder.id, uids, self._mailbox.fetch_marks(uids)) if uids else 0

    def _renumber(self, folder: Folder, opened: Opened) -> None:
        present = self._mailbox.search(Search()) if opened.size else []
        window = REFIND_SORTED if folder.role in (*SORTED_ROLES, Role.SENT) else REFIND_OTHER
        last_look = self._store.accounts.get(self._account).looked_at
        just_left = self._store.placements.count_left(self._account, last_look)
        window = max(window, just_left, len(self._store.copies.uids(folder.id)))
        folder.uidvalidity, folder.size = opened.uidvalidity, 0
        folder.last_uid = present[-window - 1] if len(present) > window else 0
        folder.refind_until = present[-1] if present else 0
        with self._store.transaction():
            self._store.folders.drop_uids(folder.id)
            self._store.folders.save(folder)

    def _take_arrivals(self, folder: Folder, opened: Opened) -> int:
        if not opened.size or opened.uidnext == folder.last_uid + 1:
            return 0
        uids = self._mailbox.search(Search(after_uid=folder.last_uid))
        last_look = self._store.accounts.get(self._account).looked_at
        for batch in batches(uids):
            if folder.role is Role.INBOX:
                downloads = download_texts(self._mailbox, batch)
            else:
                downloads = download_as_needed(self._mailbox, self._store, folder.role, batch)
            with self._store.transaction():
                for download in downloads:
                    self._record(folder, download, last_look)
                folder.last_uid = batch[-1]
                self._store.folders.save(folder)
        return len(uids)

    def _record(self, folder: Folder, download: Download, last_look: float) -> None:
        if folder.role is Role.SENT:
            note_recipients(self._store, download)
            return
        arrival = Arrival.NEW
        if download.fetched.uid <= folder.refind_until:
            id = self._store.messages.find(identify(download.message.raw))
            known = id is not None and self._store.placements.get(self._account, id).place is not None
            if known or download.fetched.received_at < int(last_look):
                arrival = Arrival.REFOUND
                if not known and folder.role is Role.ORDINARY:
                    return
        self._store.copies.add(remember(self._store, download), download.copy_in(folder, arrival))
        self._fresh.add((folder.id, download.fetched.uid))
