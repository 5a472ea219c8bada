"""Noticing a flood: fraudsters sign a person up at hundreds of sites, to bury the alert from their bank."""

from mailsort import clock
from mailsort.mail.kind import confirms_sign_up, hints_at_sign_up
from mailsort.mail.message import Message
from mailsort.senders.profile import Profile, Standing
from mailsort.store.store import Store
from mailsort.terms import DAY, Checks, Kind, Verdict

# Someone who sets up a new computer signs up at a few sites in an hour, and a flood at hundreds.
FEWEST_SENDERS, WITHIN = 10, 3600


def is_sign_up(message: Message, sender: Profile, kind: Kind, words: Verdict, *, in_flood: bool) -> bool:
    """Whether it is the kind of mail that a flood is made of."""
    if sender.standing is not Standing.STRANGER or sender.answers or sender.checks is Checks.FAILED:
        return False
    if confirms_sign_up(message):
        return True
    # Many sites send their first newsletter without asking. Alone, those make no flood.
    return in_flood and words is not Verdict.SPAM and (kind is Kind.NEWSLETTER or hints_at_sign_up(message))


class Floods:
    """It goes by the times of receipt, so that a week's mail, fetched at once, is no flood."""

    def __init__(self, store: Store) -> None:
        self._sign_ups = store.sign_ups

    def under_way(self, account: str, received_at: float) -> bool:
        return self._sign_ups.count_senders(account, _around(received_at), FEWEST_SENDERS) == FEWEST_SENDERS

    def note_sign_up(self, message: int, account: str, received_at: float) -> None:
        self._sign_ups.add(message, account, received_at)
        if self.under_way(account, received_at):
            # A flood that goes on after a lull is the same flood.
            recent = self._sign_ups.floods_since(clock.now() - DAY)
            flood = next((each.id for each in recent if each.account == account), message)
            self._sign_ups.join_flood(account, _around(received_at), flood)


def _around(moment: float) -> tuple[float, float]:
    return moment - WITHIN, moment + WITHIN
