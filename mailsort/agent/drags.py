"""The planner's part for a known message that turns up in a folder, and not by a move of ours."""

from mailsort.agent.actions import Accept, Action, Defer, Hold, Place, Teach
from mailsort.agent.case import Case, Situation, foremost
from mailsort.store.copies import Arrival, Copy
from mailsort.terms import FOLDER_WORDS, Label, Role, Source


def plan_arrival(case: Case, situation: Situation) -> list[Action]:
    place = case.placement.place
    assert place is not None
    accept = Accept(case.arrivals)
    elsewhere = [copy for copy in case.arrivals if copy.role is not place]
    if not elsewhere:
        put_back = any(copy.arrival is Arrival.NEW for copy in case.arrivals)
        return [accept, Place(place), *([Defer()] if put_back else [])]

    copy = foremost(elsewhere)
    stayed = bool(case.live_in(place)) and not _recent(case.placement.left_at, situation)
    if _cannot_be_a_drag(case, copy, stayed, situation):
        if case.live_in(place):
            return [accept]
        return [accept, Place(copy.role, f"found again in {FOLDER_WORDS[copy.role]}"), Defer()]
    if stayed and not _counts_at_once(copy.role, situation):
        return [] if copy.arrival is Arrival.HELD else [Hold(tuple(elsewhere))]
    return [accept, *dragged(place, copy.role)]


def dragged(source: Role, target: Role) -> list[Action]:
    noted: list[Action] = [
        Place(target, f"dragged from {FOLDER_WORDS[source]} to {FOLDER_WORDS[target]}"),
        Defer(),
    ]
    match source, target:
        case _, Role.SPAM:
            return [*noted, Teach(Label.SPAM, Source.DRAGGED)]
        case _, Role.UNSURE:
            return [*noted, Teach(None, Source.DRAGGED)]
        case Role.SPAM | Role.UNSURE, _:
            return [*noted, Teach(Label.HAM, Source.DRAGGED)]
        case Role.INBOX, Role.ORDINARY:
            return [*noted, Teach(Label.HAM, Source.FILED)]
    return noted


def _counts_at_once(role: Role, situation: Situation) -> bool:
    """Whether a copy in this folder is a drag even while the original remains."""
    return role in (Role.SPAM, Role.UNSURE) or (role is Role.INBOX and situation.server_has_labels)


def _cannot_be_a_drag(case: Case, copy: Copy, stayed: bool, situation: Situation) -> bool:
    """Any of these, with Spam emptied before or after, would otherwise teach ham."""
    placement = case.placement
    just_left = _recent(placement.left_at, situation)
    if situation.spam_cleared and (placement.place, copy.role) == (Role.SPAM, Role.ORDINARY):
        return True
    if copy.arrival is Arrival.REFOUND:  # renamed or restored, unless it was just seen to leave
        return not just_left
    if _counts_at_once(copy.role, situation):
        return False
    if copy.arrival is Arrival.HELD and situation.now - copy.found_at > situation.half_drag_seconds:
        return True
    if copy.role is Role.INBOX:  # delivered again, where a way round by Trash would have kept its date
        left_long_ago = placement.left_at is not None and not just_left
        return left_long_ago and copy.received_at != placement.left_received_at
    made_on_delivery = stayed and (placement.settling_since or 0) > situation.last_cycle_end
    spare_was_refiled = _recent(placement.spare_left_at, situation)
    return made_on_delivery or spare_was_refiled


def _recent(moment: float | None, situation: Situation) -> bool:
    return moment is not None and moment >= situation.last_look
