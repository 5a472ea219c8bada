"""Putting each message's case to the planner, and carrying out what it asks of the database."""

import logging
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from mailsort import clock
from mailsort.agent.batches import batches
from mailsort.agent.failures import contained, note_failure
from mailsort.agent.filing import Filing
from mailsort.agent.mover import Transfer
from mailsort.agent.parsed_mail import ParsedMail
from mailsort.agent.planner import actions, arrivals, first_sight, plan
from mailsort.agent.planner.actions import Plan
from mailsort.agent.planner.case import Case, Situation, has_keyword
from mailsort.agent.planner.rules import name_of
from mailsort.learning.evidence import EvidenceFilter, Weighed
from mailsort.learning.filter import Filter
from mailsort.routing.decision import Decision, record_decision
from mailsort.routing.floods import Floods
from mailsort.routing.router import Router
from mailsort.routing.screener import Screener
from mailsort.scoring.method import Explanation
from mailsort.store.copies import Arrival
from mailsort.store.events import Event, EventKind
from mailsort.store.messages import KnownMessage
from mailsort.store.moves import Purpose
from mailsort.terms import DAY, Label, Leave, Marks, Place, Role, Source, Step

log = logging.getLogger(__name__)

Planner = Callable[[Case, Situation], Plan | None]

# The longest true chain has five plans: a deleted arrival, first sight, a drag, a move, a label.
MOST_PLANS = 12
# How far back a folder that turns out to hold junk loses the ham labels that it gave.
_JUNK_FOLDER_DAYS = 7
# One transaction's worth: scoring these keeps another writer waiting for only a moment.
_BATCH = 25


@dataclass(frozen=True)
class Decided:
    """A message that has just been scored."""

    message: KnownMessage
    destination: Role | None
    """None if it stays where it is."""
    left_because: Leave | None
    rule: str = ""
    purpose: Purpose = Purpose.SORT
    folder: str | None = None
    """Where it is filed."""


@dataclass(frozen=True)
class Taught:
    message: int
    label: Label | None
    source: Source
    rule: str
    weighed: Weighed


@dataclass
class Executed:
    to_send: list[Transfer] = field(default_factory=list)
    to_remove: list[Transfer] = field(default_factory=list)
    decided: list[Decided] = field(default_factory=list)
    taught: list[Taught] = field(default_factory=list)
    released: bool = False
    """Whether mail is to follow its sender out of Unsure. The next look plans those moves."""


class Executor:
    def __init__(
        self, filter: Filter, filing: Filing, mail: ParsedMail, account: str, is_learning: Callable[[], bool]
    ) -> None:
        self._filter = filter
        self._store = filter.store
        self._evidence = EvidenceFilter(filter)
        self._router = Router(filter, lambda: filing.rule_places)
        self._screener = Screener(filter.store, filter.settings, filter.senders)
        self._filing = filing
        self._mail = mail
        self._words: dict[int, Explanation] = {}
        self._is_learning = is_learning
        self._account = account

    def work(
        self, messages: Sequence[int], situation: Callable[[], Situation], planner: Planner = plan
    ) -> Executed:
        """Call it outside any transaction."""
        done = Executed()
        self._filter.model.refresh()
        self._doubt_junk_folders(situation(), done)
        # Known and filed mail comes first, so that new mail beside a drag is judged with that learned.
        new = {id for id in messages if self._store.placements.get(self._account, id).place is None}
        new.difference_update(self._filing.read_arrivals())
        for group in ([id for id in messages if id not in new], sorted(new)):
            taught = len(done.taught)
            self._filter.upkeep.mend_if_worn()
            self._filter.model.refresh()
            self._filter.strangers.refresh()
            for batch in batches(group, _BATCH):
                self._filter.senders.catch_up()
                self._mail.take_in_hand(id for id in batch if not self._is_on_its_way(id))
                self._words = self._explain_each(new.intersection(batch))
                with self._store.briefly():
                    now = situation()
                    for message in batch:
                        self._settle(message, now, planner, done)
            if any(each.weighed.changed for each in done.taught[taught:]):
                self._filter.upkeep.mix_if_lopsided()
                self._filter.model.refresh()
        return done

    def _explain_each(self, messages: Iterable[int]) -> dict[int, Explanation]:
        """Most of the work on new mail. It fills the time for which the lock is left to other writers."""
        words = {}
        for id in messages:
            with suppress(Exception):  # it will fail again when it is scored, and is reported then
                if message := self._mail.get(id):
                    words[id] = self._filter.judge.explain(message, self._account)
        return words

    def release_screened(self) -> Executed:
        """Call it outside any transaction."""
        self._note_released(self._screener.follow_records(self._account), done := Executed())
        return done

    def _note_released(self, messages: list[int], done: Executed) -> None:
        done.released |= bool(messages)
        for known in self._store.browse.known(messages):
            if (move := self._store.moves.last(known.id)) and known.verdict:
                done.decided.append(Decided(known, move.target, None, "screener", move.purpose))

    def _is_on_its_way(self, message: int) -> bool:
        """Seeing a move through needs no text."""
        return self._store.moves.current(self._account, message) is not None

    def _doubt_junk_folders(self, situation: Situation, done: Executed) -> None:
        """The first few messages filed there passed for good mail. A stated label stands."""
        rule, since = name_of(arrivals.put_in_a_junk_like_folder), clock.now() - _JUNK_FOLDER_DAYS * DAY
        for folder in situation.findings.junk_like:
            for message, source, _ in self._store.copies.ham_in(folder, since):
                if source is Source.FILED:
                    self._mail.take_in_hand([message])
                    with self._store.transaction(), contained(self._store, self._account, message):
                        self._ask(message, actions.Ask(Label.HAM, Source.FILED, withdraw=True), rule, done)

    def _settle(self, message: int, situation: Situation, planner: Planner, done: Executed) -> None:
        """Plan until nothing follows but the server's part: a new sort is at once a move to send."""
        for _ in range(MOST_PLANS):
            planned = planner(case := self._case(message), situation)
            if planned is None:
                return
            log.debug("%s: message %d meets the rule %s", self._account, message, planned.rule)
            for action in planned.actions:
                self._carry_out(action, case, planned.rule, done)
            if isinstance(planned.actions[-1], actions.Send | actions.Remove):
                return
            planner = plan
        assert planned
        self._store.copies.set_arrival(case.copies, None)
        self._store.moves.cancel_waiting(message)
        note_failure(self._store, self._account, message, f"The rule {planned.rule} applied without end.")

    def _case(self, message: int) -> Case:
        store = self._store
        labelled, last = store.ledger.label(message), store.moves.last(message)
        question = None if labelled else store.questions.get(message)
        return Case(
            message,
            store.placements.get(self._account, message),
            store.copies.of(self._account, message),
            last and store.moves.current(self._account, message),
            labelled and labelled[0],
            stated=labelled is not None and not labelled[1].quiet,
            suggested=(question.label, question.source) if question else None,
            last_move=last,
        )

    def _carry_out(self, action: actions.Action, case: Case, rule: str, done: Executed) -> None:
        store, account, message = self._store, self._account, case.message
        match action:
            case actions.Accept(copies, with_keyword):
                store.copies.set_arrival(copies, None)
                if with_keyword and has_keyword(copies):
                    store.placements.note_keyword(account, message)
            case actions.Hold(copies):
                store.copies.set_arrival(copies, Arrival.HELD)
            case actions.Put(place, event):
                store.placements.put(account, message, *place)
                if event:
                    store.messages.add_event(
                        message, f"{event} [{rule}]" if isinstance(event, str) else event._replace(rule=rule)
                    )
            case actions.MarkPlacedByUser():
                store.messages.mark_placed_by_person(message)
                store.moves.cancel_waiting(message)
            case actions.MarkSortedByAnother():
                store.messages.mark_sorted(message)
                store.moves.cancel_waiting(message)
            case actions.StartSettling():
                store.placements.start_settling(account, message)
            case actions.StopSettling():
                store.placements.stop_settling(message)
            case actions.Advance(state, originals):
                assert case.move
                store.moves.set_state(case.move, state)
                store.copies.mark_leaving(case.copies, False)
                store.copies.mark_leaving(originals)
                if case.move.sent_at and has_keyword(case.copies):  # otherwise it is another mailsort's
                    store.placements.note_keyword(account, message)
            case actions.Stall(problem):
                assert case.move
                store.moves.postpone(case.move, f"{problem}. No more mail is moved meanwhile.", retry_at=0)
            case actions.Send(originals) | actions.Remove(originals):
                assert case.move
                transfers = done.to_send if isinstance(action, actions.Send) else done.to_remove
                transfers += [Transfer(case.move, original) for original in originals]
            case _:
                with contained(store, account, message):
                    self._read_and_carry_out(action, case, rule, done)

    def _read_and_carry_out(self, action: actions.Action, case: Case, rule: str, done: Executed) -> None:
        """The actions that read the message itself, which may hold anything."""
        match action:
            case actions.Score(leave):
                self._score(case, leave, rule, done)
            case actions.Rescue(otherwise):
                if not self._rescue(case, rule, done):
                    for each in otherwise:
                        self._carry_out(each, case, rule, done)
            case actions.Teach():
                self._teach(case, action, rule, done)
            case actions.Ask():
                self._ask(case.message, action, rule, done)
            case actions.TeachFolder(place, _) if place.role in (Role.SPAM, Role.UNSURE):
                self._filing.note_junked(case.message)
            case actions.TeachFolder(place, left) if place.folder:
                message = self._mail.get(case.message)
                self._filing.note_placed(case.message, message, place.folder, left=left and left.folder)

    def _teach(self, case: Case, teach: actions.Teach, rule: str, done: Executed) -> None:
        known = self._store.messages.get(case.message)
        if teach.unless_agreed and known and str(known.verdict) == str(teach.label):
            return
        if not teach.source.quiet and (answer := self._screener.answer(case.message, teach.label)):
            log.info("%s: the sender of message %d is now %s", self._account, case.message, answer.after)
            self._note_released(answer.followers, done)
            if not answer.teaches:
                return
        weighed = self._evidence.offer(
            case.message,
            teach.label,
            teach.source,
            rule=rule,
            account=self._account,
            marks=_marks(case),
            message=self._mail.get(case.message),
        )
        done.taught.append(Taught(case.message, teach.label, teach.source, rule, weighed))

    def _ask(self, message: int, ask: actions.Ask, rule: str, done: Executed) -> None:
        weighed = self._evidence.ask(
            message,
            ask.label,
            ask.source,
            rule=rule,
            account=self._account,
            withdraw=ask.withdraw,
            message=self._mail.get(message),
        )
        done.taught.append(Taught(message, ask.label, ask.source, rule, weighed))

    def _score(self, case: Case, leave: Leave | None, rule: str, done: Executed) -> None:
        id = case.message
        if not (message := self._mail.get(id)):
            return
        place = self._store.placements.get(self._account, id).place
        in_inbox = place is not None and place.role is Role.INBOX
        received_at = None  # old mail makes no flood
        if rule == name_of(first_sight.backlog):
            self._screener.note_old_mail(self._account, id, message)
        elif in_inbox and leave is not Leave.OLD_MAIL:
            received_at = max(copy.received_at for copy in case.copies)
        ask_filing = partial(self._filing.choose, id, message, may_move=not leave)
        words = self._words.pop(id, None) or self._filter.judge.explain(message, self._account)
        decision = self._router.decide(
            message,
            self._account,
            words.judgement,
            ask_filing,
            in_inbox=in_inbox,
            still_learning=self._is_learning(),
            dragged=self._filing.was_dragged(message),
            received_at=received_at,
        )
        if received_at is not None and decision.is_sign_up:
            Floods(self._store).note_sign_up(id, self._account, received_at)
        step, to = decision.route
        if step is Step.NOTHING_KNOWN:
            leave = leave or Leave.NOTHING_KNOWN  # so that `run --backlog` may still sort it
        self._record(id, words, decision, leave, rule)
        if decision.waits_for_answer and not leave:
            self._screener.hold(self._account, id, message)
        if not leave:
            self._store.messages.mark_sorted(id)
        purpose = Purpose.FILE if to.role is Role.ORDINARY else Purpose.SORT
        stays = leave or to.role is Role.INBOX
        done.decided.append(self._decide(id, purpose, None if stays else to, leave, rule))

    def _rescue(self, case: Case, rule: str, done: Executed) -> bool:
        id = case.message
        if not (message := self._mail.get(id)):
            return False
        words = self._words.pop(id, None) or self._filter.judge.explain(message, self._account)
        decision = self._router.decide_in_spam(message, self._account, words, _marks(case))
        self._record(id, words, decision, None, rule)
        if decision.route.to.role is Role.SPAM:
            done.decided.append(self._decide(id, Purpose.RESCUE, None, Leave.FOUND_IN_SPAM, rule))
            return False
        done.decided.append(self._decide(id, Purpose.RESCUE, decision.route.to, None, rule))
        self._store.messages.mark_sorted(id)
        self._store.placements.start_settling(self._account, id)
        return True

    def _record(
        self, id: int, words: Explanation, decision: Decision, leave: Leave | None, rule: str
    ) -> None:
        record_decision(self._store, id, self._account, words, decision)
        self._store.messages.add_event(id, Event(EventKind.SCORED, rule, decision.treated.verdict, leave))

    def _decide(self, id: int, purpose: Purpose, to: Place | None, leave: Leave | None, rule: str) -> Decided:
        if to:
            self._store.moves.ask(self._account, id, purpose, *to)
        known = self._store.messages.get(id)
        assert known
        return Decided(known, to.role if to else None, leave, rule, purpose, to.folder if to else None)


def _marks(case: Case) -> Marks:
    marks = Marks.NONE
    for copy in case.copies:
        marks |= copy.marks if copy.live else Marks.NONE
    return marks
