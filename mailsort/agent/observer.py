"""Looking at the folders, and writing down what has changed. It draws no conclusions."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

from mailsort import clock
from mailsort.agent.batches import batches
from mailsort.agent.digest import note_digests
from mailsort.agent.intake import Download, download_as_needed, download_texts
from mailsort.agent.parsed_mail import ParsedMail
from mailsort.imap.mailbox import INBOX, Mailbox, Opened, Search
from mailsort.imap.refusals import RefusedError
from mailsort.mail.identity import identify
from mailsort.mail.replies import may_answer
from mailsort.senders.profiler import Profiler
from mailsort.services.survey import add_to_survey
from mailsort.store.copies import Arrival
from mailsort.store.folders import Folder
from mailsort.store.moves import MoveState
from mailsort.store.store import Store
from mailsort.terms import DAY, Marks, Role

SORTED_ROLES = (Role.INBOX, Role.UNSURE, Role.SPAM)
# How many of a folder's newest messages are read to find known ones again. A drag is always among the newest.
REFIND_SORTED, REFIND_OTHER = 2000, 500
# How many have their flags read whenever a folder changes. The daily sweep reads the rest.
WATCHED = 300
# Sent comes first, so that a reply is judged with the mail that it answers known. Ordinary folders come last,
# so that we already know which messages have left the sorted ones.
_VISITING_ORDER = (Role.SENT, *SORTED_ROLES, Role.ORDINARY)


class Observer:
    def __init__(
        self, mailbox: Mailbox, store: Store, senders: Profiler, mail: ParsedMail, account: str
    ) -> None:
        self._mail = mail
        self._mailbox = mailbox
        self._store = store
        self._senders = senders
        self._troubles = store.troubles
        self._account = account
        self.inbox_seen: Opened | None = None
        self.problems: dict[str, str] = {}
        """By name, why a folder could not be read at the last try."""
        self.begin([])

    def begin(self, folders: Iterable[Folder], watched: Collection[str] = ()) -> None:
        """Start a new look, in which nothing counts as seen yet."""
        self._folders = {folder.id: folder for folder in folders if folder.role is not Role.IGNORED}
        self._sorted = {
            id
            for id, folder in self._folders.items()
            if folder.role in SORTED_ROLES or folder.name in watched
        }
        self._visited: set[int] = set()
        self._unreadable: set[int] = set()
        self._has_an_answer = False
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
            if sweep and folder.id in self._sorted:
                uids = copies.uids(folder.id)
            # Without CONDSTORE, answering a message does not show in the status.
            elif changed or (folder.id in self._sorted and not self._mailbox.can("CONDSTORE")):
                uids = copies.watched_uids(self._account, folder.id, WATCHED)
            if changed or uids or folder.role is Role.INBOX or self._troubles.unfetched_due(folder.id):
                self._visit(folder, uids, status)

    def verify(self, messages_in_question: Callable[[], Collection[int]]) -> list[int]:
        """Check every copy of these messages against the server. Returns those of which all is known."""
        for _ in range(6):  # a visit can turn up further arrivals
            doubts = {message: self._doubts(message) for message in sorted(messages_in_question())}
            to_visit: defaultdict[int, set[int]] = defaultdict(set)
            for doubt in (*doubts.values(), self._for_what_was_missed(doubts), self._for_answers()):
                for folder, uids in doubt.items():
                    to_visit[folder] |= uids
            if to_visit.keys() <= self._unreadable:
                break
            for folder in to_visit.keys() - self._unreadable:
                self._visit(self._folders[folder], to_visit[folder])
        return [message for message, doubt in doubts.items() if not doubt]

    def clear_missed(self) -> None:
        """Once the planner has heard of it, and of all the new mail that it might explain."""
        if any(folder.missed for folder in self._folders.values()):
            store, account = self._store, self._account
            if all(store.placements.get(account, message).place for message in store.copies.arrived(account)):
                store.folders.clear_missed(account)
                for folder in self._folders.values():
                    folder.missed = 0

    def _for_what_was_missed(self, messages: Collection[int]) -> dict[int, set[int]]:
        """New mail may have come from another sorted folder, and missed mail may have gone to one."""
        unvisited = self._sorted - self._visited
        wanted = unvisited and (
            any(self._folders[id].missed for id in self._sorted)
            or any(self._store.placements.get(self._account, message).place is None for message in messages)
        )
        return {id: set() for id in unvisited} if wanted else {}

    def _for_answers(self) -> dict[int, set[int]]:
        """A bounce comes within seconds of what it answers, and so before the next look at Sent."""
        sent = (id for id, folder in self._folders.items() if folder.role is Role.SENT)
        return {id: set() for id in sent if self._has_an_answer and id not in self._visited}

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
                ends_here = move.destination.includes(folder.place)
                if ends_here and folder.id not in self._visited:
                    doubts.setdefault(folder.id, set())
        return doubts

    def _visit(self, folder: Folder, uids: Collection[int] = (), status: str | None = None) -> None:
        missed = folder.missed
        try:
            self._read(folder, uids, status)
        except RefusedError as error:
            if error.passing or (folder.role is Role.INBOX and error.command == "SELECT"):
                raise
            self._unreadable.add(folder.id)
            self.problems[folder.name] = f"The folder {folder.name} cannot be read. {error}"
        else:
            if folder.missed > missed:  # it may have gone to a folder since that was visited
                self._visited -= self._sorted
            self._visited.add(folder.id)
            self.problems.pop(folder.name, None)

    def _read(self, folder: Folder, uids: Collection[int], status: str | None) -> None:
        opened = self._mailbox.open(folder.name)
        if folder.name == INBOX:
            self.inbox_seen = opened
        before = (folder.last_uid, folder.size, folder.status)
        # A folder put back from a backup keeps its UIDVALIDITY, but its UIDs run backwards.
        renumbered = opened.uidvalidity != folder.uidvalidity or 0 < (opened.uidnext or 0) <= folder.last_uid
        if renumbered:
            self._renumber(folder, opened)
            uids = ()
        gone = self._read_marks(folder, uids)
        arrived = self._take_arrivals(folder, opened)
        if folder.role in (Role.SPAM, Role.UNSURE) and opened.size < folder.size + arrived - gone:
            self._read_marks(folder, self._store.copies.uids(folder.id))
        folder.size, folder.status = opened.size, status or folder.status
        self._advance(folder, (opened.uidnext or 0) - 1, 0, counting=not renumbered)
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
        for batch in batches(self._troubles.unfetched_due(folder.id)):
            # This is a retry, so newer mail in the folder does not show that it arrived late: hence
            # `newest_at=0`.
            self._take(replace(folder, newest_at=0), batch, again=True)
        if not opened.size or opened.uidnext == folder.last_uid + 1:
            return 0
        uids = self._mailbox.search(Search(after_uid=folder.last_uid))
        for batch in batches(uids):
            self._take(folder, batch)
        return len(uids)

    def _take(self, folder: Folder, uids: Sequence[int], *, again: bool = False) -> None:
        # Arrivals in the Inbox are nearly always new, so their text is fetched at once. The exception is a
        # clean-up that is being put back.
        returning = folder.role is Role.INBOX and self._store.batches.moves_under_way(self._account)
        if folder.role not in (Role.SPAM, Role.UNSURE) and folder.id in self._sorted and not returning:
            found, unreadable, digests = download_texts(self._mailbox, uids)
        else:
            found, unreadable, digests = download_as_needed(self._mailbox, self._store, folder.role, uids)
        last_look = self._store.accounts.get(self._account).looked_at
        with self._store.transaction():
            for download in found:
                self._record(folder, download, last_look)
                fetched = download.fetched  # a client can append mail with a date in the future
                folder.newest_at = max(
                    folder.newest_at, min(fetched.received_at, fetched.saved_at or math.inf, clock.now())
                )
            if folder.role is Role.INBOX:
                read = ((each.fetched, each.message) for each in found)
                add_to_survey(self._store, self._account, folder.uidvalidity, read)
            note_digests(self._store, self._account, digests.values())
            if unreadable:
                self._troubles.note_unfetched(folder.id, unreadable, longest_wait=DAY)
            if again:
                self._troubles.drop_unfetched(folder.id, set(uids) - unreadable.keys())
            else:
                self._advance(folder, uids[-1], len(found) + len(unreadable) + len(digests))
                self._store.folders.save(folder)

    def _advance(self, folder: Folder, uid: int, found: int, *, counting: bool = True) -> None:
        """Draw the line at this UID. Any number below it that was not found is mail that came and went."""
        if counting and folder.id in self._sorted and folder.last_uid >= folder.refind_until:
            folder.missed += max(uid - folder.last_uid - found, 0)
        folder.last_uid = max(folder.last_uid, uid)

    def _record(self, folder: Folder, download: Download, last_look: float) -> None:
        if folder.role is Role.SENT:
            self._senders.sent.note(self._account, download.message, download.fetched.received_at)
            return
        arrival = Arrival.NEW
        if download.fetched.uid <= folder.refind_until:
            id = self._store.messages.find(identify(download.message.raw))
            known = id is not None and self._store.placements.get(self._account, id).place is not None
            if known or not _came_since(folder, download, last_look):
                arrival = Arrival.REFOUND
                if not known and folder.role is Role.ORDINARY:
                    return
        if folder.role is Role.INBOX and self._store.messages.find(identify(download.message.raw)) is None:
            self._senders.verifier.note_delivery(self._account, download.message)
        self._has_an_answer |= arrival is Arrival.NEW and may_answer(download.message)
        self._store.copies.add(self._mail.remember(download), download.copy_in(folder, arrival))
        self._fresh.add((folder.id, download.fetched.uid))


def _came_since(folder: Folder, download: Download, last_look: float) -> bool:
    """Whether an unknown message in a renumbered folder is new. After a restore, every folder is one."""
    fetched = download.fetched
    if folder.role is Role.INBOX and folder.newest_at and Marks.SORTED not in fetched.marks:
        return fetched.received_at >= min(folder.newest_at, int(last_look))
    return fetched.received_at >= int(last_look)
