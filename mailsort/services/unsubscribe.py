"""Leaving a sender's list. Finding the way contacts nobody; only `send_one_click` does."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto

from mailsort.desktop import one_click
from mailsort.errors import MailsortError, UsageError
from mailsort.imap.mailbox import INBOX
from mailsort.learning.filter import Filter
from mailsort.mail.authentication import signature_covers
from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.mail.unsubscribing import ONE_CLICK_FIELDS, offers_one_click, unsubscribe_addresses
from mailsort.routing.router import Router
from mailsort.services.cleanup import SPAM
from mailsort.services.cleanup_choices import match_for
from mailsort.services.rules import put_rules
from mailsort.services.survey import connected, header_of
from mailsort.settings.checks import BadValueError
from mailsort.settings.rules import Rule
from mailsort.settings.schema import Account, Settings
from mailsort.store.store import Store
from mailsort.terms import Checks, Kind, Label, Role, Step

_STORED_TRIED = 20


class NotOneClick(Enum):
    NOT_OFFERED = auto()
    NOT_VOUCHED_FOR = auto()
    NOT_SIGNED = auto()


class NoWayOutError(UsageError):
    """No mail of that sender says how to unsubscribe."""


@dataclass(frozen=True, slots=True)
class WayOut:
    account: str
    sender: str
    address: str
    """A web link, or else a mailto address."""
    host: str | None
    """Of the link."""
    by_hand: NotOneClick | None
    """Why mailsort cannot send the request itself."""


def way_out(filter: Filter, account: Account, sender: str) -> WayOut:
    """By the newest mail of an address or a list that offers one. Raises for spam and for an impostor."""
    message = _newest_offer(filter.store, account, sender)
    if message is None:
        raise NoWayOutError(f"No mail from {sender} says how to unsubscribe.")
    checks = _require_honest(filter, message, account.name, sender)
    offered = unsubscribe_addresses(message)
    links = {each: host for each in offered if (host := one_click.host_of(each))}
    public = [link for link, host in links.items() if not one_click.looks_local(host)]
    secure = [link for link in public if link.lower().startswith("https:")]
    mailto = [each for each in offered if each.lower().startswith("mailto:") and each.isprintable()]
    if not (address := next(iter(secure + public + mailto), None)):
        why = "leads to a private or local address" if links else "is no web link and no mail address"
        raise MailsortError(f"What {sender} gives for unsubscribing {why}, so nothing was sent.")
    by_hand = None
    if not (secure and offers_one_click(message)):
        by_hand = NotOneClick.NOT_OFFERED
    elif checks is not Checks.VOUCHED:
        by_hand = NotOneClick.NOT_VOUCHED_FOR
    elif not signature_covers(
        message, filter.senders.verifier.results(message, account.name), ONE_CLICK_FIELDS
    ):
        by_hand = NotOneClick.NOT_SIGNED
    return WayOut(account.name, sender, address, links.get(address), by_hand)


def send_one_click(store: Store, way: WayOut) -> None:
    """Only once the person has seen the host and agreed."""
    if way.by_hand:
        raise MailsortError(f"{way.sender} cannot be left with one click.")
    one_click.post(way.address)
    note_left(store, way)


def note_left(store: Store, way: WayOut) -> None:
    with store.transaction():
        store.survey.note_unsubscribed(way.account, way.sender)


def junk_from_now_on(store: Store, settings: Settings, senders: Collection[str]) -> None:
    """By rules for the kind of mail that each goes on sending. A block would take its receipts too."""
    rules = []
    for left in store.survey.unsubscribed():
        if left.sender in senders and left.kind:
            with suppress(BadValueError):
                rules.append(Rule(**vars(match_for(left.sender, Kind(left.kind))), to=SPAM))
    put_rules(settings.path, list(dict.fromkeys(rules)), 1)


def _newest_offer(store: Store, account: Account, sender: str) -> Message | None:
    """With its text if that can be had, since the words may show that it is spam."""
    if (header := store.survey.header(account.name, sender)) is None:
        texts = map(store.messages.text, store.survey.stored_from(account.name, sender, _STORED_TRIED))
        return next((each for each in map(parse, filter(None, texts)) if unsubscribe_addresses(each)), None)
    identity = identify(header)
    if (id := store.messages.find(identity)) and (raw := store.messages.text(id)):
        return parse(raw)
    if uids := store.survey.uids(account.name, [identity]):
        with connected(store, account) as mailbox:
            mailbox.open(INBOX)
            for text in mailbox.fetch_texts(uids[-1:]).values():
                if header_of(text.raw) == header:
                    return parse(text.raw)
    return parse(header)


def _require_honest(filter: Filter, message: Message, account: str, sender: str) -> Checks:
    store, decision = filter.store, Router(filter).decide(message, account)
    assert decision.sender
    if decision.warnings or decision.sender.checks is Checks.FAILED:
        raise MailsortError(
            f"The latest such mail from {sender} may be an impostor's, so nothing was sent: "
            "an answer would confirm your address."
        )
    step, to = decision.route
    is_spam = to.role is Role.SPAM and step is not Step.RULE
    if id := store.messages.find(identify(message.raw)):
        labelled, place = store.ledger.label(id), store.placements.get(account, id).place
        is_spam |= bool(place and place.role is Role.SPAM and step is not Step.RULE)
        if labelled and (labelled[0] is Label.SPAM or not labelled[1].quiet):
            is_spam = labelled[0] is Label.SPAM
    if is_spam:
        raise MailsortError(
            f"The mail from {sender} counts as spam, so nothing was sent: an answer would confirm your "
            "address. Junk it, or if it is no spam, allow the sender first."
        )
    return decision.sender.checks
