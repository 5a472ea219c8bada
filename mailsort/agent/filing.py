"""The agent's side of filing: finding the folders, hearing of drags, and choosing a folder for new mail."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, replace

from mailsort import clock
from mailsort.agent.batches import batches
from mailsort.agent.filing_study import READ_AT_ONCE, READ_IN_TARGET, FilingStudy
from mailsort.agent.filing_targets import Targets
from mailsort.agent.intake import download_texts
from mailsort.agent.jobs import Slices
from mailsort.filing.choice import Choice
from mailsort.filing.drags import Drags
from mailsort.filing.features import EDITION
from mailsort.filing.filer import Filer, FilingDecision, FilingOutcome, outcome_of_drag
from mailsort.filing.targets import unfit
from mailsort.imap.folders import Layout
from mailsort.imap.mailbox import INBOX, Mailbox
from mailsort.imap.refusals import RefusedError
from mailsort.mail.message import Message
from mailsort.services.filing import FolderRecord, records
from mailsort.settings.schema import Account, Settings
from mailsort.store.copies import Copy
from mailsort.store.filing_folders import StudiedFolder
from mailsort.store.store import Store
from mailsort.terms import DAY, Kind, Place, Role

# Sharing a folder changes nothing that a cycle would notice.
_RECHECK_SECONDS = 300
_UPKEEP_SECONDS = 3600


class Filing:
    def __init__(self, mailbox: Mailbox, store: Store, settings: Settings, account: Account) -> None:
        self._mailbox = mailbox
        self._store = store
        self._account = account
        self._settle_seconds = settings.learning.settle_days * DAY
        self._filer = Filer(self._store, account.name)
        self._examples = self._filer.examples
        self._study = FilingStudy(mailbox, store, settings, account.name, self._filer)
        self._folders = self._store.filing_folders(account.name)
        self._drags = Drags(self._store, account.name)
        self._rules = [rule for rule in settings.rules if rule.account in (None, account.name)]
        self._learning = bool(account.file_into or self._folders.previewed)
        """Whether it gathers examples. Rules and drags need none."""
        self._layout: Layout | None = None
        self._targets: Collection[str] = ()
        self._previewed: list[str] = []
        self._arrived: dict[int, Message] = {}
        self._problems: list[str] = []
        self._resolved_at = self._tidied_at = 0.0
        self.rule_places: dict[str, Place] = {}
        """By a rule's `to`. One that is missing or unfit is left out."""

    @property
    def problems(self) -> list[str]:
        return self._problems + self._study.problems

    def prepare(self, layout: Layout) -> None:
        """Find the folders that the config names. Rules and drags then work, and the rest after `study`."""
        previewed = self._folders.previewed
        self._learning = bool(self._account.file_into or previewed)
        changed = (layout, previewed) != (self._layout, self._previewed)
        unstudied = self._learning and not self._folders.all()
        if changed or unstudied or abs(clock.now() - self._resolved_at) > _RECHECK_SECONDS:
            self._resolve(layout, previewed)

    def study(self, layout: Layout) -> Slices:
        """Bring what filing knows up to date with the folders."""
        if not self._learning:
            return
        targets = {*self._targets, *self._previewed}
        yield from self._study.slices(layout, targets)
        if abs(clock.now() - self._tidied_at) > min(_UPKEEP_SECONDS, max(self._settle_seconds, 1)):
            with self._store.transaction():
                self._filer.settle(clock.now() - self._settle_seconds)
                self._filer.trim(targets)
            self._tidied_at = clock.now()

    def read_arrivals(self) -> Collection[int]:
        """Fetch the mail that has turned up in folders, of which the agent needed only the header.

        Its text is held for `note_placed`, and not stored. Call it outside any transaction.
        """
        self._arrived = {}
        if not (self._learning or self._drag_targets):
            return ()
        places: defaultdict[tuple[str, int], dict[int, int]] = defaultdict(dict)
        for name, uidvalidity, uid, message in self._folders.arrived_without_text():
            if self._learning or name in self._drag_targets:
                places[name, uidvalidity][uid] = message
        for (name, uidvalidity), messages in places.items():
            try:
                if self._mailbox.open(name).uidvalidity != uidvalidity:
                    continue
                for batch in batches(sorted(messages)[-READ_IN_TARGET:], READ_AT_ONCE):
                    for download in download_texts(self._mailbox, batch).found:
                        self._arrived[messages[download.fetched.uid]] = download.message
            except RefusedError as error:
                if error.passing:
                    raise
        return self._arrived.keys()

    def note_placed(self, message_id: int, message: Message | None, folder: str, *, left: str | None) -> None:
        """The person, or a rule on their server, put the message in an ordinary folder or in the Inbox."""
        targets = self._drag_targets
        if not (self._learning or targets):
            return
        identity = self._examples.identity_of(message_id)
        left = left or self._left_unseen(identity, folder)
        archived = self._layout and folder in self._layout.archives and folder not in targets
        if archived and left in targets:
            return  # putting filed mail away says nothing against its folder
        message = message or self._arrived.get(message_id)
        copies = self._store.copies.of(self._account.name, message_id)
        if message and (left or self._dragged_unseen(copies)):
            self._drags.note(identity, message, folder, left, targets, self._categories)
        if self._learning:
            left = left if left != INBOX and left in self._folders.all() else None
            received_at = min([clock.now(), *(copy.received_at for copy in copies)])
            self._filer.placed(identity, message, None if folder == INBOX else folder, left, received_at)

    def note_junked(self, message_id: int) -> None:
        if self._learning:
            self._filer.junked(self._examples.identity_of(message_id))

    def was_dragged(self, message: Message) -> bool:
        """Whether a drag has said where such mail goes."""
        targets = self._drag_targets
        return bool(targets and self._drags.choice(message, targets))

    def choose(self, message_id: int, message: Message, *, may_move: bool) -> Choice | None:
        """The folder that this new good mail is to be moved to, if any."""
        targets = self._drag_targets
        if not (self._learning or targets):
            return None
        identity = self._examples.identity_of(message_id)
        if left := self._left_unseen(identity, INBOX):
            self._filer.placed(identity, message, None, left, clock.now())
            self._drags.note(identity, message, INBOX, left, targets)
        dragged = self._drags.choice(message, targets)
        if self._learning:
            studied = self._targets if self._study.is_complete else ()
            decision = self._filer.decide(identity, message, studied, dragged, may_move=may_move)
        elif dragged and may_move:
            decision = FilingDecision(outcome_of_drag(dragged), dragged)
        else:
            return None
        if self._account.file_into or dragged:
            decisions = self._store.filing_decisions
            decisions.record(message_id, self._account.name, decision.outcome, asdict(decision.choice))
        return decision.choice if decision.outcome is FilingOutcome.FILED else None

    @property
    def _drag_targets(self) -> set[str]:
        """People archive whatever they have dealt with, so a rule into the archive makes no drag count."""
        of_rules = {place.folder for place in self.rule_places.values() if place.folder}
        return {*self._targets, *of_rules.difference(self._layout.archives if self._layout else ())}

    @property
    def _categories(self) -> list[tuple[Kind | None, str]]:
        places = ((rule.kind, self.rule_places.get(rule.to)) for rule in self._rules if rule.is_category)
        return [(kind, place.folder) for kind, place in places if place and place.folder]

    def _dragged_unseen(self, copies: Sequence[Copy]) -> bool:
        """Whether mail that was not seen to leave a folder was dragged all the same.

        It may have been delivered there by a server rule, whose terms are not known, or merely labelled.
        """
        store, account = self._store, self._account.name
        if sum(copy.live for copy in copies) != 1:
            return False
        is_old = any(copy.received_at < store.accounts.get(account).looked_at for copy in copies)
        return is_old or any(folder.missed for folder in store.folders.of(account))

    def _left_unseen(self, identity: str, arrived_in: str) -> str | None:
        """The folder that an example has come from. The agent does not follow a folder's old mail."""
        example = None if self._mailbox.has_labels else self._examples.get(identity)
        if example is None:
            return None
        still_in = {arrived_in, *(name for name, *_ in self._examples.copies(identity))}
        return next((name for name in example.folders if name not in still_in), None)

    def _start_afresh_if(self, stale: Iterable[str]) -> None:
        if stale:
            with self._store.transaction():
                self._examples.drop_learned()
                self._folders.drop(stale)

    def _resolve(self, layout: Layout, previewed: list[str]) -> None:
        resolver = Targets(self._mailbox, self._store, self._account)
        targets, problems = resolver.resolve(layout)
        self.rule_places, rule_problems = resolver.resolve_rules(self._rules, layout)
        if self._learning:
            self._list_folders(layout, targets)
        else:
            # With learning off, the filing model would go out of date, so it is cleared.
            self._start_afresh_if(self._folders.all())
        self._layout, self._targets, self._previewed = layout, targets, previewed
        self._problems, self._resolved_at = problems + rule_problems, clock.now()

    def _list_folders(self, layout: Layout, targets: dict[str, str]) -> None:
        """Bring the list of folders to read up to date."""
        studied = self._folders.all()
        wanted = [name for name, role in layout.roles.items() if role in (Role.INBOX, Role.ORDINARY)]
        folders = {
            name: replace(
                studied.get(name) or StudiedFolder(name, edition=EDITION), asked_as=targets.get(name)
            )
            for name in (*wanted, *layout.archives)
        }
        outdated = any(folder.edition != EDITION for folder in folders.values())
        with self._store.transaction():
            if outdated:
                self._examples.drop_learned()
            self._folders.drop(studied.keys() - folders.keys())
            for name, folder in folders.items():
                if outdated:
                    folder.depth, folder.lowest_uid, folder.edition = 0, None, EDITION
                if folder != studied.get(name):
                    self._folders.save(folder)


def fit_targets(mailbox: Mailbox, layout: Layout) -> list[str]:
    """The folders that `file_into` could name."""
    return sorted(name for name in layout.roles if not unfit(name, layout, mailbox))


def preview_filing(
    mailbox: Mailbox, settings: Settings, account: Account, layout: Layout
) -> list[FolderRecord]:
    """What filing would have done with the folders in the account's `file_into`. It changes nothing."""
    with Store.scratch() as store:
        store.accounts.register(account.name, "")
        filing = Filing(mailbox, store, settings, account)
        filing.prepare(layout)
        list(filing.study(layout))
        return records(store, account.name)
