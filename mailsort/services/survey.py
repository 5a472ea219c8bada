"""What fills the Inbox. The survey reads headers only, and only those that it has not read before."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import StrEnum

from mailsort.imap.mailbox import INBOX, Fetched, Mailbox, Search
from mailsort.mail.digest_mark import has_digest_header
from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse_header
from mailsort.routing.rules import MailFacts
from mailsort.senders.lists import SenderLists
from mailsort.services.account_names import mailbox_name
from mailsort.settings.schema import Account, Senders, Settings
from mailsort.store.store import Store
from mailsort.store.survey import SurveyedMail, Unsubscribed
from mailsort.terms import DAY, Kind, Marks

OnProgress = Callable[[int, int], None]

HEADERS_AT_ONCE = 1000
MOSTLY_UNREAD = 0.8
# Fewer messages than this show no habit, and are no clutter.
HABIT_AT_LEAST = 3
# What Gmail and Yahoo allow a bulk sender for honouring a request to unsubscribe.
_TIME_TO_STOP = 2 * DAY
_BULK = (Kind.NEWSLETTER, Kind.LIST, Kind.NOTIFICATION)
_HEADER_END = re.compile(rb"\n\r?\n")
_KEPT_CHARACTERS = 500


class Surveyor:
    """Making one brings the stored flags up to date. Then call `read_some` while any are `missing`."""

    def __init__(self, mailbox: Mailbox, store: Store, account: str, newest: int | None = None) -> None:
        self._mailbox = mailbox
        self._store = store
        self._account = account
        self._uidvalidity = mailbox.open(INBOX).uidvalidity
        known = store.survey.flags(account) if store.survey.uidvalidity(account) == self._uidvalidity else {}
        present = mailbox.search(Search(undeleted=True))
        if known:
            self._refresh(known, set(present))
        self.missing = [uid for uid in present[-(newest or 0) :] if uid not in known]
        self.total = len(self.missing)

    def _refresh(self, known: dict[int, tuple[bool, bool]], present: set[int]) -> None:
        # Three searches cost a small part of what fetching every message's flags would.
        unread, flagged = (
            set(self._mailbox.search(each)) for each in (Search(seen=False), Search(flagged=True))
        )
        survey = self._store.survey

        def correct(uid: int) -> None:
            if uid in present:
                survey.set_flags(self._account, uid, uid in unread, uid in flagged)
            else:
                survey.remove(self._account, uid)

        changed = [
            u for u, flags in known.items() if u not in present or flags != (u in unread, u in flagged)
        ]
        self._store.in_turns(changed, correct)

    def read_some(self) -> None:
        """The newest first. If the Inbox has been renumbered, it stops and leaves the survey unfinished."""
        if self.missing and self._mailbox.open(INBOX).uidvalidity != self._uidvalidity:
            self.missing = []
            return
        uids = self.missing[-HEADERS_AT_ONCE:]
        read = []
        for fetched in self._mailbox.fetch_headers(uids).values() if uids else ():
            with suppress(Exception):  # one odd message must not stop the survey; it just stays
                read.append((fetched, parse_header(fetched.raw)))
        with self._store.transaction():
            self._store.survey.begin(self._account, self._uidvalidity)
            add_to_survey(self._store, self._account, self._uidvalidity, read)
            if len(uids) == len(self.missing):
                self._store.survey.finish(self._account)
        del self.missing[-HEADERS_AT_ONCE:]


def add_to_survey(
    store: Store, account: str, uidvalidity: int, read: Iterable[tuple[Fetched, Message]]
) -> None:
    rows, headers = [], {}
    for fetched, message in sorted(read, key=lambda pair: pair[0].received_at):
        if Marks.DELETED in fetched.marks or has_digest_header(message):
            continue
        with suppress(Exception):
            rows.append(row := _row(account, fetched, message))
            if message.header("List-Unsubscribe"):
                headers[row.sender] = row, header_of(fetched.raw)
    store.survey.add(uidvalidity, rows)
    store.survey.note_bulk_mail(row for row in rows if row.kind in _BULK)
    for row, header in headers.values():
        store.survey.keep_header(row, header)


def _row(account: str, fetched: Fetched, message: Message) -> SurveyedMail:
    facts = MailFacts.of(message)
    return SurveyedMail(
        account=account,
        uid=fetched.uid,
        identity=identify(header_of(fetched.raw)),
        name=message.sender[:_KEPT_CHARACTERS],
        address=facts.sender[:_KEPT_CHARACTERS],
        recipients=facts.recipients,
        list_id=facts.list_id[:_KEPT_CHARACTERS],
        subject=facts.subject[:_KEPT_CHARACTERS],
        kind=facts.kind,
        received_at=fetched.received_at,
        size=fetched.size,
        unread=Marks.SEEN not in fetched.marks,
        flagged=Marks.FLAGGED in fetched.marks,
    )


def stored_mail(store: Store, account: str | None) -> Iterator[tuple[SurveyedMail, Message]]:
    """What the database knows of an Inbox that has yet to be surveyed, as just after an upgrade."""
    for name, uid, marks, received_at, id in store.survey.unsurveyed_copies(account):
        if not marks & Marks.DELETED and (raw := store.messages.text(id)):
            header = parse_header(header_of(raw))
            yield _row(name, Fetched(uid, Marks(marks), received_at, raw), header), header


def header_of(raw: bytes) -> bytes:
    end = _HEADER_END.search(raw)
    return raw[: end.end()] if end else raw


@contextmanager
def connected(store: Store, account: Account) -> Iterator[Mailbox]:
    """A connection beside the agent's, for reading. Its downloads count towards the daily limit."""
    from mailsort.desktop.credentials import credentials_for  # slow to import, and the report needs neither
    from mailsort.imap.connect import connect
    from mailsort.imap.usage import Usage, today

    usage = Usage()
    usage.count(before := store.traffic.bytes_on(account.name, today()))
    with connect(account, credentials_for(account), usage) as session:
        store.accounts.register(account.name, mailbox_name(account))
        try:
            yield session
        finally:
            added = max(usage.bytes_today - before, 0)
            store.traffic.note(account.name, today(), store.traffic.bytes_on(account.name, today()) + added)


def take_survey(mailbox: Mailbox, store: Store, account: str, on_progress: OnProgress) -> int:
    """Returns how many headers the provider's daily limit has left unread."""
    surveyor = Surveyor(mailbox, store, account)
    while mailbox.may_read_history:
        surveyor.read_some()
        on_progress(surveyor.total - len(surveyor.missing), surveyor.total)
        if not surveyor.missing:
            break
    return len(surveyor.missing)


def survey_accounts(store: Store, accounts: Sequence[Account], on_progress: OnProgress) -> int:
    """`take_survey` for each account in turn."""
    unread_headers = 0
    for account in accounts:
        with connected(store, account) as mailbox:
            unread_headers += take_survey(mailbox, store, account.name, on_progress)
    return unread_headers


class Suggestion(StrEnum):
    KEEP = "keep"
    ARCHIVE = "archive"
    FILE = "file"
    UNSUBSCRIBE = "unsubscribe"
    JUNK = "junk"


GroupKey = tuple[str, str, Kind]


def group_key(mail: SurveyedMail) -> GroupKey:
    return mail.account, mail.sender, mail.kind


@dataclass(slots=True)
class Group:
    """One sender's or list's mail of one kind."""

    newest: SurveyedMail
    oldest_at: float
    messages: int = 0
    unread: int = 0
    size: int = 0
    staying: int = 0
    """Flagged, or put in the Inbox by the person. No clean-up moves these."""
    unsubscribed: Unsubscribed | None = None
    offers_unsubscribing: bool = False
    suggestion: Suggestion = Suggestion.KEEP

    @property
    def key(self) -> GroupKey:
        return group_key(self.newest)

    @property
    def is_bulk(self) -> bool:
        return self.newest.kind in _BULK

    @property
    def mostly_unread(self) -> bool:
        return self.messages >= HABIT_AT_LEAST and self.unread >= MOSTLY_UNREAD * self.messages

    def add(self, mail: SurveyedMail) -> None:
        self.messages += 1
        self.unread += mail.unread
        self.size += mail.size
        self.staying += mail.flagged or mail.placed
        self.oldest_at = min(self.oldest_at, mail.received_at)
        if mail.received_at >= self.newest.received_at:
            self.newest = mail


def goes_on_writing(left: Unsubscribed | None) -> bool:
    return left is not None and left.wrote_at > left.at + _TIME_TO_STOP


def groups_of(store: Store, settings: Settings | None, mail: Iterable[SurveyedMail]) -> list[Group]:
    """Largest first."""
    groups: dict[GroupKey, Group] = {}
    for each in mail:
        if (key := group_key(each)) not in groups:
            groups[key] = Group(each, each.received_at)
        groups[key].add(each)
    left = {(each.account, each.sender): each for each in store.survey.unsubscribed()}
    offers, spammers = store.survey.senders_with_a_header(), store.survey.senders_of_spam_alone()
    lists = SenderLists(settings.senders if settings else Senders())
    for (account, sender, _), group in groups.items():
        entry = lists.entry_for(sender)
        group.unsubscribed = left.get((account, sender))
        group.offers_unsubscribing = (account, sender) in offers
        if entry not in lists.allowed and (entry or sender in spammers):
            group.suggestion = Suggestion.JUNK
        else:
            group.suggestion = _suggestion(group, allowed=bool(entry))
    return sorted(groups.values(), key=lambda group: (-group.messages, group.key))


def _suggestion(group: Group, *, allowed: bool) -> Suggestion:
    kind, unwanted = group.newest.kind, group.is_bulk and not allowed
    if unwanted and goes_on_writing(group.unsubscribed):
        return Suggestion.JUNK
    if kind is Kind.PERSONAL or group.messages - group.staying < HABIT_AT_LEAST:
        return Suggestion.KEEP
    if unwanted and group.mostly_unread and group.offers_unsubscribing and not group.unsubscribed:
        return Suggestion.UNSUBSCRIBE
    return Suggestion.FILE if kind in (Kind.RECEIPT, Kind.LIST) else Suggestion.ARCHIVE
