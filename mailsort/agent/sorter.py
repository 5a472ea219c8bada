"""One account's cycle on one connection: observe, plan, apply."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial

from mailsort import clock
from mailsort.agent.backlog import BacklogJob
from mailsort.agent.cleanup import BatchJob, SurveyJob
from mailsort.agent.digest import Composer, Digest
from mailsort.agent.executor import Decided, Executed, Executor
from mailsort.agent.failures import message_problems
from mailsort.agent.filing import Filing
from mailsort.agent.findings import Finder
from mailsort.agent.first_run import FirstRun
from mailsort.agent.gmail import archive_candidates
from mailsort.agent.housekeeping import remembered_since
from mailsort.agent.jobs import Job, RebuildJob, Slices
from mailsort.agent.mover import Mover
from mailsort.agent.observer import SORTED_ROLES, Observer
from mailsort.agent.parsed_mail import ParsedMail
from mailsort.agent.planner import plan_backlog
from mailsort.agent.planner.case import Findings, Situation
from mailsort.agent.planner.left_alone import CONDITIONS
from mailsort.agent.reporting import Reporter
from mailsort.agent.wrong_clock import mend_future_times, possible_lead
from mailsort.imap.folders import Layout, lay_out
from mailsort.imap.mailbox import INBOX, Mailbox
from mailsort.learning.filter import Filter
from mailsort.learning.vetting import vet_history
from mailsort.routing.screener import Screener
from mailsort.settings.schema import Account
from mailsort.terms import DAY, Leave, Role
from mailsort.text import counted

log = logging.getLogger(__name__)

# A client that drags by COPY removes the original within moments. Past this, the copy was only a copy.
HALF_DRAG_SECONDS = 120
# A trial move, the rest, and a request queued behind them each take up to three looks.
_MOST_LOOKS = 9
# How often the Inbox is checked during long learning. Learning that is shorter is not interrupted.
_INBOX_CHECK_SECONDS = 1.0
# Servers date mail in whole seconds.
_SAME_MOMENT = 2


@dataclass(frozen=True)
class RunOptions:
    dry_run: bool = False
    backlog: bool = False
    on_progress: Callable[[int, int], None] = lambda done, total: None
    """Called with the messages read and their total, during the first run and any long job."""
    on_decision: Callable[[Decided], None] = lambda decided: None
    learn_only: bool = False
    """Do the first run's learning, and change nothing on the server."""
    compose_digest: Composer | None = None
    """The agent has no wording of its own, so without this it adds no digest."""
    promptly: bool = False
    """Sort new mail during long learning too, cautiously. Otherwise the learning is finished first."""


class Sorter:
    def __init__(self, mailbox: Mailbox, filter: Filter, account: Account, options: RunOptions) -> None:
        self._mailbox = mailbox
        self._filter = filter
        self._store = filter.store
        self._account = account
        self._name = account.name
        self._options = options
        self._mail = ParsedMail(self._store)
        self._observer = Observer(mailbox, filter.store, filter.senders, self._mail, self._name)
        self._finder = Finder(mailbox, filter, self._mail, account)
        self._filing = Filing(mailbox, filter.store, filter.settings, account)
        self._executor = Executor(filter, self._filing, self._mail, self._name, self._is_learning)
        self._screener = Screener(filter.store, filter.settings, filter.senders)
        self._reporter = Reporter(filter.store, filter.settings, filter.judge, self._name)
        self._mover = None if options.dry_run or options.learn_only else Mover(mailbox, self._store, account)
        compose = options.compose_digest if self._mover and account.digest != "off" else None
        self._digest = Digest(mailbox, filter.store, filter.settings, account, compose) if compose else None
        self._in_first_run = False
        self._next_inbox_check_at = 0.0
        filter.model.in_slices = options.promptly
        self._rebuild = RebuildJob(filter.model)
        self._clock_lead = 0.0
        self._jobs: list[Job] = [BacklogJob(mailbox, self._store, self._name, self._sort_backlog)]
        """The most urgent first."""
        if self._mover:
            batch_job = BatchJob(mailbox, self._store, self._name, self._mover, self)
            self._jobs[:0] = [SurveyJob(mailbox, self._store, self._name), batch_job]
        self._jobs.insert(0, self._rebuild)
        self._layout = self._lay_out()
        self._store.moves.retry_now(self._name)
        if not mailbox.can("MOVE") and not mailbox.can("UIDPLUS"):
            log.warning(
                "%s: this server has neither MOVE nor UIDPLUS, so the original of a sorted message is "
                "marked deleted and left for your mail client to purge",
                self._name,
            )

    @property
    def layout(self) -> Layout:
        return self._layout

    def cycle(self) -> None:
        """Look at every folder."""
        mend_future_times(self._filter)
        self._read_layout()
        self._learn()
        if self._options.learn_only:
            return
        began_at = clock.now()
        sweep = began_at - self._store.accounts.get(self._name).swept_at > DAY
        self._begin_look()
        self._observer.visit_changed(sweep=sweep)
        self._act(whole=True)
        self._store.accounts.note_cycle(self._name, began_at)
        if sweep:
            self._store.accounts.note_sweep(self._name)
        if self._digest:
            self._digest.add_if_due(self._layout)
        self._note_problems()
        self._reporter.check_the_learning()

    def check_inbox(self) -> None:
        """Look at the Inbox alone, and at whatever else its news makes necessary."""
        self._begin_look()
        self._observer.visit_inbox()
        self._act(whole=False)
        self._note_problems()

    def inbox_has_news(self) -> bool:
        """Leaves the Inbox open, ready for IDLE."""
        return self._mailbox.open(INBOX) != self._observer.inbox_seen

    def cannot_read_new_mail(self) -> bool:
        """Whether the server refused a folder that is sorted, or a message in the Inbox."""
        withheld = self._store.troubles.unfetched(self._name, clock.now() - DAY)
        refused = (self._layout.roles.get(name) for name in self._observer.problems)
        return any(role in SORTED_ROLES for role in refused) or any(name == INBOX for name, *_ in withheld)

    def has_work(self) -> bool:
        return self._due_job() is not None

    def work(self) -> None:
        """Do one slice of a long job, if any is due. Call it after `cycle` or `check_inbox`."""
        if job := self._due_job():
            self._options.on_progress(*job.do_slice())

    def finish_jobs(self) -> None:
        """As far as they can go today."""
        while self.has_work():
            self.work()
            self.check_inbox()

    def _due_job(self) -> Job | None:
        return None if self._options.learn_only else next((job for job in self._jobs if job.is_due()), None)

    def _sort_backlog(self, messages: Sequence[int]) -> None:
        self._report(self._executor.work(messages, partial(self._situation, Findings()), plan_backlog))
        self.check_inbox()

    def _lay_out(self) -> Layout:
        mailbox = self._mailbox
        return lay_out(mailbox.listing(), mailbox.namespaces, self._account, labels=mailbox.has_labels)

    def _read_layout(self) -> None:
        layout = self._lay_out()
        if self._mover and self._mover.make_folders(layout):
            layout = self._lay_out()
        self._layout = layout
        known = {folder.name for folder in self._store.folders.of(self._name)}
        # Subscribe until the folder is in our database, and not just after CREATE: a stop between CREATE and
        # SUBSCRIBE would otherwise leave the folder hidden in mail clients.
        for name in (layout.spam, layout.unsure):
            if self._mover and name and name in layout.roles and name not in known:
                self._mover.show(name)
        read = {
            n: role for n, role in layout.roles.items() if role is not Role.IGNORED or n in layout.archives
        }
        self._store.folders.match(self._name, read)

    def _learn(self) -> None:
        """All that is owed: a rebuild, the first run and its vetting, and filing's study of the folders."""
        self._next_inbox_check_at = time.monotonic() + _INBOX_CHECK_SECONDS
        self._filter.model.refresh()
        first_run = FirstRun(self._mailbox, self._filter, self._name, self._layout)
        first_run.begin_if_new()
        self._filing.prepare(self._layout)
        self._in_first_run = self._store.folders.queue_size(self._name) > 0
        self._go_through(self._rebuilding())
        self._go_through(first_run.slices())
        self._vet()
        self._go_through(self._rebuilding())
        self._in_first_run = False
        self._go_through(self._filing.study(self._layout))

    def _rebuilding(self) -> Slices:
        self._filter.model.refresh()
        while self._rebuild.is_due():
            yield self._rebuild.do_slice()

    def _vet(self) -> None:
        if not self._store.unvetted.ready():
            return
        self._check_inbox_if_due()
        # Another account's first run may hold the turn for minutes. The next cycle then tries again.
        with self._filter.model.turn_to_rebuild(wait=not self._options.promptly) as granted:
            if granted and (doubted := vet_history(self._filter, self._check_inbox_if_due)):
                log.info("%s: %s in doubt; see `mailsort tui`", self._name, counted(doubted, "label"))
        self._check_inbox_if_due()

    def _go_through(self, slices: Slices) -> None:
        with closing(slices):
            for progress in slices:
                self._options.on_progress(*progress)
                self._check_inbox_if_due()

    def _check_inbox_if_due(self) -> None:
        if self._options.promptly and time.monotonic() > self._next_inbox_check_at:
            self.check_inbox()
            self._next_inbox_check_at = time.monotonic() + _INBOX_CHECK_SECONDS

    def _is_learning(self) -> bool:
        """Whether mail is judged by only a part of what is known."""
        return self._in_first_run or self._filter.model.is_behind

    def _begin_look(self) -> None:
        folders = self._store.folders.of(self._name)
        self._clock_lead = possible_lead(self._store.accounts.get(self._name).looked_at, folders)
        self._observer.begin(folders, self._layout.watched)

    def _act(self, *, whole: bool) -> None:
        self._screener.prepare(self._name)
        for _ in range(_MOST_LOOKS):
            messages = self._observer.verify(lambda: self._in_question(whole))
            done = self._plan(messages) if messages else Executed()
            self._observer.clear_missed()
            self._mail.clear()
            self._report(followed := self._executor.release_screened())
            if not self._mover:
                return
            removed = self._mover.remove(done.to_remove)
            sent = self._mover.send(done.to_send, self._layout)
            if not (sent or removed or done.released or followed.released):
                return
            self._begin_look()

    def _plan(self, messages: list[int]) -> Executed:
        since_last_look = clock.now() - self._store.accounts.get(self._name).looked_at
        findings = self._finder.find(
            messages, self._layout, watching=since_last_look < self._half_drag_seconds
        )
        done = self._executor.work(messages, partial(self._situation, findings))
        self._report(done)
        return done

    def _in_question(self, whole: bool) -> set[int]:
        store, name = self._store, self._name
        messages = set(store.copies.arrived(name))
        if self._is_learning():  # what the provider has junked can wait for a better judge
            messages = {message for message in messages if not self._is_new_in_spam(message)}
        messages.update(move.message for move in store.moves.due(name, sorting=not store.state.paused))
        for condition in CONDITIONS if whole else ():
            began_by = condition.began_by(self._settled_before())
            messages.update(store.placements.settling(name, condition.roles, condition.marks, began_by))
        if whole and self._mailbox.has_labels:
            messages.update(archive_candidates(store, name))
        return messages

    def _is_new_in_spam(self, message: int) -> bool:
        is_new = self._store.placements.get(self._name, message).place is None
        return is_new and all(copy.role is Role.SPAM for copy in self._store.copies.of(self._name, message))

    @property
    def _half_drag_seconds(self) -> float:
        return max(HALF_DRAG_SECONDS, 3 * self._account.poll_seconds)

    def _settled_before(self) -> float:
        return clock.now() - self._filter.settings.learning.settle_days * DAY

    def _situation(self, findings: Findings) -> Situation:
        state = self._store.accounts.get(self._name)
        hold = None if self._filter.judge.can_sort() else Leave.STILL_LEARNING
        # Older mail may have been sorted once and since pruned from the database.
        sort_since = max(state.sort_since or 0, remembered_since(self._filter.settings)) - self._clock_lead
        # Old mail that the first run has not read yet would look new if it were dragged to the Inbox.
        if self._in_first_run:
            sort_since = max(sort_since, state.looked_at - max(self._clock_lead, _SAME_MOMENT))
        return Situation(
            now=clock.now(),
            sort_since=sort_since,
            last_look=state.looked_at,
            clock_lead=self._clock_lead,
            last_cycle_end=state.last_cycle_at or 0,
            half_drag_seconds=self._half_drag_seconds,
            settled_before=self._settled_before(),
            hold=Leave.PAUSED if self._store.state.paused else hold,
            server_moves=self._mailbox.can("MOVE"),
            server_has_labels=self._mailbox.has_labels,
            all_mail=self._layout.all_mail,
            rescues=self._account.rescue,
            watched=frozenset(self._layout.watched),
            findings=findings,
        )

    def _report(self, done: Executed) -> None:
        self._reporter.tell(done, moving=self._mover is not None)
        for decided in done.decided:
            self._options.on_decision(decided)

    def _note_problems(self) -> None:
        refusal = self._store.moves.last_refusal(self._name)
        self._reporter.note_problems(
            [
                *self._layout.problems,
                *(self._mover.problems() if self._mover else ()),
                *([refusal[0].upper() + refusal[1:]] if refusal else ()),
                *(problem for name, problem in self._observer.problems.items() if name in self._layout.roles),
                *message_problems(self._store, self._name),
                *self._filing.problems,
                *([self._digest.problem] if self._digest and self._digest.problem else ()),
            ]
        )
