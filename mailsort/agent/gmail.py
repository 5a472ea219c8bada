"""Finding what was archived on Gmail, where archiving only takes a label off."""

from collections.abc import Sequence

from mailsort.agent.batches import batches
from mailsort.agent.intake import download_as_needed
from mailsort.agent.planner.left_alone import may_be_archived
from mailsort.imap.folders import Layout
from mailsort.imap.mailbox import Mailbox, Search
from mailsort.imap.refusals import RefusedError
from mailsort.mail.identity import identify
from mailsort.store.folders import Folder
from mailsort.store.store import Store
from mailsort.terms import Place, Role

# Each costs a search, and more than this at once is Spam being emptied.
_MOST_FROM_SPAM = 50
_MOST_WITH_ONE_ID = 20
# A message just moved to a folder is among its newest. This allows for mail that a filter has added since.
_MOVED_MEANWHILE = 20


def archive_candidates(store: Store, account: str) -> list[int]:
    left = store.placements.left_since(account, store.accounts.get(account).looked_at)
    return [message for message, role, settling in left if may_be_archived(role, settling)]


def set_aside_mail(mailbox: Mailbox, store: Store, layout: Layout, newest: int) -> set[str]:
    """The identities of the newest mail under each ignored label. Being in All Mail says nothing for it."""
    found: set[str] = set()
    for name in layout.set_aside:
        if mailbox.open(name).size:
            for batch in batches(mailbox.search(Search(undeleted=True))[-newest:]):
                downloads = download_as_needed(mailbox, store, Role.ORDINARY, batch).found
                found.update(identify(download.message.raw) for download in downloads)
    return found


class GmailArchive:
    def __init__(self, mailbox: Mailbox, store: Store, account: str) -> None:
        self._mailbox = mailbox
        self._store = store
        self._account = account

    def find(self, messages: Sequence[int], layout: Layout) -> dict[int, Place]:
        """Those that have left their folder and are in All Mail, which holds neither Trash nor Spam."""
        store, account = self._store, self._account
        if not (self._mailbox.has_labels and layout.all_mail):
            return {}
        all_mail = next(
            (folder for folder in store.folders.of(account) if folder.name == layout.all_mail), None
        )
        arrivals = {
            id: [copy.role for copy in store.copies.of(account, id) if copy.arrival] for id in messages
        }
        left = archive_candidates(store, account)
        gone = [id for id in left if arrivals.get(id) == [] and not store.moves.current(account, id)]
        new_in_spam = any(Role.SPAM in roles for roles in arrivals.values())
        if not all_mail or not (gone or new_in_spam):
            return {}
        try:
            opened = self._mailbox.open(all_mail.name)
            if found := self._seek(gone, all_mail):
                aside = set_aside_mail(self._mailbox, store, layout, len(gone) + _MOVED_MEANWHILE)
                found -= set(map(store.messages.find, aside))
        except RefusedError as error:
            if error.passing:
                raise
            return {}
        # Mail that leaves Spam later will get a higher UID in All Mail, so the next search can start here.
        if new_in_spam and opened.uidnext and arrivals.keys() >= set(left):
            all_mail.last_uid = opened.uidnext - 1
            store.folders.save(all_mail)
        return {id: Place(Role.ORDINARY, all_mail.name) for id in gone if id in found}

    def _seek(self, gone: Sequence[int], all_mail: Folder) -> set[int | None]:
        store, uids = self._store, []
        places = {id: store.placements.get(self._account, id).place for id in gone}
        from_spam = {id for id, place in places.items() if place and place.role is Role.SPAM}
        for id in gone:
            known = store.messages.get(id)
            if known and known.message_id and not (id in from_spam and len(from_spam) > _MOST_FROM_SPAM):
                after = all_mail.last_uid if id in from_spam else 0
                wanted = Search(after_uid=after, undeleted=True, message_id=known.message_id)
                uids += self._mailbox.search(wanted)[-_MOST_WITH_ONE_ID:]
        # Anyone can give a message the Message-ID of another.
        downloads = download_as_needed(self._mailbox, store, Role.ORDINARY, uids).found if uids else []
        return {store.messages.find(identify(download.message.raw)) for download in downloads}
