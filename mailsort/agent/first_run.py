"""Learning from the mail that is already in the folders. It moves nothing, and resumes where it stopped."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import date

from mailsort import clock
from mailsort.agent.batches import BATCH
from mailsort.agent.failures import contained
from mailsort.agent.intake import download_as_needed, download_texts
from mailsort.agent.jobs import Progress, Slices
from mailsort.agent.preparing import Prepared, Preparer
from mailsort.errors import ServerError
from mailsort.imap.folder_names import names_records
from mailsort.imap.folders import Layout
from mailsort.imap.mailbox import Fetched, Mailbox, Search
from mailsort.imap.refusals import RefusedError
from mailsort.learning.evidence import EvidenceFilter
from mailsort.learning.filter import Filter
from mailsort.learning.order import mixed
from mailsort.mail.digest_mark import period_of
from mailsort.mail.kind import kind_of, links_lead_home
from mailsort.mail.message import Message
from mailsort.scoring.method import MemoryCounts
from mailsort.store.folders import Folder, Queued
from mailsort.terms import DAY, Checks, Kind, Label, Marks, Role, Source, Verdict
from mailsort.text import counted

log = logging.getLogger(__name__)

# However little is learned, this much of Sent, Unsure and the unread Inbox is noted.
_NOTED = 2000
_NOTED_IN_ORDINARY = 100
# Mail that was filed is ham too, but a folder of any name may hold junk. So a folder is learned from only if
# the person files into it, or it is named for receipts and the like, or a sample of it looks good,
# and then no more than this of it.
_LEARNED_IN_ORDINARY = 100
_SAMPLE, _SMALLEST_SAMPLE, _GOOD_SHARE = 12, 3, 0.75
_TURN_SECONDS = 0.3


class FirstRun:
    def __init__(self, mailbox: Mailbox, filter: Filter, account: str, layout: Layout) -> None:
        self._mailbox = mailbox
        self._filter = filter
        self._store = filter.store
        self._evidence = EvidenceFilter(filter)
        self._account = account
        self._layout = layout
        self._named = set(map(layout.resolve, filter.settings.accounts[account].file_into))

    def begin_if_new(self) -> None:
        if self._store.accounts.get(self._account).sort_since is None:
            self._begin()
        elif not self._store.folders.queue_head(self._account, 1):
            self._follow_names()

    def _follow_names(self) -> None:
        were_named = self._store.folders.were_named(self._account)
        for folder in self._store.folders.of(self._account):
            named, was_named = self._is_named(folder), were_named.get(folder.id)
            if named and was_named is False:
                with suppress(RefusedError):  # the observer reports it
                    self._add_newly_named(folder)
            elif named is not was_named:
                self._store.folders.note_named(folder.id, named)

    def _is_named(self, folder: Folder) -> bool:
        return folder.role is Role.ORDINARY and folder.name in self._named

    def _add_newly_named(self, folder: Folder) -> None:
        """Naming a folder later says as much about the mail in it as naming it at the start."""
        if self._mailbox.open(folder.name).uidvalidity != folder.uidvalidity:
            return
        uids = [uid for uid in self._mailbox.search(Search(undeleted=True)) if uid <= folder.last_uid]
        limit = min(self._filter.settings.learning.first_run_messages, _LEARNED_IN_ORDINARY)
        dates = self._mailbox.fetch_dates(uids[max(len(uids) - limit, 0) :])
        with self._store.transaction():
            self._store.folders.enqueue(
                Queued(folder.id, *dated, Label.HAM) for dated in sorted(dates.items())
            )
            self._store.folders.note_named(folder.id, True)

    def slices(self) -> Slices:
        """What is left of the first run, as far as the provider allows today."""
        folders, name = self._store.folders, self._account
        if not (self._mailbox.may_read_history and (total := folders.queue_size(name))):
            return
        restarted, read = False, 0
        labelled = folders.queue_size(name, labelled=True)
        # A throw-away database is a simulation's, and those run side by side already.
        preparer = Preparer(self._filter.settings.scoring, labelled if self._store.path else 0)
        with self._filter.model.gathering(labelled), closing(preparer):
            while self._mailbox.may_read_history and (batch := folders.queue_head(name, BATCH)):
                if not self._read(batch, preparer):
                    if restarted:
                        raise ServerError("The server keeps renumbering its folders; try again later.")
                    self._begin()
                    restarted = True
                read = max(total - folders.queue_size(name), 0)
                yield Progress(read, total)
            self._finish_last_batch()
        spam, ham = self._store.ledger.sizes()
        log.info("%s: read %s; %s ham and %s spam are labelled", name, counted(read, "message"), ham, spam)

    def _begin(self) -> None:
        """Draw a line under every folder, and choose what to read from above it."""
        began_at = clock.now()
        folders = self._store.folders.of(self._account)
        statuses = self._mailbox.statuses([folder.name for folder in folders])
        found: list[tuple[Folder, Queued]] = []
        for folder in folders:
            try:
                found += [(folder, queued) for queued in self._choose(folder)]
            except RefusedError as error:
                if error.passing or folder.role in (Role.INBOX, Role.SPAM):
                    raise
                log.warning("%s: the first run leaves out %s. %s", self._account, folder.name, error)
            else:
                folder.status = statuses.get(folder.name, "")
        noted = [
            q for f, q in sorted(found, key=lambda pair: pair[0].role is not Role.SENT) if q.label is None
        ]
        ham, spam = (
            self._newest([q for _, q in found if q.label is label]) for label in (Label.HAM, Label.SPAM)
        )
        with self._store.transaction():
            for folder in folders:
                self._store.folders.drop_uids(folder.id)
                self._store.folders.save(folder)
                self._store.folders.note_named(folder.id, self._is_named(folder))
            # Not plain date order: a Spam folder holds a month, and an Archive years.
            self._store.folders.enqueue(noted + mixed(ham, spam))
            self._store.accounts.begin_first_run(self._account, began_at, sort_since=began_at - DAY)

    def _choose(self, folder: Folder) -> list[Queued]:
        opened = self._mailbox.open(folder.name)
        folder.uidvalidity, folder.size, folder.refind_until = opened.uidvalidity, opened.size, 0
        folder.last_uid = (
            opened.uidnext - 1 if opened.uidnext else max(self._mailbox.search(Search()), default=0)
        )
        queue = []
        for criteria, label in self._wanted(folder) if opened.size else ():
            uids = [uid for uid in self._mailbox.search(criteria) if uid <= folder.last_uid]
            noted = _NOTED_IN_ORDINARY if folder.role is Role.ORDINARY else _NOTED
            limit = self._filter.settings.learning.first_run_messages if label else noted
            if label and folder.role is Role.ORDINARY and folder.name not in self._layout.archives:
                limit = min(limit, _LEARNED_IN_ORDINARY)
            dates = self._mailbox.fetch_dates(uids[max(len(uids) - limit, 0) :])
            queue += [Queued(folder.id, uid, at, label) for uid, at in sorted(dates.items())]
            folder.newest_at = max([folder.newest_at, *(min(at, clock.now()) for at in dates.values())])
        return queue

    def _wanted(self, folder: Folder) -> list[tuple[Search, Label | None]]:
        if folder.role is Role.INBOX or folder.name in self._layout.watched:
            return [
                (Search(undeleted=True, seen=True), Label.HAM),
                (Search(undeleted=True, seen=False), None),
            ]
        if folder.role is Role.SPAM:
            return [(Search(undeleted=True), Label.SPAM)]
        if folder.name in self._layout.archives:
            # Gmail's All Mail holds the unread Inbox too.
            return [(Search(undeleted=True, seen=None if folder.role is Role.ORDINARY else True), Label.HAM)]
        if folder.role is Role.ORDINARY and (
            self._is_named(folder) or names_records(folder.name) or self._holds_good_mail()
        ):
            return [(Search(undeleted=True), Label.HAM)]
        if folder.role is Role.ORDINARY:  # too recent to be told from new mail, were it dragged to the Inbox
            since = date.fromtimestamp(clock.now() - 2 * DAY)
            return [(Search(undeleted=True, seen=False, since=since), None)]
        return [(Search(undeleted=True), None)]

    def _holds_good_mail(self) -> bool:
        newest = self._mailbox.search(Search(undeleted=True))[-_LEARNED_IN_ORDINARY:]
        if len(newest) < _SMALLEST_SAMPLE:
            return False
        uids = newest[:: -max(len(newest) // _SAMPLE, 1)][:_SAMPLE]
        sample = [download.message for download in download_texts(self._mailbox, uids).found]
        senders = Counter(message.sender_address for message in sample)
        good = 0
        for message in sample:
            with suppress(Exception):  # one that cannot be read does not count as good
                # The starter often takes spam for good mail, so its word needs a whole sample, or a
                # sender who writes again from the same address, as spammers seldom do.
                believed = len(uids) == _SAMPLE or senders[message.sender_address] > 1
                good += (believed and self._reads_as_good(message)) or self._is_a_record(message)
        return good >= _GOOD_SHARE * len(uids)

    def _reads_as_good(self, message: Message) -> bool:
        return self._filter.judge.score_each([message], MemoryCounts())[0].verdict is Verdict.HAM

    def _is_a_record(self, message: Message) -> bool:
        """Whether it is a true receipt, parcel notice or code. Their words are those of phishing."""
        checks = self._filter.senders.verifier.delivery(message, self._account).checks
        genuine = checks is Checks.VOUCHED or (checks is Checks.UNKNOWN and links_lead_home(message))
        return genuine and kind_of(message).kind in (Kind.RECEIPT, Kind.ACCOUNT)

    def _newest(self, queue: list[Queued]) -> list[Queued]:
        surplus = len(queue) - self._filter.settings.learning.first_run_messages
        return sorted(queue, key=lambda queued: queued.received_at)[max(surplus, 0) :]

    def _read(self, batch: Sequence[Queued], preparer: Preparer) -> bool:
        """False if a folder has been renumbered, which spoils the queue."""
        mailbox, folders = (
            self._mailbox,
            {folder.id: folder for folder in self._store.folders.of(self._account)},
        )
        groups: defaultdict[tuple[int, bool], list[int]] = defaultdict(list)
        for queued in batch:
            may_be_learned = queued.label is not None or folders[queued.folder].role is Role.INBOX
            groups[queued.folder, may_be_learned].append(queued.uid)
        # History can do without a message that the server will not hand over.
        texts: dict[tuple[int, int], Fetched] = {}
        prepared: dict[tuple[int, int], Prepared] = {}
        for (id, whole), uids in groups.items():
            if mailbox.open(folders[id].name).uidvalidity != folders[id].uidvalidity:
                return False
            if whole:
                texts |= {(id, uid): text for uid, text in mailbox.fetch_texts(uids).items()}
            else:
                downloads = download_as_needed(mailbox, self._store, folders[id].role, uids).found
                prepared |= {(id, download.fetched.uid): Prepared.of(download) for download in downloads}
        results = preparer.begin(list(texts.values()))
        self._finish_last_batch()  # while the workers are at this one
        prepared |= zip(texts, results, strict=True)

        def take(queued: Queued) -> None:
            it = prepared.get(queued[:2])
            if it and Marks.DELETED not in it.download.fetched.marks and not period_of(it.download.message):
                self._take(folders[queued.folder], it, queued.label)
            else:
                # It was dragged away unread, perhaps out of Spam. It must not pass for new mail.
                began_at = self._store.accounts.get(self._account).looked_at
                self._store.accounts.sort_only_since(self._account, began_at)
            self._store.folders.dequeue([queued])

        self._store.in_turns(batch, take, seconds=_TURN_SECONDS)
        return True

    def _finish_last_batch(self) -> None:
        self._filter.model.study_put_off()
        self._filter.senders.catch_up()

    def _take(self, folder: Folder, prepared: Prepared, label: Label | None) -> None:
        download = prepared.download
        store, senders, message = self._store, self._filter.senders, download.message
        if folder.role is Role.SENT:
            senders.sent.note(self._account, message, download.fetched.received_at)
            return
        if folder.role is Role.IGNORED and senders.sent.is_own(message.sender_address):
            return
        if folder.role is not Role.SPAM:
            senders.verifier.note_delivery(self._account, message)
        id = store.messages.remember_heading(prepared.heading)
        if prepared.deflated:
            store.messages.keep_deflated(id, prepared.deflated)
        before = store.placements.get(self._account, id)
        if folder.role is Role.IGNORED:
            label = label if before.place is None or before.place.role is Role.INBOX else None
        else:
            store.copies.add(id, download.copy_in(folder))
            if before.place is None or folder.role is not Role.ORDINARY:
                store.placements.put(self._account, id, *folder.place)
        if Marks.SORTED in download.fetched.marks:
            store.placements.note_keyword(self._account, id)
        if before.placed_by == "agent" or (folder.role is Role.ORDINARY and store.moves.last(id)):
            label = None  # mailsort put it there, perhaps under another account name
        elif before.place is None and folder.role not in (Role.INBOX, Role.IGNORED):
            store.messages.mark_placed_by_person(id)
        if label is None and folder.role in (Role.INBOX, Role.SPAM):
            store.placements.start_settling(self._account, id)
        elif label:
            with contained(store, self._account, id):
                self._evidence.offer(
                    *(id, label, Source.FIRST_RUN),
                    rule="history",
                    account=self._account,
                    marks=download.fetched.marks,
                    message=message,
                    tokens=prepared.tokens,
                    sketch=prepared.sketch,
                )
