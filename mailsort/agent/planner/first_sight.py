"""The rules for a message that this account has not held before."""

from mailsort.agent.planner.actions import (
    Accept,
    Action,
    MarkPlacedByUser,
    MarkSortedByAnother,
    Put,
    Rescue,
    Score,
    StartSettling,
    Teach,
    TeachFolder,
)
from mailsort.agent.planner.case import Case, Situation, foremost, handled, has_keyword
from mailsort.agent.planner.rules import Actions, Rule
from mailsort.store.copies import Arrival, Copy
from mailsort.store.moves import MoveState
from mailsort.terms import DAY, Label, Leave, Place, Role, Source

# Servers date a message when they accept it, and may scan it for minutes before it shows.
_DELIVERY_SECONDS = 300


def seen_only_as_deleted(case: Case, situation: Situation) -> Actions:
    """It stood where its deleted copy is. Any live one is then a drag from there."""
    deleted = [copy for copy in case.copies if not copy.live]
    if case.arrivals and not any(copy.role in (Role.SPAM, Role.UNSURE) for copy in deleted):
        return None
    return [Put(foremost(deleted or case.copies).place), MarkPlacedByUser()] if case.copies else []


def there_all_along(case: Case, situation: Situation) -> Actions:
    """It was in a new or renumbered folder when that was first read."""
    return [*_noted(case), MarkPlacedByUser()] if _copy(case).arrival is not Arrival.NEW else None


def brought_back_before_it_was_seen(case: Case, situation: Situation) -> Actions:
    """Another mailsort took it out of the Inbox, and the person has brought it back."""
    copy = _copy(case)
    # The keyword alone may mean that the other mailsort is about to move it. It must also have been away.
    gaps = _missed_in(situation, Role.SPAM, Role.UNSURE) and _missed_in(situation, Role.INBOX, Role.ORDINARY)
    been_away = gaps or _came_late(copy, situation)
    if copy.role is not Role.INBOX or not has_keyword(case.arrivals) or not been_away:
        return None
    # What another mailsort rescues from Spam looks the same, and a rescue is not a label.
    lesson = Teach(Label.HAM, Source.DRAGGED, unless_agreed=situation.rescues)
    return [*_noted(case), MarkPlacedByUser(), Score(Leave.SORTED_BEFORE), lesson]


def sorted_by_another_mailsort(case: Case, situation: Situation) -> Actions:
    if not has_keyword(case.arrivals):
        return None
    place = _copy(case).place
    has_moved = place.role is not Role.INBOX and place.folder not in situation.watched
    noted: list[Action] = [Put(place), Accept(case.arrivals, with_keyword=has_moved)]
    return [*noted, MarkSortedByAnother(), Score(Leave.SORTED_BY_ANOTHER), StartSettling()]


def found_in_spam(case: Case, situation: Situation) -> Actions:
    copy = _copy(case)
    if copy.role is not Role.SPAM:
        return None
    stays = (MarkPlacedByUser(), Teach(Label.SPAM, Source.FOUND_IN_SPAM))
    delivered_here = copy.saved_at is not None and copy.saved_at - copy.received_at <= 1
    maybe_dragged = not delivered_here and _missed_in(situation, Role.INBOX, Role.UNSURE, Role.ORDINARY)
    moved = _moved_unseen(copy, situation) or _perhaps_moved(copy, situation) or _came_late(copy, situation)
    if situation.rescues and not (maybe_dragged or moved or _reason_to_leave(case, situation)):
        return [*_noted(case), Rescue(otherwise=stays)]
    return [*_noted(case), Score(Leave.FOUND_IN_SPAM), *stays]


def found_in_a_folder(case: Case, situation: Situation) -> Actions:
    """A server rule or the person has put it where nothing is sorted."""
    place = _copy(case).place
    if place.role is Role.INBOX or place.folder in situation.watched:
        return None
    return [*_noted(case), MarkPlacedByUser(), *([TeachFolder(place)] if place.role is Role.ORDINARY else [])]


def moved_before_it_was_seen(case: Case, situation: Situation) -> Actions:
    """Such as a rescue from Spam between two looks, or an offline client's upload."""
    copy = _copy(case)
    if not (_moved_unseen(copy, situation) or _perhaps_moved(copy, situation)):
        return None
    # A guess is not recorded as the person's act, so that `--backlog` can still sort the message.
    placed = [MarkPlacedByUser()] if _moved_unseen(copy, situation) else []
    return [*_noted(case), Score(Leave.MAYBE_PLACED), *placed, StartSettling()]


def received_before_the_last_look(case: Case, situation: Situation) -> Actions:
    """It has been somewhere else in between. It may only have been imported, so `--backlog` can sort it."""
    if not _came_late(_copy(case), situation):
        return None
    return [*_noted(case), Score(Leave.OLD_MAIL), StartSettling()]


def new_mail(case: Case, situation: Situation) -> Actions:
    return [*_noted(case), Score(_reason_to_leave(case, situation)), StartSettling()]


RULES: tuple[Rule, ...] = (
    seen_only_as_deleted,
    there_all_along,
    brought_back_before_it_was_seen,
    sorted_by_another_mailsort,
    found_in_spam,
    found_in_a_folder,
    moved_before_it_was_seen,
    received_before_the_last_look,
    new_mail,
)


def backlog(case: Case, situation: Situation) -> Actions:
    place, copies = case.placement.place, case.live_in(Role.INBOX)
    if (place and place.role is not Role.INBOX) or case.arrivals or not copies:
        return None
    # Mail that was only judged and left is judged again: a sender may have been blocked since.
    was_moved = case.last_move and case.last_move.state is not MoveState.CANCELLED
    kept = case.placement.placed_by == "person" or case.label is Label.HAM or handled(copies)
    if kept or was_moved or has_keyword(copies):
        return None
    return [Put(copies[0].place), Score(situation.hold), StartSettling()]


BACKLOG_RULES: tuple[Rule, ...] = (backlog,)


def _copy(case: Case) -> Copy:
    return foremost(case.arrivals)


def _noted(case: Case) -> list[Action]:
    return [Put(_copy(case).place), Accept(case.arrivals)]


def _moved_unseen(copy: Copy, situation: Situation) -> bool:
    return copy.uploaded or (copy.folder, copy.uid) in situation.findings.moved_unseen


def _perhaps_moved(copy: Copy, situation: Situation) -> bool:
    return (copy.folder, copy.uid) in situation.findings.perhaps_moved


def _missed_in(situation: Situation, *roles: Role) -> bool:
    return any(place.role in roles for place in situation.findings.missed_in)


def _came_late(copy: Copy, situation: Situation) -> bool:
    # Our clock may differ from the server's, so the date must also be before a later one from the server.
    before = min(situation.last_look, max(copy.follows_at, copy.saved_at or 0)) - _DELIVERY_SECONDS
    return copy.received_at < max(before, situation.last_look - situation.clock_lead - DAY)


def _reason_to_leave(case: Case, situation: Situation) -> Leave | None:
    copy = _copy(case)
    too_old = Leave.OLD_MAIL if copy.received_at < situation.sort_since else None
    return _person_was_first(case, copy.place) or too_old or situation.hold


def _person_was_first(case: Case, place: Place) -> Leave | None:
    if case.placement.placed_by or case.label is (Label.SPAM if place.role is Role.SPAM else Label.HAM):
        return Leave.PLACED_BEFORE
    return Leave.ALREADY_READ if handled(case.live_at(place)) else None
