"""The jobs behind a clean-up: keeping the survey, and turning a batch into moves for the planner."""

import logging
from collections.abc import Iterable, Sequence
from typing import Protocol

from mailsort import clock
from mailsort.agent.batches import batches
from mailsort.agent.intake import download_to_identify
from mailsort.agent.jobs import Progress
from mailsort.agent.mover import Mover
from mailsort.agent.planner.own_moves import may_clean_up
from mailsort.imap.folders import Layout
from mailsort.imap.mailbox import INBOX, Mailbox, Search
from mailsort.imap.refusals import RefusedError
from mailsort.mail.identity import identify
from mailsort.services.survey import Surveyor, header_of
from mailsort.store.batches import BatchItem
from mailsort.store.moves import Move, Purpose
from mailsort.store.store import Store
from mailsort.terms import DAY, Place, Role

log = logging.getLogger(__name__)

# Unasked, the survey serves only the report, for which the newest mail will do.
SURVEYED_UNASKED = 5000
SLICE = 400
_DATES_AT_ONCE = 5000


class SurveyJob:
    def __init__(self, mailbox: Mailbox, store: Store, account: str) -> None:
        self._mailbox = mailbox
        self._store = store
        self._account = account
        self._surveyor: Surveyor | None = None
        self._refused_at = 0.0

    def is_due(self) -> bool:
        last = max(self._store.survey.finished_at(self._account), self._refused_at)
        return abs(clock.now() - last) > DAY and self._mailbox.may_read_history

    def do_slice(self) -> Progress:
        try:
            return self._read_some()
        except RefusedError as error:
            if error.passing:
                raise
            # Sorting can do without it.
            log.warning("%s: the Inbox cannot be surveyed. %s", self._account, error)
            self._refused_at = clock.now()
            return Progress(0, 0)

    def _read_some(self) -> Progress:
        if not (self._surveyor and self._surveyor.missing):
            newest = None if self._store.batches.with_items(self._account) else SURVEYED_UNASKED
            self._surveyor = Surveyor(self._mailbox, self._store, self._account, newest)
        self._surveyor.read_some()
        return Progress(self._surveyor.total - len(self._surveyor.missing), self._surveyor.total)


class Looks(Protocol):
    """What a batch needs of the sorter."""

    @property
    def layout(self) -> Layout: ...

    def cycle(self) -> None: ...

    def check_inbox(self) -> None: ...


class BatchJob:
    """It asks for moves. The planner and the mover make them, as they make every other."""

    def __init__(self, mailbox: Mailbox, store: Store, account: str, mover: Mover, sorter: Looks) -> None:
        self._mailbox = mailbox
        self._store = store
        self._account = account
        self._mover = mover
        self._sorter = sorter
        self._under_way: int | None = None
        self._dates_in_all_mail: dict[int, float] = {}
        self._read_in_all_mail: dict[int, int | None] = {}

    def is_due(self) -> bool:
        return self._next_batch() is not None

    def _next_batch(self) -> tuple[int, Purpose] | None:
        for id, purpose, open_moves in self._store.batches.with_items(self._account):
            # Where the server refuses the moves, no more are piled up behind them.
            may_read = self._mailbox.may_read_history and self._store.survey.finished_at(self._account)
            if open_moves < SLICE / 2 and (purpose is Purpose.UNDO or may_read):
                return id, purpose
        return None

    def do_slice(self) -> Progress:
        if not (due := self._next_batch()):
            return Progress(0, 0)
        id, purpose = due
        if id != self._under_way:
            # The batch may need a new folder, and the person may just have dragged some of its mail.
            self._sorter.cycle()
            self._under_way, self._dates_in_all_mail, self._read_in_all_mail = id, {}, {}
        items = self._store.batches.next_items(id, self._account, SLICE)
        (self._clean_up if purpose is Purpose.CLEANUP else self._put_back)(id, items)
        self._sorter.check_inbox()
        batch = self._store.batches.get(id)
        return Progress(batch.total - batch.left, batch.total) if batch else Progress(0, 0)

    def _clean_up(self, batch: int, items: Sequence[BatchItem]) -> None:
        store, account = self._store, self._account
        inbox, uidvalidity = store.folders.inbox(account), self._mailbox.open(INBOX).uidvalidity
        if uidvalidity != store.survey.uidvalidity(account):
            store.survey.drop(account)  # the survey job now comes first, and finds the mail's new UIDs
            return
        uids = store.survey.uids(account, [item.identity for item in items])
        if uidvalidity != inbox.uidvalidity or max(uids, default=0) > inbox.last_uid:
            return  # the observer has to see it first
        downloads = download_to_identify(self._mailbox, uids).found
        with store.briefly():
            places = {item.identity: item.to for item in items if store.batches.take(item)}
            wanted = {}
            for download in downloads:
                if to := places.get(identify(header_of(download.fetched.raw))):
                    message = store.messages.remember(download.message)
                    store.copies.refresh(message, download.copy_in(inbox))
                    wanted[message] = to
            for message, to in wanted.items():
                placement, copies = store.placements.get(account, message), store.copies.of(account, message)
                if may_clean_up(placement, copies, store.moves.current(account, message)):
                    store.placements.put(account, message, *inbox.place)
                    # Lying where a clean-up has put it must never earn it a label.
                    store.placements.stop_settling(message)
                    store.messages.mark_sorted(message)
                    store.moves.ask(account, message, Purpose.CLEANUP, *to, batch=batch)

    def _put_back(self, batch: int, items: Sequence[BatchItem]) -> None:
        store, account, all_mail = self._store, self._account, self._sorter.layout.all_mail
        messages = list(filter(None, map(self._still_cleaned_up, items)))
        archived = self._find_in_all_mail(all_mail, messages) if all_mail else {}
        to_label: dict[int, Move] = {}
        with store.briefly():
            for message in messages:
                store.moves.ask(account, message, Purpose.UNDO, Role.INBOX, batch=batch)
                if message in archived and (move := store.moves.last(message)):
                    store.moves.mark_sent(move, Place(Role.ORDINARY, all_mail))
                    to_label[archived[message]] = move
        if to_label:
            self._mover.label_as_inbox(to_label)
        with store.briefly():  # only now, so that after a stop the labelling is tried again
            for item in items:
                store.batches.take(item)

    def _find_in_all_mail(self, all_mail: str, messages: Iterable[int]) -> dict[int, int]:
        """The UID there of each message that was archived on Gmail. It leaves All Mail open.

        The agent does not follow that folder, so they are sought by date, which is cheaper than by header.
        """
        store, mailbox = self._store, self._mailbox
        placements = {message: store.placements.get(self._account, message) for message in messages}
        dates = {
            id: it.left_received_at
            for id, it in placements.items()
            if it.place == Place(Role.ORDINARY, all_mail)
        }
        if not dates:
            return {}
        mailbox.open(all_mail, write=True)
        if not self._dates_in_all_mail:
            for uids in batches(mailbox.search(Search(undeleted=True)), _DATES_AT_ONCE):
                self._dates_in_all_mail |= mailbox.fetch_dates(uids)
        wanted = set(dates.values())
        unread = [
            uid
            for uid, at in self._dates_in_all_mail.items()
            if at in wanted and uid not in self._read_in_all_mail
        ]
        for uids in batches(unread, SLICE):
            for each in download_to_identify(mailbox, uids).found:
                self._read_in_all_mail[each.fetched.uid] = store.messages.find(identify(each.message.raw))
        return {id: uid for uid, id in self._read_in_all_mail.items() if id and id in dates}

    def _still_cleaned_up(self, item: BatchItem) -> int | None:
        """The message, unless someone has moved it since."""
        store = self._store
        if (message := store.messages.find(item.identity)) is None or not store.batches.cleaned_up(message):
            return None
        return None if store.placements.get(self._account, message).placed_by == "person" else message
