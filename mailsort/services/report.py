"""What mailsort did in a period, and what waits for the person."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from mailsort import clock
from mailsort.mail.parse import parse
from mailsort.senders.lists import SenderLists
from mailsort.services.activity import USUAL_DAYS, Activity, activity
from mailsort.services.questions import open_questions
from mailsort.services.rescue import GoodInSpam, likely_good
from mailsort.services.waiting import Waiting, waiting
from mailsort.settings.schema import Settings
from mailsort.store.browse_activity import BrowseActivity
from mailsort.store.messages import KnownMessage
from mailsort.store.store import Store
from mailsort.terms import DAY, Verdict

LISTED_AT_MOST = 5
PURGED_AFTER_DAYS = 30
"""What most providers do with Spam. IMAP does not tell."""

_WARNING_DAYS = 10
_TIME_TO_READ = 2 * DAY
_UNREAD_AT_LEAST = 3
_SENDERS_AT_MOST = 10
_TREND_WEEKS = 4
_BRACKETED = re.compile(r"<([^<>]{1,2000})>")


@dataclass(frozen=True, slots=True)
class UnreadBulk:
    """A sender of bulk mail of which the person has opened none."""

    address: str
    sender: str
    messages: int
    unsubscribe: tuple[str, ...]
    """From its newest List-Unsubscribe field. The sender wrote it, so it is never followed or made a link."""


@dataclass(frozen=True, slots=True)
class Report:
    since: float
    until: float
    activity: Activity
    before: Activity | None
    """The period of the same length before this one. None if the records do not reach back so far."""
    likely_mistakes: list[KnownMessage]
    """The least certain of the period's verdicts about which the person has said nothing."""
    trend: list[Activity]
    """Each of the last four weeks for which there are records, oldest first."""
    waiting: Waiting
    questions: list[KnownMessage]
    """The most useful few."""
    other_questions: list[KnownMessage]
    """The same, of those that are not about `good_in_spam`."""
    good_in_spam: list[GoodInSpam]
    """All of it, oldest first."""
    unread_bulk: list[UnreadBulk]

    @property
    def soon_purged(self) -> list[GoodInSpam]:
        return [good for good in self.good_in_spam if good.age_days >= PURGED_AFTER_DAYS - _WARNING_DAYS]


def make_report(
    store: Store,
    since: float | None = None,
    until: float | None = None,
    account: str | None = None,
    *,
    settings: Settings | None = None,
) -> Report:
    """Of one account, or of all. What waits for the person is as of now, whatever the period.

    With `settings`, mail that is blocked or fails the server's checks is never called likely good.
    """
    past = store.activity
    until = clock.now() if until is None else until
    since = until - USUAL_DAYS * DAY if since is None else since
    with store.snapshot():
        browse, first = store.browse, past.first_decision_at() or until
        weeks = [(until - (back + 1) * 7 * DAY, until - back * 7 * DAY) for back in range(_TREND_WEEKS)]
        questions = [q.message for q in open_questions(store) if account in (None, q.account)]
        good_in_spam = [good for good in likely_good(store, settings) if account in (None, good.account)]
        good_ids = {good.message.id for good in good_in_spam}
        return Report(
            since=since,
            until=until,
            activity=activity(store, since, until, account),
            before=activity(store, 2 * since - until, since, account) if first < since < until else None,
            likely_mistakes=browse.known(_closest_calls(past, since, until, account)),
            trend=[activity(store, start, end, account) for start, end in reversed(weeks) if first < end],
            waiting=waiting(store, settings, account),
            questions=browse.known(questions[:LISTED_AT_MOST]),
            other_questions=browse.known([id for id in questions if id not in good_ids][:LISTED_AT_MOST]),
            good_in_spam=good_in_spam,
            unread_bulk=list(islice(unread_bulk(store, settings, account), _SENDERS_AT_MOST)),
        )


def _closest_calls(past: BrowseActivity, since: float, until: float, account: str | None) -> list[int]:
    """Good mail in Spam costs more than spam in the Inbox, so Spam gets most of the room."""
    spam, ham = (
        past.closest_calls(verdict, since, until, account, LISTED_AT_MOST)
        for verdict in (Verdict.SPAM, Verdict.HAM)
    )
    return (spam[: max(LISTED_AT_MOST - len(ham), 3)] + ham)[:LISTED_AT_MOST]


def unread_bulk(store: Store, settings: Settings | None, account: str | None = None) -> Iterator[UnreadBulk]:
    """Those with the most mail first, but none that the person has allowed or blocked.

    Spam is left out: to unsubscribe tells a spammer that you read it.
    """
    for sender in store.activity.unread_senders(_UNREAD_AT_LEAST, clock.now() - _TIME_TO_READ, account):
        if settings and SenderLists(settings.senders).entry_for(sender.address):
            continue
        raw = store.messages.text(sender.newest_with_text) if sender.newest_with_text else None
        if raw is None:
            continue
        message = parse(raw)
        field = message.header("List-Unsubscribe")
        if field or message.header("List-Id") or message.header("Precedence").lower() in ("bulk", "list"):
            addresses = tuple(
                "".join(found.split())
                for found in _BRACKETED.findall(field) or field.split(",")[:1]
                if found.strip()
            )
            yield UnreadBulk(sender.address, message.sender, sender.messages, addresses[:3])
