"""The rules for a message that has turned up nowhere new. These give the quiet labels.

So that a quiet cycle stays cheap, they see only what `Placements.may_have_settled` selects.
"""

from mailsort.agent.planner.actions import Defer, Put, StopSettling, Teach
from mailsort.agent.planner.case import Case, Situation
from mailsort.agent.planner.rules import Actions, Rule
from mailsort.terms import Label, Marks, Role, Source


def archived(case: Case, situation: Situation) -> Actions:
    """Gmail archives by taking the label off, so the message arrives nowhere."""
    all_mail = situation.findings.archived.get(case.message)
    if not all_mail or case.place.role is Role.ORDINARY:
        return None
    if any(case.live_in(role) for role in (Role.INBOX, Role.UNSURE, Role.SPAM)):
        return None
    labelled = case.live_in(Role.ORDINARY)
    source = Source.FILED if case.place.role is Role.INBOX else Source.DRAGGED
    kept = Put(labelled[0].place if labelled else all_mail, f"archived from {case.place}")
    return [kept, Defer(), Teach(Label.HAM, source)]


def answered(case: Case, situation: Situation) -> Actions:
    replied = any(copy.live and Marks.ANSWERED in copy.marks for copy in case.copies)
    settling = case.placement.settling_since is not None
    return [Teach(Label.HAM, Source.ANSWERED)] if replied and settling else None


def read_and_left(case: Case, situation: Situation) -> Actions:
    kept = case.place.role in (Role.INBOX, Role.ORDINARY)
    read = any(Marks.SEEN in copy.marks for copy in case.live_at(case.place))
    return [Teach(Label.HAM, Source.SETTLED)] if kept and read and _settled(case, situation) else None


def left_in_spam(case: Case, situation: Situation) -> Actions:
    if case.place.role is not Role.SPAM or not _settled(case, situation):
        return None
    undisputed = case.live_in(Role.SPAM) and not case.live_in(Role.INBOX)
    return [Teach(Label.SPAM, Source.SETTLED) if undisputed else StopSettling()]


RULES: tuple[Rule, ...] = (archived, answered, read_and_left, left_in_spam)


def _settled(case: Case, situation: Situation) -> bool:
    since = case.placement.settling_since
    return since is not None and since <= situation.settled_before
