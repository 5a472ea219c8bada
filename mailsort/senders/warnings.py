"""Finding the known sender that a new address passes for. Only the person's own mail says who is known."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from mailsort.mail.hosts import ascii_host
from mailsort.mail.kind import is_from_a_program
from mailsort.mail.message import Message
from mailsort.senders.checks import Delivery
from mailsort.senders.index import display_name, site_of
from mailsort.senders.likeness import (
    imitates,
    is_distinctive,
    key_of,
    label_of,
    name_key,
    names_its_domain,
    names_within,
    search_keys,
    skeleton,
)
from mailsort.senders.profile import SenderWarning, WarningKind
from mailsort.senders.record import Record, is_listed_provider, is_open_to_anyone
from mailsort.store.sender_index import Relation, SenderIndex
from mailsort.terms import Checks, Kind

_ADDRESS = re.compile(r"[\w.+-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63}){1,8}")
_VIA = re.compile(r"\b(?:via|über|on behalf of)\b", re.IGNORECASE)
_KEY_LENGTH = 2
_LONG_WORD = 11


class Impostors:
    def __init__(self, index: SenderIndex, is_known: Callable[[str], bool], named: Iterable[str]) -> None:
        """`named` are the addresses and domains that the config gives as allowed, or as the person's own."""
        self._index = index
        self._is_known = is_known
        self._named = named

    def warnings(self, message: Message, kind: Kind, delivery: Delivery) -> Iterator[SenderWarning]:
        """For mail from an address and a domain with no good record."""
        if owner := self._owner_of_name(message, kind, delivery):
            yield SenderWarning(WarningKind.BORROWED_NAME, owner)
        if imitated := self._imitated_site(message.sender_address, delivery):
            yield SenderWarning(WarningKind.LOOK_ALIKE_DOMAIN, imitated)

    def _owner_of_name(self, message: Message, kind: Kind, delivery: Delivery) -> str | None:
        shown, site = display_name(message), site_of(message.sender_address)
        if _VIA.search(shown):
            return None
        owners = [*filter(self._is_known, _ADDRESS.findall(shown[:300].lower())), *self._namesakes(shown)]
        replies_to = _ADDRESS.findall(message.header("Reply-To")[:300].lower())
        # It is no impostor if the name's real owner signed the message or gets the replies.
        if not owners or any(each in replies_to or _is_related(each, site, delivery) for each in owners):
            return None
        # A service that tells of a comment or an invitation writes in a person's name, never in a firm's.
        by_a_service = kind is not Kind.RECEIPT and is_from_a_program(message) and not is_open_to_anyone(site)
        if by_a_service and delivery.checks is Checks.VOUCHED and self._is_person(owners[0]):
            return None
        return owners[0]

    def _namesakes(self, shown: str) -> Iterator[str]:
        """The known senders whose name it holds, or whose domain it spells."""
        runs = list(filter(None, names_within(shown)))
        for name in dict.fromkeys(filter(None, [name_key(shown), *map(key_of, runs)])):
            yield from (each for each in self._index.addresses_named(name) if self._owns(each, name))
        # One word is too often a first name, or a common noun, that happens to be somebody's domain.
        spelled = ["".join(run) for run in runs if len(run) > 1 or len(run[0]) >= _LONG_WORD]
        for address in self._index.addresses_at(spelled) if spelled else ():
            if not is_open_to_anyone(site_of(address)) and self._is_known(address):
                yield address

    def _owns(self, address: str, name: str) -> bool:
        """An address that writes under many names, as a forum's does, owns only its own."""
        if not is_distinctive(name, address):
            return False
        entries = self._index.of_address(address)
        words = set(name.split())
        lends = any(
            e.name and e.relation is Relation.HAM and not e.personal and words.isdisjoint(e.name.split())
            for e in entries
        )
        return (not lends or names_its_domain(name, address)) and self._is_known(address)

    def _is_person(self, address: str) -> bool:
        entries = [entry for entry in self._index.of_address(address) if entry.relation is not Relation.SPAM]
        is_firms_name = any(skeleton(label_of(site_of(address))) in entry.name.split() for entry in entries)
        return all(entry.personal for entry in entries) and not is_firms_name

    def _imitated_site(self, address: str, delivery: Delivery) -> str | None:
        host, site = ascii_host(address.rpartition("@")[2]), site_of(address)
        start, end, parts = search_keys(host)
        keys = {key for each in (skeleton(label_of(site)), *parts) for key in _short_keys(each)}
        named = {each for key in keys for each in self._named_sites.get(key, ())}
        candidates = named.union(self._index.sites_like(start, end, parts))
        if site in candidates:  # the domain is not new
            return None
        for known in sorted(candidates - delivery.passed):
            if imitates(host, known) and not is_listed_provider(site):
                record = Record(self._index.of_site(known), Checks.VOUCHED, "")
                if (
                    known in named
                    or record.is_good
                    or record.has(Relation.SENT)
                    or record.has(Relation.CONTACT)
                ):
                    return known
        return None

    @cached_property
    def _named_sites(self) -> dict[str, set[str]]:
        sites = defaultdict(set)
        for site in map(site_of, self._named):
            for key in _short_keys(skeleton(label_of(site))):
                sites[key].add(site)
        return sites


def _short_keys(skeleton: str) -> tuple[str, str]:
    return f"{skeleton[:_KEY_LENGTH]}-", f"-{skeleton[-_KEY_LENGTH - 1 :]}"


def _is_related(known_address: str, site: str, delivery: Delivery) -> bool:
    """Whether the site is the known sender's firm's, at home or abroad, or that firm signed the message."""
    known = site_of(known_address)
    if is_open_to_anyone(known) and is_open_to_anyone(site):
        return False
    sisters = label_of(known) in label_of(site).split("-") and not imitates(site, known)
    return known == site or known in delivery.passed or sisters
