"""Taking messages from the open folder into the store, with no more download than each needs."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

from mailsort import clock
from mailsort.imap.mailbox import Fetched, Fetches, Mailbox
from mailsort.mail.digest_mark import period_of
from mailsort.mail.identity import header_identifies, identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.store.copies import Arrival, Copy
from mailsort.store.folders import Folder
from mailsort.store.store import Store
from mailsort.terms import Role

# A sender can write an offline client's mark too, but not the time at which the server took the message.
_UPLOAD_SECONDS = 60


@dataclass(frozen=True)
class Download:
    fetched: Fetched
    message: Message
    has_text: bool
    """False if only the header was fetched."""

    def copy_in(self, folder: Folder, arrival: Arrival | None = None) -> Copy:
        fetched, message = self.fetched, self.message
        uploaded = message.uploaded and fetched.received_at - (message.delivered_at or 0) > _UPLOAD_SECONDS
        return Copy(
            *(folder.id, fetched.uid, folder.role, fetched.received_at, clock.now(), fetched.marks, arrival),
            saved_at=fetched.saved_at,
            follows_at=folder.newest_at,
            uploaded=uploaded,
        )


class Downloads(NamedTuple):
    found: list[Download]
    """In the order of their UIDs."""
    unreadable: dict[int, str]
    """The server's words, by UID, for mail that is there but was not handed over."""
    digests: dict[int, str]
    """The period, by UID, of each digest of ours. Those are left out of `found`, and so of everything."""


def download_texts(mailbox: Mailbox, uids: Collection[int]) -> Downloads:
    return _downloads(Fetches(), mailbox.fetch_texts(uids))


def download_as_needed(mailbox: Mailbox, store: Store, role: Role, uids: Collection[int]) -> Downloads:
    """Headers, and the text too of a message that may have to be scored or learned."""

    def needs_text(header: bytes) -> bool:
        if role is Role.SENT:
            return False
        if not header_identifies(header):
            return True
        id = store.messages.find(identify(header))
        if id is None:
            return role in (Role.INBOX, Role.SPAM, Role.UNSURE)
        return store.messages.lacks_text(id) and not store.batches.is_moving(id)

    return _download(mailbox, uids, needs_text)


def download_to_identify(mailbox: Mailbox, uids: Collection[int]) -> Downloads:
    return _download(mailbox, uids, lambda header: not header_identifies(header))


def _download(mailbox: Mailbox, uids: Collection[int], needs_text: Callable[[bytes], bool]) -> Downloads:
    headers = mailbox.fetch_headers(uids)
    wanted = [uid for uid, header in headers.items() if needs_text(header.raw)]
    for uid in wanted:
        del headers[uid]
    return _downloads(headers, mailbox.fetch_texts(wanted) if wanted else Fetches())


def remember(store: Store, download: Download) -> int:
    id = store.messages.remember(download.message)
    if download.has_text:
        store.messages.keep_text(id, download.message.raw)
    return id


def _downloads(headers: Fetches, texts: Fetches) -> Downloads:
    found = [Download(each, read(each.raw), uid in texts) for uid, each in sorted((headers | texts).items())]
    digests = {each.fetched.uid: period for each in found if (period := period_of(each.message))}
    return Downloads(
        [each for each in found if each.fetched.uid not in digests],
        {uid: error.reply for uid, error in (headers.unreadable | texts.unreadable).items()},
        digests,
    )


def read(raw: bytes) -> Message:
    try:
        return parse(raw)
    except Exception:  # it will fail again when it is scored, and is reported then
        return Message(raw, (), "")
