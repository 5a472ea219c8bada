"""What a rule would have done with the person's own mail, and whether its folder is there to receive it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.desktop.credentials import Credentials, credentials_for
from mailsort.errors import ServerError, UsageError
from mailsort.filing.targets import place_of, unfit
from mailsort.imap.connect import connect
from mailsort.imap.folders import Layout, create_folder, lay_out
from mailsort.imap.mailbox import INBOX, Mailbox, Search
from mailsort.mail.digest_mark import period_of
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.routing.rules import MailFacts, NumberedRule, RuleIndex, matches
from mailsort.services.rules import put_rules
from mailsort.settings.rules import Rule
from mailsort.settings.schema import Account, Settings
from mailsort.store.store import Store
from mailsort.terms import Label, Verdict

# Of the Inbox, headers are enough. The mail that mailsort has judged adds what has since left it.
_INBOX_HEADERS, _JUDGED = 500, 300


@dataclass(frozen=True)
class RecentMail:
    """One look at an account, on which any number of rules can be tried."""

    account: Account
    mail: list[MailFacts]
    """All but spam, newest first."""
    layout: Layout | None
    error: ServerError | None = None
    """Why the server could not be asked."""


@dataclass(frozen=True)
class RulePreview:
    rule: Rule
    taken: list[MailFacts]
    taken_earlier: Counter[int]
    """What it matches too, by the number of the rule that comes first."""
    looked_at: int
    missing_in: list[str]
    """The accounts that lack its folder."""


def recent_mail(settings: Settings, account: Account, credentials: Credentials | None = None) -> RecentMail:
    """It changes nothing, and marks nothing as read."""
    layout, failure, inbox = None, None, []
    try:
        with connect(account, credentials or credentials_for(account)) as mailbox:
            layout = _layout(mailbox, account)
            mailbox.open(INBOX)
            headers = mailbox.fetch_headers(mailbox.search(Search(undeleted=True))[-_INBOX_HEADERS:])
            inbox = [parse(headers[uid].raw) for uid in sorted(headers, reverse=True)]
    except ServerError as error:
        failure = error
    # A stored message comes last and so prevails: its body tells its kind better.
    messages = {each.message_id or each.raw: each for each in (*inbox, *_stored_mail(settings, account))}
    mail = [MailFacts.of(message) for message in messages.values() if not period_of(message)]
    return RecentMail(account, mail, layout, failure)


def _layout(mailbox: Mailbox, account: Account) -> Layout:
    return lay_out(mailbox.listing(), mailbox.namespaces, account, labels=mailbox.has_labels)


def _stored_mail(settings: Settings, account: Account) -> list[Message]:
    if not settings.database.exists():
        return []
    with Store.open(settings.database) as store, store.snapshot():
        kept = [
            known.id
            for known in store.messages.newest(_JUDGED)
            if known.account == account.name
            and (known.label or known.verdict) not in (Label.SPAM, Verdict.SPAM)
        ]
        return [parse(raw) for id in kept if (raw := store.messages.text(id))]


def preview(settings: Settings, rule: Rule, recent: Sequence[RecentMail], number: int | None) -> RulePreview:
    """As if it had this number, or with None came last."""
    earlier = settings.rules[: number - 1] if number else settings.rules
    earlier = earlier[: earlier.index(rule)] if rule in earlier else earlier
    taken, taken_earlier = [], Counter[int]()
    recent = [each for each in recent if rule.account in (None, each.account.name)]
    for each in recent:
        index = RuleIndex(earlier, each.account.name)
        for mail in each.mail:
            if matches(rule, mail):
                if first := index.first(mail):
                    taken_earlier[first.number] += 1
                else:
                    taken.append(mail)
    missing = [each.account.name for each in recent if each.layout and not place_of(rule, each.layout)]
    return RulePreview(rule, taken, taken_earlier, sum(len(each.mail) for each in recent), missing)


def add_rules(
    settings: Settings,
    rules: Sequence[Rule],
    recent: Sequence[RecentMail],
    number: int | None,
    *,
    create: bool,
) -> list[NumberedRule]:
    """The folders of an account that could not be reached are left for the agent to check."""
    for each in recent:
        if each.error is None:
            prepare_folders(each.account, rules, create=create)
    return put_rules(settings.path, rules, number)


def prepare_folders(
    account: Account, rules: Sequence[Rule], *, create: bool, credentials: Credentials | None = None
) -> None:
    """Refuse a folder that may not receive mail. With `create`, make those that are missing."""
    if not (rules := [rule for rule in rules if rule.account in (None, account.name) and rule.place.folder]):
        return
    with connect(account, credentials or credentials_for(account)) as mailbox:
        for rule in rules:
            layout = _layout(mailbox, account)
            if create and place_of(rule, layout) is None:
                name = create_folder(mailbox, layout, layout.new_name(rule.to))
                mailbox.subscribe(name)  # some mail clients show no other folders
                layout = _layout(mailbox, account)
            place = place_of(rule, layout)
            if place and place.folder and (reason := unfit(place.folder, layout, mailbox)):
                raise UsageError(f"No rule can move mail to {place} in {account.name}, as it {reason}.")
