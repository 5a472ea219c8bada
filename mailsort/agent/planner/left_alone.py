"""The rules for a message that has turned up nowhere new. These give the quiet labels.

So that a quiet cycle stays cheap, they see only mail that meets one of `CONDITIONS` or `may_be_archived`.
"""

import math
from typing import NamedTuple

from mailsort.agent.planner.actions import Ask, MarkPlacedByUser, Put, StopSettling, Teach
from mailsort.agent.planner.case import Case, Situation
from mailsort.agent.planner.rules import Actions, Rule
from mailsort.store.events import Event, EventKind
from mailsort.terms import Label, Marks, Role, Source


class Condition(NamedTuple):
    """What a settling message must show to earn a label. The store can select by it too."""

    roles: tuple[Role, ...]
    marks: Marks
    waits: bool
    """Whether it must have lain there for `settle_days`."""

    def began_by(self, settled_before: float) -> float:
        return settled_before if self.waits else math.inf

    def holds(self, case: Case, situation: Situation) -> bool:
        since = case.placement.settling_since
        if (
            since is None
            or since > self.began_by(situation.settled_before)
            or case.place.role not in self.roles
        ):
            return False
        # The answered flag counts on any copy. Being read and left counts only on the copy in the message's
        # place.
        copies = case.live_at(case.place) if self.waits else [copy for copy in case.copies if copy.live]
        return not self.marks or any(self.marks in copy.marks for copy in copies)


_ANSWERED = Condition(tuple(Role), Marks.ANSWERED, waits=False)
_READ_AND_LEFT = Condition((Role.INBOX, Role.ORDINARY), Marks.SEEN, waits=True)
_LEFT_IN_SPAM = Condition((Role.SPAM,), Marks.NONE, waits=True)
CONDITIONS = (_ANSWERED, _READ_AND_LEFT, _LEFT_IN_SPAM)


def may_be_archived(left: Role, settling: bool) -> bool:
    """Whether `archived` has anything to learn from mail that has left such a folder."""
    return left in (Role.SPAM, Role.UNSURE) or (left is Role.INBOX and settling)


def archived(case: Case, situation: Situation) -> Actions:
    """Gmail archives by taking the label off, so the message arrives nowhere."""
    all_mail = situation.findings.archived.get(case.message)
    if not all_mail or case.place.role is Role.ORDINARY:
        return None
    if any(case.live_in(role) for role in (Role.INBOX, Role.UNSURE, Role.SPAM)):
        return None
    labelled = case.live_in(Role.ORDINARY)
    source = Source.FILED if case.place.role is Role.INBOX else Source.DRAGGED
    kept = Put(labelled[0].place if labelled else all_mail, Event(EventKind.ARCHIVED, origin=str(case.place)))
    # By Gmail's settings, deleting in a mail client may also only take the label off. In Spam it deletes.
    maybe_deleted = case.place.role is Role.UNSURE and not labelled
    return [kept, MarkPlacedByUser(), Ask(Label.HAM, source) if maybe_deleted else Teach(Label.HAM, source)]


def answered(case: Case, situation: Situation) -> Actions:
    return [Teach(Label.HAM, Source.ANSWERED)] if _ANSWERED.holds(case, situation) else None


def read_and_left(case: Case, situation: Situation) -> Actions:
    return [Teach(Label.HAM, Source.SETTLED)] if _READ_AND_LEFT.holds(case, situation) else None


def left_in_spam(case: Case, situation: Situation) -> Actions:
    if not _LEFT_IN_SPAM.holds(case, situation):
        return None
    undisputed = case.live_in(Role.SPAM) and not case.live_in(Role.INBOX)
    return [Teach(Label.SPAM, Source.SETTLED) if undisputed else StopSettling()]


RULES: tuple[Rule, ...] = (archived, answered, read_and_left, left_in_spam)
