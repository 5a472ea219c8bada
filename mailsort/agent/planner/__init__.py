"""What each event means. Pure: from what is known of one message to the actions that follow.

A message is in one of five states. Each has a table of named rules, and the first that applies is the plan.
"""

from mailsort.agent.planner import arrivals, first_sight, left_alone, own_moves
from mailsort.agent.planner.actions import Accept, Plan
from mailsort.agent.planner.case import Case, Situation
from mailsort.agent.planner.rules import Actions, Rule, first_that_applies
from mailsort.store.moves import MoveState


def deleted_on_arrival(case: Case, situation: Situation) -> Actions:
    """A copy that came and was marked deleted before anyone looked is no arrival."""
    stale = tuple(copy for copy in case.copies if copy.arrival and not copy.live)
    return [Accept(stale)] if stale else None


RULES: tuple[Rule, ...] = (deleted_on_arrival,)
"""Tried first, in every state."""


def plan(case: Case, situation: Situation) -> Plan | None:
    return first_that_applies((*RULES, *_table(case)), case, situation)


def plan_backlog(case: Case, situation: Situation) -> Plan | None:
    """For unread Inbox mail that the person has asked to have sorted."""
    return first_that_applies(first_sight.BACKLOG_RULES, case, situation)


def _table(case: Case) -> tuple[Rule, ...]:
    if case.placement.place is None:
        return first_sight.RULES
    if case.move and case.move.state is not MoveState.WAITING:
        return own_moves.SENT_RULES
    if case.arrivals:
        return arrivals.RULES
    return own_moves.WAITING_RULES if case.move else left_alone.RULES
