"""Working out a sender's profile, from the most particular fact to the least.

The person's lists come first, then what they did with this very address, and then with its domain. None of
it counts if the server's checks say that the address is forged. Some first messages:

- A new colleague at a firm whose mail the person keeps is known by the domain, if vouched for.
- A stranger at a webmail service is a stranger, however many friends have an address there.
- A friend's post that a known list has altered, so that it fails DMARC, is still the friend's.
- The same post by way of an unknown list is warned of once; keeping it makes the list known.
"""

from dataclasses import replace

from mailsort.mail.hosts import site
from mailsort.mail.kind import is_contact_form, list_id
from mailsort.mail.message import Message
from mailsort.mail.replies import from_mail_server, is_bounce, quoted_ids
from mailsort.senders.checks import Delivery, Verifier
from mailsort.senders.index import bring_index_up_to_date, site_of
from mailsort.senders.lists import SenderLists
from mailsort.senders.profile import Answer, Profile, SenderWarning, Standing, WarningKind
from mailsort.senders.record import Record, is_open_to_anyone
from mailsort.senders.sent import SentMail
from mailsort.senders.warnings import Impostors
from mailsort.settings.schema import Settings
from mailsort.store.sender_index import Relation
from mailsort.store.store import Store
from mailsort.terms import Checks, Kind


class Profiler:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store
        self._index = store.sender_index
        self._lists = SenderLists(settings.senders)
        self.verifier = Verifier(store, settings)
        self.sent = SentMail(store, settings, self.verifier)
        named = [*settings.senders.allow, *(each for each in self.sent.configured if "@" in each)]
        self._impostors = Impostors(self._index, lambda address: self._standing_of(address).good, named)

    def catch_up(self) -> None:
        """Read the headers of newly labelled mail. A bulk job calls it, so that no message has to wait."""
        bring_index_up_to_date(self._store, self.verifier)

    def profile(
        self, message: Message, kind: Kind, account: str | None = None, leave_out: int | None = None
    ) -> Profile:
        """`leave_out` is the message's id, if its own label is to be no part of the record."""
        self.catch_up()
        address, delivery = message.sender_address, self.verifier.delivery(message, account)
        relayed = self._is_relayed(message, kind, delivery)
        if relayed and delivery.checks is Checks.FAILED:
            delivery = delivery._replace(checks=Checks.UNKNOWN)
        record = Record(self._index.of_address(address, leave_out), delivery.checks, delivery.carrier)
        standing, basis = self._standing(address, record, delivery, leave_out)
        profile = Profile(
            address,
            delivery.checks,
            standing,
            answers=self._answers(message),
            many_authors=_has_many_authors(message),
            seen_before=bool(record.kept or record.spam),
            open_domain=is_open_to_anyone(site_of(address)),
        )
        protected = standing.good or standing is Standing.OWN
        if protected and not relayed and _is_forged(standing, delivery, basis):
            claims = site_of(address) if standing is Standing.KEPT_DOMAIN else address
            return replace(self._set_aside(profile), warnings=(SenderWarning(WarningKind.FORGED, claims),))
        if self._outweighs_a_block(profile, record):
            return replace(profile, set_aside=Standing.CORRESPONDENT)
        if _does_not_count(profile, message, kind):
            profile = self._set_aside(profile)
        if protected or record.kept or relayed:
            return profile
        return replace(profile, warnings=tuple(self._impostors.warnings(message, kind, delivery)))

    def may_be_named(self, address: str) -> bool:
        """A quick test. If it fails, no mail from the address has a standing that is `named`."""
        tied = any(
            entry.relation in (Relation.SENT, Relation.CONTACT) for entry in self._index.of_address(address)
        )
        return tied or self._lists.entry_for(address) in self._lists.allowed

    def standing_of(self, address: str) -> Standing:
        """What mail from the address would have, if the server vouched for it."""
        self.catch_up()
        return self._standing_of(address)

    def _standing_of(self, address: str) -> Standing:
        record = Record(self._index.of_address(address), Checks.UNKNOWN, "")
        return self._standing(address, record, Delivery(Checks.VOUCHED, set(), "", True), None)[0]

    def _standing(
        self, address: str, record: Record, delivery: Delivery, leave_out: int | None
    ) -> tuple[Standing, Record]:
        """With the record that it rests on: the address's, or its domain's."""
        standing = self._of_address(address, record)
        site = site_of(address)
        if standing is not Standing.STRANGER or record.junked or not address or is_open_to_anyone(site):
            return standing, record
        firm = Record(self._index.of_site(site, leave_out), delivery.checks, delivery.carrier)
        tied = firm.has(Relation.SENT) or firm.has(Relation.CONTACT)
        if firm.is_good or (tied and not firm.spam):
            return Standing.KEPT_DOMAIN, firm
        # One junked address says little of the others at its domain.
        if len({entry.address for entry in firm.junked}) > 1 and not (firm.kept or tied):
            return Standing.JUNKED_DOMAIN, firm
        return standing, record

    def _of_address(self, address: str, record: Record) -> Standing:
        entry = self._lists.entry_for(address)
        if entry in self._lists.allowed:
            return Standing.ALLOWED
        if entry:
            return Standing.BLOCKED
        if self.sent.is_own(address):
            return Standing.OWN
        if record.has(Relation.CONTACT):
            return Standing.CONTACT
        if self.sent.written_to(address, record):
            return Standing.CORRESPONDENT
        if record.is_good:
            return Standing.KEPT
        return Standing.JUNKED if record.junked and not record.kept else Standing.STRANGER

    def _outweighs_a_block(self, profile: Profile, record: Record) -> bool:
        """Having written to an address is more particular than having blocked its domain."""
        address = profile.address
        by_domain = profile.standing is Standing.BLOCKED and self._lists.entry_for(address) != address
        return by_domain and profile.checks is not Checks.FAILED and self.sent.written_to(address, record)

    def _set_aside(self, profile: Profile) -> Profile:
        # Forging an allowed address must not lift a block on its domain.
        blocked = profile.standing is Standing.ALLOWED and self._lists.blocks(profile.address)
        standing = Standing.BLOCKED if blocked else Standing.STRANGER
        return replace(profile, standing=standing, set_aside=profile.standing)

    def _is_relayed(self, message: Message, kind: Kind, delivery: Delivery) -> bool:
        """Whether a list or a forwarder brought it. Anyone can write a List-Id, so the checks must agree."""
        carrier, list_name = delivery.carrier, list_id(message) if kind is Kind.LIST else ""
        if delivery.checks is not Checks.FAILED:
            if kind is Kind.LIST and (not delivery.was_checked or site(list_name) in delivery.passed):
                return True
            return bool(list_name) and self._index.has_kept_post(carrier, list_name)
        if not carrier:
            return False
        if list_name:
            # Posts that came unchecked name no carrier. Only the list's own site may stand in for that.
            carriers = (carrier, "") if site(list_name) in delivery.passed else (carrier,)
            return any(self._index.has_kept_post(each, list_name) for each in carriers)
        # If mail from several domains fails by way of this carrier and was kept, the carrier is a forwarder.
        # With only one, it may be a mailing service that one sender has set up badly.
        return len(self._index.sites_kept_despite_failing(carrier)) > 1

    def _answers(self, message: Message) -> Answer | None:
        if not ((ids := quoted_ids(message)) and self._store.correspondents.sent_any(ids)):
            return None
        return Answer.BOUNCE if is_bounce(message) else Answer.REPLY


def _is_forged(standing: Standing, delivery: Delivery, record: Record) -> bool:
    """Whether the checks speak against From. They do not if the person has kept mail that came this way."""
    if delivery.checks is Checks.FAILED:
        return not any(entry.checks is Checks.FAILED for entry in record.kept)
    # A firm's other addresses may well send by way of a service that is not vouched for.
    by_address = standing is not Standing.KEPT_DOMAIN
    return delivery.checks is Checks.UNKNOWN and by_address and record.always_vouched


def _does_not_count(profile: Profile, message: Message, kind: Kind) -> bool:
    """Whether the record is of other people than this message's author."""
    standing = profile.standing
    if standing in (Standing.KEPT_DOMAIN, Standing.JUNKED_DOMAIN) and profile.checks is not Checks.VOUCHED:
        return True
    if standing is Standing.JUNKED_DOMAIN and kind in (Kind.PERSONAL, Kind.LIST):
        return True  # it may be a mail provider that no list has
    if standing in (Standing.KEPT, Standing.KEPT_DOMAIN):
        return from_mail_server(message)  # or one true bounce would let all backscatter through
    return standing.junked and profile.many_authors


def _has_many_authors(message: Message) -> bool:
    address = message.sender_address
    from_the_list = bool(address) and f"mailto:{address}" in message.header("List-Post").lower()
    return from_the_list or from_mail_server(message) or is_contact_form(message)
