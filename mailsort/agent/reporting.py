"""What the agent tells of one account: its log lines, its notices, and its `last_error`."""

import logging

from mailsort.agent.executor import Decided, Executed, Taught
from mailsort.desktop.notices import announce
from mailsort.learning.alarm import fresh_alarm
from mailsort.learning.judge import Judge
from mailsort.learning.large_drag import fresh_large_drag
from mailsort.routing.floods import FEWEST_SENDERS
from mailsort.services.floods import current_flood
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Label, Leave, Place, Role, Step
from mailsort.text import counted

log = logging.getLogger(__name__)


class Reporter:
    def __init__(self, store: Store, settings: Settings, judge: Judge, account: str) -> None:
        self._settings = settings
        self._judge = judge
        self._store = store
        self._account = account
        self._problems: list[str] = []
        self._needed: str | None = None

    def tell(self, done: Executed, *, moving: bool) -> None:
        for taught in done.taught:
            self._log_lesson(taught)
        if not moving:
            return
        for decided in done.decided:
            self._log_decision(decided)
        self._warn_of_impostors(done.decided)
        self._warn_of_a_flood(done.decided)
        if unsure := sum(map(_merely_unsure, done.decided)):
            text = f"{counted(unsure, 'new message')} in {self._account}"
            announce(self._settings, "unsure", "Mail waits in Unsure", text)

    def _warn_of_impostors(self, decided: list[Decided]) -> None:
        """Forgeries that the provider has put in Spam come daily, and are left to the report."""
        known = (each.message for each in decided if each.left_because is not Leave.OLD_MAIL)
        if senders := [
            each.sender_address for each in known if each.warnings and each.place is not Role.SPAM
        ]:
            text = f"{counted(len(senders), 'new message')} in {self._account} may be from an impostor: "
            announce(
                self._settings,
                "impostor",
                "Possible impostor",
                text + ", ".join(dict.fromkeys(senders)),
            )

    def _warn_of_a_flood(self, decided: list[Decided]) -> None:
        """Once when it begins, and again for each message that it may be meant to bury."""
        flood = current_flood(self._store) if decided else None
        if not (flood and flood.ongoing and flood.account == self._account):
            return
        new = {each.message.id for each in decided}
        begins = flood.messages - len(new.intersection(flood.uncleared)) < FEWEST_SENDERS
        look_at = [each for each in flood.look_at if begins or each.id in new]
        if begins or look_at:
            text = f"A flood of sign-up mail in {self._account} may be meant to bury an alert."
            log.warning("%s `mailsort status` says what to look at.", text)
            senders = ", ".join(dict.fromkeys(each.sender_address for each in look_at))
            text += f" Look at the mail from {senders}." if senders else " Check your bank and shop accounts."
            announce(self._settings, "flood", "A flood of sign-ups", text)

    def _log_lesson(self, taught: Taught) -> None:
        weighed, label = taught.weighed, taught.label or "neither"
        if weighed.contradiction:
            what = f"not labelled {label}, but asked about: {weighed.contradiction}"
        elif weighed.changed:
            what = f"labelled {label} ({taught.source}, {weighed.kind})"
        else:
            return
        log.info("%s: message %d %s [%s]", self._account, taught.message, what, taught.rule)

    def _log_decision(self, decided: Decided) -> None:
        known, role = decided.message, decided.destination
        fate = f"moving it to {Place(role, decided.folder)}" if role else "it stays"
        fate += f" ({decided.left_because})" if decided.left_because else ""
        judged = f"{known.verdict} ({known.score:.3f}, {known.reason})"
        judged += f", with the warning {' and '.join(known.warnings)}" if known.warnings else ""
        log.info("%s: message %d is %s; %s [%s]", self._account, known.id, judged, fate, decided.rule)

    def note_problems(self, problems: list[str]) -> None:
        """Keep `last_error` true, and tell of each problem once."""
        store, text = self._store, " ".join(problems) or None
        before = store.accounts.get(self._account).last_error
        if text != before:
            store.accounts.note_problem(self._account, text)
        for problem in problems:
            if problem not in self._problems:
                log.warning("%s: %s", self._account, problem)
        if problems and not self._problems and text != before:
            announce(self._settings, "error", "mailsort needs attention", f"{self._account}: {text}")
        self._problems = problems

    def check_the_learning(self) -> None:
        settings, needed = self._settings, None
        if not self._judge.can_sort():
            spam, ham = (max(settings.learning.min_labels - size, 0) for size in self._store.ledger.sizes())
            needed = f"{spam} more spam and {ham} more ham"
        if needed and needed != self._needed:
            log.info("%s: still learning, so nothing is moved. It needs %s.", self._account, needed)
        self._needed = needed
        if fresh_alarm(self._store):
            text = "Much mail has landed in the wrong place lately. `mailsort status` says what to do."
            self._warn("Sorting needs a look", text)
        if drag := fresh_large_drag(self._store):
            learned = "spam" if drag.label is Label.SPAM else "good"
            text = f"You dragged {len(drag.messages):,} messages, so such mail now counts as {learned}."
            self._warn("A large drag", f"{text} `mailsort undo --drag` takes that back.")

    def _warn(self, title: str, text: str) -> None:
        log.warning("%s", text)
        announce(self._settings, "alarm", title, text)


def _merely_unsure(decided: Decided) -> bool:
    """Impostors and floods have notices of their own."""
    route = decided.message.route
    return decided.destination is Role.UNSURE and not (route and route.step in (Step.WARNING, Step.FLOOD))
