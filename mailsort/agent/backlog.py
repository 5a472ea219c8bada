"""The job of sorting the unread mail that was in the Inbox already."""

from collections.abc import Callable, Sequence

from mailsort.agent.batches import BATCH
from mailsort.agent.intake import download_texts, remember
from mailsort.agent.jobs import Progress
from mailsort.imap.mailbox import INBOX, Mailbox, Search
from mailsort.store.backlogs import BacklogCursor
from mailsort.store.folders import Folder
from mailsort.store.store import Store


class BacklogJob:
    def __init__(
        self, mailbox: Mailbox, store: Store, account: str, sort: Callable[[Sequence[int]], None]
    ) -> None:
        """`sort` puts messages to the planner as backlog."""
        self._mailbox = mailbox
        self._store = store
        self._account = account
        self._sort = sort
        self._unread: list[int] = []

    def is_due(self) -> bool:
        return self._mailbox.may_read_history and self._store.backlogs.get(self._account) is not None

    def do_slice(self) -> Progress:
        store, inbox = self._store, self._store.folders.inbox(self._account)
        cursor = store.backlogs.get(self._account) or BacklogCursor()
        if self._mailbox.open(INBOX).uidvalidity != inbox.uidvalidity:
            return Progress(cursor.done, cursor.total)  # the next look takes in the new numbering
        if cursor.uidvalidity != inbox.uidvalidity:
            cursor, self._unread = BacklogCursor(inbox.uidvalidity), []
        if not self._unread:
            wanted = Search(after_uid=cursor.last_uid, undeleted=True, seen=False)
            self._unread = [uid for uid in self._mailbox.search(wanted) if uid <= inbox.last_uid]
        total, uids = cursor.done + len(self._unread), self._unread[:BATCH]
        self._sort(self._take_in(inbox, uids))
        del self._unread[:BATCH]
        done = cursor.done + len(uids)
        with store.transaction():
            if self._unread:
                store.backlogs.advance(self._account, BacklogCursor(inbox.uidvalidity, uids[-1], done, total))
            else:
                store.backlogs.end(self._account)
        return Progress(done, total)

    def _take_in(self, inbox: Folder, uids: Sequence[int]) -> list[int]:
        store = self._store
        downloads = download_texts(self._mailbox, uids).found
        with store.transaction():
            messages = [remember(store, download) for download in downloads]
            for message, download in zip(messages, downloads, strict=True):
                store.copies.refresh(message, download.copy_in(inbox))
        return messages
