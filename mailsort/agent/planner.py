"""What each event means. Pure: from what is known of one message to the actions that follow."""

from mailsort.agent.actions import Accept, Action, Defer, Place, Score, StartSettling, StopSettling, Teach
from mailsort.agent.case import Case, Situation, foremost, handled
from mailsort.agent.drags import plan_arrival
from mailsort.agent.own_moves import plan_sent_move, plan_waiting_move
from mailsort.store.copies import Arrival
from mailsort.store.moves import MoveState
from mailsort.terms import Label, Marks, Role, Source


def plan(case: Case, situation: Situation) -> list[Action]:
    # A copy that came and was marked deleted before anyone looked is no arrival.
    stale = tuple(copy for copy in case.copies if copy.arrival and not copy.live)
    actions: list[Action] = [Accept(stale)] if stale else []
    if case.placement.place is None:
        return actions + _first_sight(case, situation)
    if case.move and case.move.state is not MoveState.WAITING:
        return actions + plan_sent_move(case, case.move, situation)
    if case.arrivals:
        return actions + plan_arrival(case, situation)
    if case.move:
        return actions + plan_waiting_move(case, case.move, situation)
    return actions + _left_alone(case, situation)


def plan_backlog(case: Case, situation: Situation) -> list[Action]:
    """For unread Inbox mail that the person has asked to have sorted."""
    place = case.placement.place
    if place not in (None, Role.INBOX) or case.arrivals or _person_was_first(case):
        return []
    return [Place(Role.INBOX), Score(situation.hold), StartSettling()]


def _first_sight(case: Case, situation: Situation) -> list[Action]:
    deleted = [copy for copy in case.copies if not copy.live]
    if not case.arrivals or any(copy.role in (Role.SPAM, Role.UNSURE) for copy in deleted):
        # It stood where its deleted copy is. Any live one is then a drag from there.
        return [Place(foremost(deleted or case.copies).role), Defer()] if case.copies else []
    copy = foremost(case.arrivals)
    noted: list[Action] = [Accept(case.arrivals), Place(copy.role)]
    if copy.role is Role.INBOX and copy.arrival is Arrival.NEW:
        too_old = "it is old mail" if copy.received_at < situation.sort_since else None
        return [*noted, Score(_person_was_first(case) or too_old or situation.hold), StartSettling()]
    if copy.role is Role.SPAM and copy.arrival is Arrival.NEW:
        lesson = [] if case.trusted_sender else [Teach(Label.SPAM, Source.FOUND_IN_SPAM)]
        return [*noted, Defer(), Score("it was found in Spam"), *lesson]
    return [*noted, Defer()]


def _person_was_first(case: Case) -> str | None:
    if case.placement.placed_by or case.label is Label.HAM:
        return "it has been placed before"
    return "it was already read or flagged" if handled(case.live_in(Role.INBOX)) else None


def _left_alone(case: Case, situation: Situation) -> list[Action]:
    place, since = case.placement.place, case.placement.settling_since
    if since is None:
        return []
    here = case.live_in(place)
    if any(copy.live and Marks.ANSWERED in copy.marks for copy in case.copies):
        return [Teach(Label.HAM, Source.ANSWERED)]
    if since > situation.settled_before:
        return []
    if place is Role.INBOX and any(Marks.SEEN in copy.marks for copy in here):
        return [Teach(Label.HAM, Source.SETTLED)]
    if place is Role.SPAM:
        undisputed = here and not case.live_in(Role.INBOX)
        return [Teach(Label.SPAM, Source.SETTLED) if undisputed else StopSettling()]
    return []
