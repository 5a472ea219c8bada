"""Matching mail to the person's rules. A clean-up matches with the same code."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mailsort.mail.addresses import covering
from mailsort.mail.hosts import site
from mailsort.mail.kind import kind_of, list_id
from mailsort.mail.message import Message
from mailsort.senders.record import is_open_to_anyone
from mailsort.settings.rules import Match, Rule
from mailsort.terms import Kind, Place
from mailsort.text import folded


@dataclass(frozen=True, slots=True)
class MailFacts:
    """All that a match looks at. Addresses and the list's id are in lower case."""

    sender: str
    recipients: tuple[str, ...]
    list_id: str
    subject: str
    kind: Kind

    @classmethod
    def of(cls, message: Message, kind: Kind | None = None) -> "MailFacts":
        """Give the kind if it is already known."""
        kind = kind or kind_of(message).kind
        return cls(message.sender_address, message.recipients, list_id(message), message.subject, kind)


class NumberedRule(NamedTuple):
    number: int
    """Its place among all the config's rules, from 1."""
    rule: Rule


class MatchedRule(NamedTuple):
    number: int
    rule: Rule
    place: Place | None
    """None if its folder is missing, or may not receive mail."""


def matches(match: Match, mail: MailFacts) -> bool:
    return (
        match.kind in (None, mail.kind)
        and match.list_id in (None, mail.list_id)
        and (match.sender is None or match.sender in covering(mail.sender))
        and (match.sent_to is None or any(match.sent_to in covering(each) for each in mail.recipients))
        and (match.subject is None or folded(match.subject) in folded(mail.subject))
    )


class RuleIndex:
    """The rules that apply to an account, or with None those that apply to every account.

    Each is indexed by its most selective condition, so a message is tried against few of them.
    """

    def __init__(self, rules: Sequence[Rule], account: str | None) -> None:
        self.rules = [NumberedRule(n, r) for n, r in enumerate(rules, 1) if r.account in (None, account)]
        self._by: dict[str, dict[str, list[NumberedRule]]] = defaultdict(dict)
        for numbered in self.rules:
            key, value = next(iter(numbered.rule.conditions().items()))
            self._by[key].setdefault(folded(value) if key == "subject" else value, []).append(numbered)

    def first(self, mail: MailFacts, *, categories: bool = True) -> NumberedRule | None:
        found = (each for each in self._candidates(mail) if matches(each.rule, mail))
        return min((each for each in found if categories or not each.rule.is_category), default=None)

    def naming(self, address: str) -> Iterator[Rule]:
        """Those whose `from` is this person or their firm, unlike "de" or a webmail service."""
        for entry in covering(address):
            if (found := self._by["from"].get(entry)) and (entry == address or _is_firm_of(address, entry)):
                yield from (each.rule for each in found)

    def _candidates(self, mail: MailFacts) -> Iterator[NumberedRule]:
        subject = folded(mail.subject)
        values = {
            "from": covering(mail.sender),
            "sent_to": {entry for each in mail.recipients for entry in covering(each)},
            "list": [mail.list_id],
            "subject": [text for text in self._by["subject"] if text in subject],
            "kind": [mail.kind],
        }
        for key, found in values.items():
            for value in found:
                yield from self._by[key].get(value, ())


def _is_firm_of(address: str, domain: str) -> bool:
    home = site(address.rpartition("@")[2])
    return site(domain) == home and not is_open_to_anyone(home)
