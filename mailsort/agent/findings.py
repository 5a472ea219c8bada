"""What no single message shows: the planner is told these about the look as a whole."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

from mailsort import clock
from mailsort.agent.gmail import GmailArchive
from mailsort.agent.intake import download_texts
from mailsort.agent.parsed_mail import ParsedMail
from mailsort.agent.planner.arrivals import dragged_out_of_spam
from mailsort.agent.planner.case import Findings, handled
from mailsort.agent.planner.rules import name_of
from mailsort.agent.unseen_moves import Likelihood, numbers_in_a_row, perhaps_moved, shown_to_be_moved
from mailsort.imap.folder_names import names_records
from mailsort.imap.folders import Layout
from mailsort.imap.mailbox import Mailbox, Search
from mailsort.imap.refusals import RefusedError
from mailsort.learning.filter import Filter
from mailsort.routing.router import Router
from mailsort.settings.schema import Account
from mailsort.store.copies import Arrival, Copy
from mailsort.store.folders import Folder
from mailsort.terms import DAY, Marks, Place, Role, Source, Verdict

log = logging.getLogger(__name__)

# Fewer messages than this leaving Spam at once may be real rescues, and not the folder being cleared.
_CLEARED_AT_LEAST = 20
_SAMPLE, _SAMPLE_DAYS = 20, 7
_SAME_MOMENT = 2
_SPAMMY, _HAMMY = 0.9, 0.5
_JUNK_LIKE_AT_LEAST, _FULL_AT_LEAST = 3, 5


class Finder:
    def __init__(self, mailbox: Mailbox, filter: Filter, mail: ParsedMail, account: Account) -> None:
        self._mail = mail
        self._mailbox = mailbox
        self._filter = filter
        self._store = filter.store
        self._account = account
        self._name = account.name
        self._archive = GmailArchive(mailbox, filter.store, account.name)

    def find(self, messages: Sequence[int], layout: Layout, *, watching: bool) -> Findings:
        """`watching` says that the last look was only moments ago."""
        store = self._store
        folders = {folder.id: folder for folder in store.folders.of(self._name)}
        new: defaultdict[int, dict[Copy, int]] = defaultdict(dict)
        filed: list[tuple[Place, Copy]] = []
        for message in messages:
            place = store.placements.get(self._name, message).place
            for copy in store.copies.of(self._name, message):
                if place is None and copy.arrival is Arrival.NEW and copy.live:
                    new[copy.folder][copy] = message
                elif place and copy.arrival and copy.role is Role.ORDINARY:
                    filed.append((place, copy))
        moved, perhaps = self._unseen_moves(new, folders, watching)
        kept_in = {*layout.archives, *layout.watched, *map(layout.resolve, self._account.file_into)}
        targets = {copy.folder for _, copy in filed if copy.folder_name not in kept_in}
        records = {id: self._record(folders[id]) for id in targets if not names_records(folders[id].name)}
        return Findings(
            spam_cleared=self._spam_was_cleared(sum(place.role is Role.SPAM for place, _ in filed)),
            moved_unseen=frozenset((copy.folder, copy.uid) for copy in moved),
            perhaps_moved=frozenset((copy.folder, copy.uid) for copy in perhaps),
            missed_in=frozenset(folder.place for folder in folders.values() if folder.missed),
            junk_like=frozenset(
                id for id, (spammy, hammy) in records.items() if spammy >= max(_JUNK_LIKE_AT_LEAST, hammy)
            ),
            full_of_spam=frozenset(
                id for id, (spammy, hammy) in records.items() if spammy >= max(_FULL_AT_LEAST, 4 * hammy)
            ),
            unproven=frozenset(id for id, (spammy, hammy) in records.items() if spammy and not hammy),
            archived=self._archive.find(messages, layout),
        )

    def _unseen_moves(
        self, new: Mapping[int, Mapping[Copy, int]], folders: Mapping[int, Folder], watching: bool
    ) -> tuple[list[Copy], list[Copy]]:
        """The new mail that the person has moved here, and the mail that they may have."""
        missed = {
            id: folder.missed
            for id, folder in folders.items()
            if folder.missed and numbers_in_a_row(self._store.copies.uids(id))
        }
        moved, perhaps = [], []
        for id, messages in new.items():
            gaps = sum(missed.values()) - missed.get(id, 0)
            shown = shown_to_be_moved(list(messages), gaps) if gaps else []
            moved += shown
            if gaps > len(shown):
                # After a long absence, many missing UIDs are only deleted mail. So a message whose dates say
                # that it was delivered here is then not suspected of having been moved.
                rest = [
                    copy
                    for copy, message in messages.items()
                    if copy not in shown and not handled([copy])
                    if watching or not self._was_delivered_here(copy, message)
                ]
                likelihood = partial(self._likelihood, messages)
                perhaps += perhaps_moved(rest, gaps - len(shown), likelihood, watching=watching)
        return moved, perhaps

    def _was_delivered_here(self, copy: Copy, id: int) -> bool:
        # An unreadable message is reported later, when the executor scores it.
        with suppress(Exception):
            message = self._mail.get(id)
            moments = (copy.saved_at or 0, (message and message.delivered_at) or 0)
            return all(abs(moment - copy.received_at) <= _SAME_MOMENT for moment in moments)
        return False

    def _likelihood(self, messages: Mapping[Copy, int], copy: Copy) -> Likelihood | None:
        # An unreadable message is reported later, when the executor scores it.
        with suppress(Exception):
            if copy.role is Role.SPAM or not (message := self._mail.get(messages[copy])):
                return None
            judgement = Router(self._filter).decide(message, self._name, in_inbox=False).treated
            if judgement.verdict is Verdict.HAM:
                return None
            keywords = copy.marks & (Marks.JUNK | Marks.NOT_JUNK)
            return Likelihood(
                early=copy.received_at < self._store.accounts.get(self._name).looked_at - _SAME_MOMENT,
                marked=bool(message.flagged_by_filter or message.uploaded or keywords),
                unsure=judgement.verdict is Verdict.UNSURE,
                ham_log_odds=-judgement.log_odds,
            )
        return None

    def _spam_was_cleared(self, cleared: int) -> bool:
        if cleared < _CLEARED_AT_LEAST or cleared < 9 * self._store.copies.count_in_spam(self._name):
            return False
        log.warning(
            "%s: nearly all of Spam went to another folder at once, which teaches nothing. "
            "If that folder is a bin, add it to ignored_folders.",
            self._name,
        )
        return True

    def _record(self, folder: Folder) -> tuple[int, int]:
        """How much of the folder's newest mail looks like spam, and how much like ham."""
        store = self._store
        if any(source is Source.MARKED for _, source, _ in store.copies.ham_in(folder.id)):
            return 0, 0  # the person has said that good mail is kept here
        known = store.copies.newest_in(folder.id, name_of(dragged_out_of_spam), _SAMPLE)
        scores = [(score, from_spam) for score, _, from_spam, _ in known if score is not None]
        scores += [(score, False) for score in self._sample(folder)]
        # Good mail rescued from Spam scores as spam too. What marks a bin is unread mail from many senders.
        senders = {
            sender
            for score, sender, from_spam, read in known
            if from_spam and not read and (score is None or score >= _SPAMMY)
        }
        spammy = sum(score >= _SPAMMY for score, from_spam in scores if not from_spam)
        spammy += len(senders) if len(senders) >= _FULL_AT_LEAST else 0
        return spammy, sum(score < _HAMMY for score, _ in scores)

    def _sample(self, folder: Folder) -> list[float]:
        """The scores of its newest mail that has never been scored."""
        store, mailbox = self._store, self._mailbox
        at, scores = store.folders.sample(folder.id)
        if abs(clock.now() - at) < _SAMPLE_DAYS * DAY:
            return scores
        scores, known = [], set(store.copies.judged_uids(folder.id))
        try:
            if mailbox.open(folder.name).uidvalidity != folder.uidvalidity:
                return scores
            uids = [uid for uid in mailbox.search(Search(undeleted=True)) if uid not in known]
            for download in download_texts(mailbox, uids[-_SAMPLE:]).found:
                with suppress(Exception):  # a sample can do without one message
                    scores.append(self._filter.judge.score(download.message, self._name).score)
        except RefusedError as error:
            if error.passing:
                raise
        store.folders.keep_sample(folder.id, clock.now(), scores)
        return scores
