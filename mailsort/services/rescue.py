"""The good mail that may be in Spam, whether or not rescue is on."""

from dataclasses import dataclass

from mailsort import clock
from mailsort.learning.filter import Filter
from mailsort.mail.kind import kind_of
from mailsort.mail.parse import parse
from mailsort.routing.route import bars_rescue
from mailsort.routing.router import Router
from mailsort.senders.index import stored_header
from mailsort.senders.profiler import Profiler
from mailsort.settings.schema import Settings
from mailsort.store.messages import KnownMessage
from mailsort.store.store import Store
from mailsort.terms import DAY, Marks, Role

_LIKELY = 0.25


@dataclass(frozen=True, slots=True)
class GoodInSpam:
    message: KnownMessage
    account: str
    received_at: float
    score: float

    @property
    def age_days(self) -> float:
        return max(clock.now() - self.received_at, 0) / DAY


def likely_good(store: Store, settings: Settings | None = None) -> list[GoodInSpam]:
    """Oldest first, since the provider purges those first. None of it did the person put there.

    With `settings`, it leaves out what no score could rescue, such as an impostor's mail.
    """
    senders = settings and Profiler(store, settings)
    with store.snapshot():
        return [
            GoodInSpam(known, junked.account, junked.received_at, junked.score)
            for junked in store.junk.doubted(_LIKELY)
            if (known := store.messages.get(junked.message))
            and not (senders and _is_barred(store, senders, junked.message, junked.account))
        ]


def _is_barred(store: Store, senders: Profiler, message: int, account: str) -> bool:
    header = stored_header(store, message)
    return bars_rescue(senders.profile(header, kind_of(header).kind, account, message))


def preview_rescue(filter: Filter, account: str) -> list[tuple[GoodInSpam, Role]]:
    """What rescue would take out of this account's Spam, were it to arrive now, and where that would go."""
    store, router = filter.store, Router(filter)
    found: list[tuple[GoodInSpam, Role]] = []
    marks = {junked.message: Marks(junked.marks) for junked in store.junk.doubted(_LIKELY)}
    for good in likely_good(store):
        if good.account == account and (raw := store.messages.text(good.message.id)) is not None:
            message = parse(raw)
            words, flags = filter.judge.explain(message, account), marks.get(good.message.id, Marks.NONE)
            role = router.decide_in_spam(message, account, words, flags).route.to.role
            if role is not Role.SPAM:
                found.append((good, role))
    return found
