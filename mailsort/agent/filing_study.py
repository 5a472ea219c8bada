"""Reading the person's folders for filing, and replaying that mail to give each folder its record."""

import logging
from collections.abc import Collection

from mailsort import clock
from mailsort.agent.batches import batches
from mailsort.agent.jobs import Progress, Slices
from mailsort.filing.filer import Filer
from mailsort.imap.folders import Layout
from mailsort.imap.mailbox import INBOX, Fetched, Mailbox, Search
from mailsort.imap.refusals import RefusedError
from mailsort.mail.digest_mark import period_of
from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.settings.schema import Settings
from mailsort.store.filing import Basis
from mailsort.store.filing_folders import StudiedFolder
from mailsort.store.store import Store
from mailsort.terms import DAY, Marks, Role
from mailsort.text import counted

log = logging.getLogger(__name__)

# How many of a folder's newest messages are read. Other folders show which mail does not belong in a target.
READ_IN_TARGET, READ_IN_INBOX, READ_ELSEWHERE = 150, 500, 600
READ_AT_ONCE = 25
_TRIED_AT_ONCE = 50


class FilingStudy:
    def __init__(
        self, mailbox: Mailbox, store: Store, settings: Settings, account: str, filer: Filer
    ) -> None:
        self._mailbox = mailbox
        self._store = store
        self._account = account
        self._settle_seconds = settings.learning.settle_days * DAY
        self._filer = filer
        self._folders = self._store.filing_folders(account)
        self.problems: list[str] = []
        self.is_complete = False
        """A record is worth nothing while the mail that would speak against it is unread or untried."""

    def slices(self, layout: Layout, targets: Collection[str]) -> Slices:
        """Go on from where a stop left off. `targets` includes those that are only previewed."""
        self.problems, self.is_complete = [], False
        for folder, depth in self._unread(layout, targets):
            try:
                yield from self._read(folder, depth, layout.roles[folder.name])
            except RefusedError as error:
                if error.passing:
                    raise
                if folder.asked_as:
                    self.problems.append(f"filing cannot read {folder.name}. {error}")
            if folder.depth < depth and not self._mailbox.may_read_history:
                self.problems = [
                    "filing waits, as the provider's limit on reading old mail is reached for today"
                ]
                return
        yield from self._try_out(targets)
        self.is_complete = True

    def _unread(self, layout: Layout, targets: Collection[str]) -> list[tuple[StudiedFolder, int]]:
        """Each with how many of its messages are wanted."""
        studied = self._folders.all()
        numbering = {folder.name: folder.uidvalidity for folder in self._store.folders.of(self._account)}
        unread = []
        for folder in studied.values():
            if folder.name in targets or folder.name in layout.archives[:1]:
                depth = READ_IN_TARGET
            else:
                depth = READ_IN_INBOX if folder.name == INBOX else min(READ_ELSEWHERE // len(studied) + 1, 50)
            renumbered = numbering.get(folder.name, -1) not in (-1, folder.uidvalidity)
            if folder.depth < depth or renumbered:
                unread.append((folder, depth))
        return unread

    def _read(self, folder: StudiedFolder, depth: int, role: Role) -> Slices:
        """Learn from its newest mail. Its depth stays short of `depth` if the rest has to wait."""
        mailbox = self._mailbox
        uidvalidity = mailbox.open(folder.name).uidvalidity
        if uidvalidity != folder.uidvalidity:
            folder.uidvalidity, folder.depth, folder.lowest_uid = uidvalidity, 0, None
            folder.server_id = mailbox.folder_id(folder.name)
        if folder.depth >= depth:
            return
        newest = mailbox.search(Search(undeleted=True))[::-1]
        uids = [uid for uid in newest if folder.lowest_uid is None or uid < folder.lowest_uid]
        uids = uids[: depth - folder.depth]
        if uids and folder.asked_as:
            log.info("%s: filing reads %s in %s", self._account, counted(len(uids), "message"), folder.name)
        for batch in batches(uids, READ_AT_ONCE):
            if not mailbox.may_read_history or mailbox.open(folder.name).uidvalidity != uidvalidity:
                return
            texts = [(text, parse(text.raw)) for text in mailbox.fetch_texts(batch).values()]
            with self._store.transaction():
                for text, message in texts:
                    self._take(text, message, folder.name if role is Role.ORDINARY else None)
                folder.depth, folder.lowest_uid = min(folder.depth + len(batch), depth - 1), batch[-1]
                self._folders.save(folder)
            yield Progress(uids.index(batch[-1]) + 1, len(uids))
        with self._store.transaction():
            if uids and depth >= READ_IN_TARGET:
                self._filer.examples.untry()  # the trials so far were made without this mail
            folder.depth = depth
            self._folders.save(folder)

    def _take(self, text: Fetched, message: Message, folder: str | None) -> None:
        if period_of(message):
            return  # a digest is mailsort's own mail
        if folder and Marks.SORTED in text.marks:
            return  # another mailsort may have filed it
        if folder:
            basis = Basis.PLACED
        elif text.received_at > clock.now() - self._settle_seconds:
            basis = Basis.WAITING
        else:
            basis = Basis.KEPT if Marks.SEEN in text.marks else Basis.UNREAD
        # A client that drags by uploading gives old mail a new date.
        received_at = min(message.received_at or text.received_at, text.received_at, clock.now())
        self._filer.found(identify(text.raw), message, basis, folder, received_at)

    def _try_out(self, targets: Collection[str]) -> Slices:
        """Replay, in order, the mail that has not been tried."""
        examples = self._filer.examples
        untried, done = examples.untried(), 0
        for batch in batches(untried, _TRIED_AT_ONCE):
            with self._store.briefly():
                for example in batch:
                    if now := examples.get(example.identity):  # it may have changed since the last slice
                        self._filer.try_out(now, targets)
            done += len(batch)
            yield Progress(done, len(untried))
