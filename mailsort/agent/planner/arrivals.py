"""The rules for a known message that turns up in a folder, and not by a move of ours.

The first ones are all that looks like a drag and is none. With Spam emptied before or after, each would
otherwise teach ham.
"""

from mailsort.agent.planner.actions import (
    Accept,
    Action,
    Ask,
    Hold,
    MarkPlacedByUser,
    MarkSortedByAnother,
    Put,
    StopSettling,
    Teach,
    TeachFolder,
)
from mailsort.agent.planner.case import Case, Situation, foremost, handled, has_keyword
from mailsort.agent.planner.rules import Actions, Rule
from mailsort.store.copies import Arrival, Copy
from mailsort.store.events import Event, EventKind
from mailsort.store.moves import Purpose
from mailsort.terms import Label, Marks, Role, Source


def back_from_another_mailsort(case: Case, situation: Situation) -> Actions:
    """Between two looks, another mailsort took it out of the Inbox and the person brought it back."""
    if _elsewhere(case) or case.place.role is not Role.INBOX or not _gained_keyword(case):
        return None
    return [Accept(case.arrivals), Put(case.place), MarkPlacedByUser(), Teach(Label.HAM, Source.DRAGGED)]


def dragged_back_to_spam(case: Case, situation: Situation) -> Actions:
    """It left Spam in a way that could not be taken for a drag, and was asked about."""
    in_doubt = case.suggested == (Label.HAM, Source.DRAGGED)
    new = any(copy.arrival is Arrival.NEW for copy in case.arrivals)
    if _elsewhere(case) or case.place.role is not Role.SPAM or not (in_doubt and new):
        return None
    return [Accept(case.arrivals), Put(case.place), MarkPlacedByUser(), Teach(Label.SPAM, Source.DRAGGED)]


def back_in_its_place(case: Case, situation: Situation) -> Actions:
    if _elsewhere(case):
        return None
    put_back = any(copy.arrival is Arrival.NEW for copy in case.arrivals)
    return [
        Accept(case.arrivals),
        Put(foremost(case.arrivals).place),
        *([MarkPlacedByUser()] if put_back else []),
    ]


def moved_by_another_mailsort(case: Case, situation: Situation) -> Actions:
    copy, move = _copy(case), case.last_move
    # If we had sent a move to some other place, it was we who set the keyword.
    if not _gained_keyword(case) or (move and move.sent_at and not move.destination.includes(copy.place)):
        return None
    noted: list[Action] = [
        Accept(case.arrivals),
        Put(copy.place, Event(EventKind.MOVED_BY_ANOTHER, to=str(copy.place))),
        MarkSortedByAnother(),
    ]
    return noted + (_doubt_spam(case) if case.label is Label.SPAM and not case.stated else [])


def spam_cleared_out(case: Case, situation: Situation) -> Actions:
    """Nearly all of Spam went to an ordinary folder at once, such as a bin of an unknown name."""
    route = case.place.role, _copy(case).role
    return _no_drag(case) if situation.findings.spam_cleared and route == (Role.SPAM, Role.ORDINARY) else None


def folder_renamed_or_restored(case: Case, situation: Situation) -> Actions:
    just_left = situation.is_recent(case.placement.left_at)
    return _no_drag(case) if _copy(case).arrival is Arrival.REFOUND and not just_left else None


def copy_outlasted_by_its_original(case: Case, situation: Situation) -> Actions:
    """Most likely a mere copy, but perhaps the first half of a slow client's rescue."""
    copy = _copy(case)
    if copy.arrival is not Arrival.HELD or situation.now - copy.found_at <= situation.half_drag_seconds:
        return None
    dates = {case.placement.left_received_at, *(each.received_at for each in case.live_at(case.place))}
    doubtful = copy.role is Role.INBOX or copy.received_at not in dates or not case.stated
    return _no_drag(case) + (_doubt_spam(case) if doubtful else [])


def delivered_again(case: Case, situation: Situation) -> Actions:
    """A way round by Trash would have kept its date, unless the client moves mail by uploading it."""
    copy, placement = _copy(case), case.placement
    left_long_ago = placement.left_at is not None and not situation.is_recent(placement.left_at)
    redated = left_long_ago and copy.received_at != placement.left_received_at
    if copy.role is not Role.INBOX or not redated or _counts_at_once(copy, situation):
        return None
    return _no_drag(case) + _doubt_spam(case)


def copied_on_delivery(case: Case, situation: Situation) -> Actions:
    """By a mail rule."""
    just_delivered = (case.placement.settling_since or 0) > situation.last_cycle_end
    if not (_in_a_folder_by_copy(case, situation) and just_delivered and _stayed(case, situation)):
        return None
    return _no_drag(case) + _labelled(case, situation)


def spare_copy_refiled(case: Case, situation: Situation) -> Actions:
    refiled = situation.is_recent(case.placement.spare_left_at)
    return _no_drag(case) if refiled and _in_a_folder_by_copy(case, situation) else None


def original_still_there(case: Case, situation: Situation) -> Actions:
    """Wait: a client that drags by COPY removes the original within moments."""
    copy = _copy(case)
    if not _stayed(case, situation) or _counts_at_once(copy, situation):
        return None
    return [] if copy.arrival is Arrival.HELD else [Hold(_elsewhere(case)), *_labelled(case, situation)]


def sent_back_by_a_filter(case: Case, situation: Situation) -> Actions:
    """Mail that we rescued is in Spam again, unread and marked as junk."""
    copy = _copy(case)
    rescued = case.last_move and case.last_move.purpose is Purpose.RESCUE
    if not (rescued and copy.role is Role.SPAM and Marks.JUNK in copy.marks) or handled([copy]):
        return None
    return [*_moved(case), StopSettling(), Ask(Label.SPAM, Source.FOUND_IN_SPAM)]


def dragged_to_spam(case: Case, situation: Situation) -> Actions:
    return [*_moved(case), Teach(Label.SPAM, Source.DRAGGED)] if _copy(case).role is Role.SPAM else None


def dragged_to_unsure(case: Case, situation: Situation) -> Actions:
    return [*_moved(case), Teach(None, Source.DRAGGED)] if _copy(case).role is Role.UNSURE else None


def put_in_a_junk_like_folder(case: Case, situation: Situation) -> Actions:
    """People rarely drag from Spam to a second junk folder, so that takes more to believe."""
    findings, copy = situation.findings, _copy(case)
    doubted = findings.full_of_spam if case.place.role is Role.SPAM else findings.junk_like
    junked_unread = (
        case.place.role is Role.UNSURE and not handled([copy]) and copy.folder in findings.unproven
    )
    if copy.folder not in doubted and not junked_unread:
        return None
    return [
        *_moved(case),
        StopSettling(),
        *([] if case.label is Label.HAM else [Ask(Label.HAM, Source.FILED)]),
    ]


def dragged_out_of_spam(case: Case, situation: Situation) -> Actions:
    return [*_moved(case), Teach(Label.HAM, Source.DRAGGED)] if case.place.role is Role.SPAM else None


def dragged_out_of_unsure(case: Case, situation: Situation) -> Actions:
    return [*_moved(case), Teach(Label.HAM, Source.DRAGGED)] if case.place.role is Role.UNSURE else None


def filed(case: Case, situation: Situation) -> Actions:
    undecided = case.place.role is Role.INBOX or case.placement.settling_since is not None
    if _copy(case).role is not Role.ORDINARY or not undecided:
        return None
    return [*_moved(case), Teach(Label.HAM, Source.FILED)]


def refiled(case: Case, situation: Situation) -> Actions:
    """Between ordinary folders, or back to the Inbox. That says nothing about spam."""
    return _moved(case)


RULES: tuple[Rule, ...] = (
    back_from_another_mailsort,
    dragged_back_to_spam,
    back_in_its_place,
    moved_by_another_mailsort,
    spam_cleared_out,
    folder_renamed_or_restored,
    copy_outlasted_by_its_original,
    delivered_again,
    copied_on_delivery,
    spare_copy_refiled,
    original_still_there,
    sent_back_by_a_filter,
    dragged_to_spam,
    dragged_to_unsure,
    put_in_a_junk_like_folder,
    dragged_out_of_spam,
    dragged_out_of_unsure,
    filed,
    refiled,
)


def _elsewhere(case: Case) -> tuple[Copy, ...]:
    return tuple(copy for copy in case.arrivals if not case.place.includes(copy.place))


def _copy(case: Case) -> Copy:
    return foremost(_elsewhere(case))


def _gained_keyword(case: Case) -> bool:
    new = [copy for copy in case.arrivals if copy.arrival is Arrival.NEW]
    return has_keyword(new) and not case.placement.keyword_seen


def _stayed(case: Case, situation: Situation) -> bool:
    return bool(case.live_at(case.place)) and not situation.is_recent(case.placement.left_at)


def _counts_at_once(copy: Copy, situation: Situation) -> bool:
    """Whether this copy is a drag even while the original remains."""
    by_label = copy.role is Role.INBOX and situation.server_has_labels
    return copy.role in (Role.SPAM, Role.UNSURE) or copy.uploaded or by_label


def _in_a_folder_by_copy(case: Case, situation: Situation) -> bool:
    copy = _copy(case)
    found_again = copy.arrival is Arrival.REFOUND
    return copy.role is Role.ORDINARY and not found_again and not _counts_at_once(copy, situation)


def _labelled(case: Case, situation: Situation) -> list[Action]:
    """On Gmail, a copy in an ordinary folder is one more label on the message."""
    copy = _copy(case)
    return [TeachFolder(copy.place)] if situation.server_has_labels and copy.role is Role.ORDINARY else []


def _no_drag(case: Case) -> list[Action]:
    if case.live_at(case.place):
        return [Accept(case.arrivals)]
    place = _copy(case).place
    found: list[Action] = [Accept(case.arrivals), Put(place, Event(EventKind.FOUND_AGAIN, to=str(place)))]
    if place.role is case.place.role:
        return found
    # Mail from Spam or Unsure that turns up in an ordinary folder must not earn a label by lying there.
    return [*found, MarkPlacedByUser(), *([StopSettling()] if place.role is Role.ORDINARY else [])]


def _doubt_spam(case: Case) -> list[Action]:
    if case.place.role is not Role.SPAM:
        return []
    return [StopSettling(), Ask(Label.HAM, Source.DRAGGED, withdraw=True)]


def _moved(case: Case) -> list[Action]:
    source, target = case.place, _copy(case).place
    event = Event(EventKind.DRAGGED, origin=str(source), to=str(target))
    return [Accept(case.arrivals), Put(target, event), MarkPlacedByUser(), TeachFolder(target, source)]
