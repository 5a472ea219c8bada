"""What mailsort did in a period, and what waits for the person."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from mailsort import clock
from mailsort.mail.parse import parse
from mailsort.mail.unsubscribing import unsubscribe_addresses
from mailsort.senders.lists import SenderLists
from mailsort.services.activity import USUAL_DAYS, Activity, activity
from mailsort.services.impostors import impostors
from mailsort.services.questions import open_questions
from mailsort.services.rescue import GoodInSpam, likely_good
from mailsort.services.survey import Suggestion, goes_on_writing, groups_of, stored_mail
from mailsort.services.waiting import Waiting, waiting
from mailsort.settings.schema import Senders, Settings
from mailsort.store.browse_activity import BrowseActivity
from mailsort.store.messages import KnownMessage
from mailsort.store.store import Store
from mailsort.terms import DAY, Kind, Role, Verdict

LISTED_AT_MOST = 5
PURGED_AFTER_DAYS = 30
"""What most providers do with Spam. IMAP does not tell."""

_WARNING_DAYS = 10
_TIME_TO_READ = 2 * DAY
_SENDERS_AT_MOST = 10
_TREND_WEEKS = 4


@dataclass(frozen=True, slots=True)
class UnreadBulk:
    """A sender of bulk mail of which the person opens little."""

    address: str
    """Or the id of a mailing list."""
    sender: str
    messages: int
    """How many lie unread in the Inbox."""
    unsubscribe: tuple[str, ...]
    """From its newest List-Unsubscribe field. The sender wrote it, so it is never made a link."""
    total: int


@dataclass(frozen=True, slots=True)
class NewSender:
    """One whose mail the screener holds in Unsure."""

    newest: KnownMessage
    messages: int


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
    still_writing: list[str]
    impostors: list[KnownMessage]
    new_senders: list[NewSender]
    """All of them, the latest to write first."""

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
            still_writing=still_writing(store, settings, account),
            impostors=impostors(store, since, until, account),
            new_senders=_new_senders(store, account),
        )


def _new_senders(store: Store, account: str | None) -> list[NewSender]:
    mail: dict[tuple[str, str], list[int]] = {}
    for held in store.screened.waiting(account):
        mail.setdefault((held.account, held.source), []).append(held.message)
    newest = store.browse.known([ids[0] for ids in mail.values()])
    return [NewSender(known, len(ids)) for known, ids in zip(newest, mail.values(), strict=True)]


def _closest_calls(past: BrowseActivity, since: float, until: float, account: str | None) -> list[int]:
    """Good mail in Spam costs more than spam in the Inbox, so Spam gets most of the room."""
    spam, ham = (
        past.closest_calls(verdict, since, until, account, LISTED_AT_MOST)
        for verdict in (Verdict.SPAM, Verdict.HAM)
    )
    return (spam[: max(LISTED_AT_MOST - len(ham), 3)] + ham)[:LISTED_AT_MOST]


def unread_bulk(store: Store, settings: Settings | None, account: str | None = None) -> Iterator[UnreadBulk]:
    """The survey's mostly unread bulk mail, largest first, but from nobody who is allowed, blocked or left.

    Spam is left out: to unsubscribe tells a spammer that you read it.
    """
    before, lists = clock.now() - _TIME_TO_READ, SenderLists(settings.senders if settings else Senders())
    stored = list(stored_mail(store, account))
    headers = {(mail.account, mail.sender): header for mail, header in stored}
    inbox, shown = chain(store.survey.mail(account), (mail for mail, _ in stored)), set()
    for group in groups_of(store, settings, (mail for mail in inbox if mail.received_at < before)):
        mail, key = group.newest, group.key[:2]
        is_bulk = group.is_bulk and (group.offers_unsubscribing or mail.kind is not Kind.NOTIFICATION)
        settled = group.unsubscribed or group.suggestion is Suggestion.JUNK or lists.entry_for(mail.sender)
        if is_bulk and group.mostly_unread and not settled and mail.sender not in shown:
            shown.add(mail.sender)
            ways = unsubscribe_addresses(headers.get(key) or parse(store.survey.header(*key) or b""))
            yield UnreadBulk(mail.sender, mail.name, group.unread, ways, group.messages)


def still_writing(store: Store, settings: Settings | None, account: str | None = None) -> list[str]:
    """Those that the person has left, and that go on sending bulk mail that is not yet junked."""
    lists = SenderLists(settings.senders if settings else Senders())
    junked = (
        {rule.sender or rule.list_id for rule in settings.rules if rule.place.role is Role.SPAM}
        if settings
        else ()
    )
    left = (each for each in store.survey.unsubscribed() if account in (None, each.account))
    senders = {each.sender for each in left if goes_on_writing(each)}
    return sorted(each for each in senders if not (lists.entry_for(each) or each in junked))
