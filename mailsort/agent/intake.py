"""Taking messages from the open folder into the store, with no more download than each needs."""

from collections.abc import Collection
from dataclasses import dataclass

from mailsort import clock
from mailsort.imap.mailbox import Fetched, Mailbox
from mailsort.mail.identity import header_identifies, identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.store.copies import Arrival, Copy
from mailsort.store.folders import Folder
from mailsort.store.store import Store
from mailsort.terms import Role


@dataclass(frozen=True)
class Download:
    fetched: Fetched
    message: Message
    has_text: bool
    """False if only the header was fetched."""

    def copy_in(self, folder: Folder, arrival: Arrival | None = None) -> Copy:
        uid, received_at, marks = self.fetched.uid, self.fetched.received_at, self.fetched.marks
        return Copy(folder.id, uid, folder.role, received_at, clock.now(), marks, arrival)


def download_texts(mailbox: Mailbox, uids: Collection[int]) -> list[Download]:
    return [Download(text, parse(text.raw), True) for _, text in sorted(mailbox.fetch_texts(uids).items())]


def download_as_needed(mailbox: Mailbox, store: Store, role: Role, uids: Collection[int]) -> list[Download]:
    """Headers, and the text too of a message that may have to be scored or learned."""

    def needs_text(header: bytes) -> bool:
        if role is Role.SENT:
            return False
        if not header_identifies(header):
            return True
        id = store.messages.find(identify(header))
        return role is Role.SPAM if id is None else store.messages.lacks_text(id)

    headers = mailbox.fetch_headers(uids)
    wanted = {uid for uid, header in headers.items() if needs_text(header.raw)}
    downloads = [
        Download(header, parse(header.raw), False) for uid, header in headers.items() if uid not in wanted
    ]
    return sorted(downloads + download_texts(mailbox, wanted), key=lambda download: download.fetched.uid)


def remember(store: Store, download: Download) -> int:
    id = store.messages.remember(download.message)
    if download.has_text:
        store.messages.keep_text(id, download.message.raw)
    return id


def note_recipients(store: Store, sent: Download) -> None:
    store.correspondents.add(sent.message.sender_address, sent.message.recipients, sent.fetched.received_at)
