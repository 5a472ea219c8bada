"""Putting each message's case to the planner, and carrying out what it asks of the database."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from mailsort.agent import actions
from mailsort.agent.batches import batches
from mailsort.agent.case import Case, Situation
from mailsort.agent.mover import Transfer
from mailsort.agent.planner import plan
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.store.copies import Arrival
from mailsort.store.messages import KnownMessage
from mailsort.store.moves import Purpose
from mailsort.terms import Role, Verdict

Planner = Callable[[Case, Situation], list[actions.Action]]

_DESTINATIONS = {Verdict.SPAM: Role.SPAM, Verdict.UNSURE: Role.UNSURE}


@dataclass(frozen=True)
class Decided:
    """A message that has just been scored."""

    message: KnownMessage
    destination: Role | None
    """None if it stays where it is."""
    left_because: str | None


@dataclass
class Executed:
    to_send: list[Transfer] = field(default_factory=list)
    to_remove: list[Transfer] = field(default_factory=list)
    decided: list[Decided] = field(default_factory=list)
    taught: list[tuple[int, actions.Teach]] = field(default_factory=list)


class Executor:
    def __init__(self, filter: Filter, account: str) -> None:
        self._filter = filter
        self._store = filter.store
        self._account = account

    def work(
        self, messages: Sequence[int], situation: Callable[[], Situation], planner: Planner = plan
    ) -> Executed:
        outcome = Executed()
        # Known mail comes first, so that new mail which arrived beside a drag is judged with it learned.
        new = {id for id in messages if self._store.placements.get(self._account, id).place is None}
        for batch in (*batches([id for id in messages if id not in new]), *batches(sorted(new))):
            with self._store.transaction():
                now, taught = situation(), len(outcome.taught)
                for message in batch:
                    self._settle(message, now, planner, outcome)
                if len(outcome.taught) > taught:
                    self._filter.upkeep.mix_if_lopsided()
        return outcome

    def _settle(self, message: int, situation: Situation, planner: Planner, outcome: Executed) -> None:
        """Plan until nothing follows but the server's part: a new sort is at once a move to send."""
        while planned := planner(case := self._case(message), situation):
            for action in planned:
                self._carry_out(action, message, case, outcome)
            if isinstance(planned[-1], actions.Send | actions.Remove):
                return
            planner = plan

    def _case(self, message: int) -> Case:
        store = self._store
        placement, labelled = store.placements.get(self._account, message), store.ledger.label(message)
        return Case(
            placement,
            store.copies.of(self._account, message),
            store.moves.current(self._account, message),
            labelled and labelled[0],
            placement.place is None and self._filter.senders.trusts(store.messages.sender_address(message)),
        )

    def _carry_out(self, action: actions.Action, message: int, case: Case, outcome: Executed) -> None:
        store = self._store
        match action:
            case actions.Accept(copies):
                store.copies.set_arrival(copies, None)
            case actions.Hold(copies):
                store.copies.set_arrival(copies, Arrival.HELD)
            case actions.Place(role, event):
                store.placements.put(self._account, message, role)
                if event:
                    store.messages.add_event(message, event)
            case actions.Defer():
                store.messages.mark_placed_by_person(message)
                store.moves.cancel_waiting(message)
            case actions.Score(leave):
                self._score(message, leave, outcome)
            case actions.Teach(label, source):
                if self._filter.teacher.relabel(message, label, source):
                    outcome.taught.append((message, action))
            case actions.StartSettling():
                store.placements.start_settling(self._account, message)
            case actions.StopSettling():
                store.placements.stop_settling(message)
            case actions.Advance(state, originals):
                assert case.move
                store.moves.set_state(case.move, state)
                store.copies.mark_leaving(case.copies, False)
                store.copies.mark_leaving(originals)
            case actions.Send(originals) | actions.Remove(originals):
                assert case.move
                transfers = outcome.to_send if isinstance(action, actions.Send) else outcome.to_remove
                transfers += [Transfer(case.move, original) for original in originals]

    def _score(self, message: int, leave: str | None, outcome: Executed) -> None:
        store = self._store
        raw = store.messages.text(message)
        if raw is None:  # forgotten
            return
        explanation = self._filter.judge.explain(parse(raw))
        verdict = explanation.judgement.verdict
        store.decisions.record(message, self._account, explanation)
        store.messages.add_event(
            message, f"scored {verdict}" + (f"; left alone, as {leave}" if leave else "")
        )
        destination = None if leave else _DESTINATIONS.get(verdict)
        if not leave:
            store.messages.mark_sorted(message)
        if destination:
            store.moves.ask(self._account, message, Purpose.SORT, destination)
        known = store.messages.get(message)
        assert known
        outcome.decided.append(Decided(known, destination, leave))
