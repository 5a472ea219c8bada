"""One account's cycle on one connection: observe, plan, carry out."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from mailsort import clock
from mailsort.agent.batches import batches
from mailsort.agent.case import Situation
from mailsort.agent.executor import Decided, Executed, Executor
from mailsort.agent.first_run import FirstRun
from mailsort.agent.housekeeping import remembered_since
from mailsort.agent.intake import download_texts, remember
from mailsort.agent.mover import Mover
from mailsort.agent.observer import Observer
from mailsort.agent.planner import plan_backlog
from mailsort.desktop.notices import notify
from mailsort.imap.folders import Layout, lay_out
from mailsort.imap.mailbox import INBOX, Mailbox, Search
from mailsort.learning.filter import Filter
from mailsort.services.health import still_needed
from mailsort.settings.schema import Account
from mailsort.terms import DAY, FOLDER_WORDS, Role
from mailsort.text import counted

log = logging.getLogger(__name__)

# A client that drags by COPY removes the original within moments. Past this, the copy was only a copy.
HALF_DRAG_SECONDS = 120
# Fewer than this may well be rescued together.
_CLEARED_AT_LEAST = 20


@dataclass(frozen=True)
class RunOptions:
    dry_run: bool = False
    backlog: bool = False
    on_progress: Callable[[int, int], None] = lambda done, total: None
    """Called with the messages read and their total, during the first run and the backlog."""
    on_decision: Callable[[Decided], None] = lambda decided: None


class Sorter:
    def __init__(self, mailbox: Mailbox, filter: Filter, account: Account, options: RunOptions) -> None:
        self._mailbox = mailbox
        self._filter = filter
        self._store = filter.store
        self._account = account
        self._name = account.name
        self._options = options
        self._observer = Observer(mailbox, self._store, self._name)
        self._executor = Executor(filter, self._name)
        self._mover = None if options.dry_run else Mover(mailbox, self._store, account)
        self._said_needed: str | None = None
        self._layout = self._lay_out()
        self._store.moves.retry_now(self._name)
        if not mailbox.can("MOVE") and not mailbox.can("UIDPLUS"):
            log.warning(
                "%s: this server has neither MOVE nor UIDPLUS, so the original of a sorted message is "
                "marked deleted and left for your mail client to purge",
                self._name,
            )

    def cycle(self) -> None:
        """Look at every folder."""
        began_at = clock.now()
        self._read_layout()
        if read := FirstRun(self._mailbox, self._filter, self._name, self._layout).finish(
            self._options.on_progress
        ):
            spam, ham = self._store.ledger.sizes()
            log.info(
                "%s: read %s; %s ham and %s spam are labelled",
                self._name,
                counted(read, "message"),
                ham,
                spam,
            )
            began_at = clock.now()
        sweep = began_at - self._store.accounts.get(self._name).swept_at > DAY
        self._begin_look()
        self._observer.visit_changed(sweep=sweep)
        self._act(settle=True)
        self._store.accounts.note_cycle(self._name, began_at)
        if sweep:
            self._store.accounts.note_sweep(self._name)
        self._say_what_is_needed()

    def glance(self) -> None:
        """Look at the Inbox alone, and at whatever else its news makes necessary."""
        self._begin_look()
        self._observer.visit_inbox()
        self._act(settle=False)

    def inbox_has_news(self) -> bool:
        """Leaves the Inbox open, ready for IDLE."""
        return self._mailbox.open(INBOX) != self._observer.inbox_seen

    def sort_backlog(self) -> None:
        """Sort the unread mail that was in the Inbox already. Call it after a cycle."""
        store = self._store
        inbox = next(folder for folder in store.folders.of(self._name) if folder.role is Role.INBOX)
        self._mailbox.open(INBOX)
        unread = [
            uid for uid in self._mailbox.search(Search(undeleted=True, seen=False)) if uid <= inbox.last_uid
        ]
        done = 0
        for batch in batches(unread):
            if self._mailbox.open(INBOX).uidvalidity != inbox.uidvalidity:
                break
            downloads = download_texts(self._mailbox, batch)
            with store.transaction():
                messages = [remember(store, download) for download in downloads]
                for message, download in zip(messages, downloads, strict=True):
                    store.copies.add(message, download.copy_in(inbox))
                outcome = self._executor.work(messages, self._situation, plan_backlog)
            self._report(outcome)
            self._options.on_progress(done := done + len(batch), len(unread))
        self.glance()

    def _lay_out(self) -> Layout:
        mailbox = self._mailbox
        return lay_out(mailbox.listing(), mailbox.namespaces, self._account, labels=mailbox.has_labels)

    def _read_layout(self) -> None:
        layout = self._lay_out()
        if self._mover and self._mover.make_folders(layout):
            layout = self._lay_out()
        self._layout = layout
        known = {folder.name for folder in self._store.folders.of(self._name)}
        # Tied to the record and not to CREATE, so that a stop between the two leaves no hidden folder.
        for name in (layout.spam, layout.unsure):
            if self._mover and name in layout.roles and name not in known:
                self._mover.show(name)
        watched = {
            n: role for n, role in layout.roles.items() if role is not Role.IGNORED or n in layout.archives
        }
        self._store.folders.match(self._name, watched)

    def _begin_look(self) -> None:
        self._observer.begin(self._store.folders.of(self._name))

    def _act(self, *, settle: bool) -> None:
        # A move takes a second look to confirm, and a request queued behind it a third.
        for _ in range(4):
            messages = self._observer.verify(lambda: self._in_question(settle))
            if not messages:
                return
            outcome = self._executor.work(
                messages, partial(self._situation, self._spam_was_cleared(messages))
            )
            self._report(outcome)
            if not self._mover or not (outcome.to_send or outcome.to_remove):
                return
            self._mover.remove(outcome.to_remove)
            self._mover.send(outcome.to_send, self._layout)
            self._begin_look()

    def _in_question(self, settle: bool) -> set[int]:
        store = self._store
        messages = set(store.copies.arrived(self._name))
        messages.update(move.message for move in store.moves.due(self._name, sorting=not store.state.paused))
        if settle:
            messages.update(store.placements.may_have_settled(self._name, self._settled_before()))
        return messages

    def _spam_was_cleared(self, messages: list[int]) -> bool:
        """Whether nearly all of Spam has turned up in ordinary folders, such as a bin of an unknown name."""
        store, name = self._store, self._name
        cleared = sum(
            store.placements.get(name, message).place is Role.SPAM
            and any(copy.arrival and copy.role is Role.ORDINARY for copy in store.copies.of(name, message))
            for message in messages
        )
        if cleared < _CLEARED_AT_LEAST or cleared < 9 * store.copies.count_in_spam(name):
            return False
        log.warning(
            "%s: nearly all of Spam went to another folder at once, which teaches nothing. "
            "If that folder is a bin, add it to ignored_folders.",
            name,
        )
        return True

    def _settled_before(self) -> float:
        return clock.now() - self._filter.settings.learning.settle_days * DAY

    def _situation(self, spam_cleared: bool = False) -> Situation:
        state, settings = self._store.accounts.get(self._name), self._filter.settings
        hold = "mailsort is still learning" if still_needed(self._store, settings) else None
        return Situation(
            now=clock.now(),
            # Older mail may have been sorted once and since pruned from the database.
            sort_since=max(state.sort_since or 0, remembered_since(settings)),
            last_look=state.looked_at,
            last_cycle_end=state.last_cycle_at or 0,
            half_drag_seconds=max(HALF_DRAG_SECONDS, 3 * self._account.poll_seconds),
            spam_cleared=spam_cleared,
            settled_before=self._settled_before(),
            hold="sorting is paused" if self._store.state.paused else hold,
            server_moves=self._mailbox.can("MOVE"),
            server_has_labels=self._mailbox.has_labels,
        )

    def _report(self, outcome: Executed) -> None:
        for message, teach in outcome.taught:
            log.info(
                "%s: message %d labelled %s (%s)", self._name, message, teach.label or "neither", teach.source
            )
        for decided in outcome.decided:
            self._options.on_decision(decided)
        if not self._mover:
            return
        for decided in outcome.decided:
            known, destination = decided.message, decided.destination
            fate = f"moving it to {FOLDER_WORDS[destination]}" if destination else "it stays"
            fate += f", as {decided.left_because}" if decided.left_because else ""
            log.info(
                "%s: message %d is %s (%.3f, %s); %s",
                self._name,
                known.id,
                known.verdict,
                known.score,
                known.reason,
                fate,
            )
        unsure = sum(decided.destination is Role.UNSURE for decided in outcome.decided)
        if unsure and self._filter.settings.notify:
            notify("Mail waits in Unsure", f"{counted(unsure, 'new message')} in {self._name}")

    def _say_what_is_needed(self) -> None:
        needed = still_needed(self._store, self._filter.settings)
        if needed and needed != self._said_needed:
            log.info("%s: still learning, so nothing is moved. It needs %s.", self._name, needed)
        self._said_needed = needed
