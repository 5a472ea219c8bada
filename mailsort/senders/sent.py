"""Who the person is, and whom they have written to, from what lies in Sent."""

from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.mail.replies import is_automatic
from mailsort.mail.route import read_hop
from mailsort.senders.checks import Verifier
from mailsort.senders.record import Record
from mailsort.settings.schema import Settings
from mailsort.store.sender_index import Relation
from mailsort.store.store import Store
from mailsort.terms import Checks

_DELIVERY_FIELDS = ("Delivered-To", "X-Original-To", "Envelope-To", "List-Id", "Received-SPF")


class SentMail:
    def __init__(self, store: Store, settings: Settings, verifier: Verifier) -> None:
        self._store = store
        self._rows = store.correspondents
        self._verifier = verifier
        self.configured = {
            address.lower()
            for account in settings.accounts.values()
            for address in (account.username, *account.addresses)
        }

    def note(self, account: str, message: Message, at: float) -> None:
        """Note the recipients and the Message-ID of a message in Sent, if the person really wrote it."""
        sender = message.sender_address
        if is_automatic(message) or self._verifier.fails(message, account):
            return
        vetted = self._surely_own(sender)
        if not vetted:
            # Received mail gets into Sent too, by a slip or to keep a thread together. A route alone does
            # not show that, since some clients' own copies have one.
            vetted = not _has_route(message)
            if self._was_received(message) or (not vetted and self._is_friend(sender)):
                return
        self._rows.add(sender, message.recipients, at, vetted)
        if message.message_id:
            self._rows.add_sent_id(message.message_id, at)

    def is_own(self, address: str) -> bool:
        return self._surely_own(address) or (
            self._rows.vetted(address) is not None and not self._sends_good_mail(address)
        )

    def written_to(self, address: str, record: Record | None = None) -> bool:
        """Junking their mail cancels it. That is worked out and not stored, so a drag back restores it."""
        record = record or self._record(address)
        written_at = self._rows.written_at(address) if record.has(Relation.SENT) else None
        if written_at is None or self.is_own(address) or _junked_since(record, written_at):
            return False
        return not self._named_by_a_friend(address, written_at)

    def before_dropping_label(self, message: int) -> None:
        """Junking a correspondent's mail must outlast the label that records it."""
        address = self._store.messages.sender_address(message)
        written_at = self._rows.written_at(address)
        if written_at is None or not _junked_since(self._record(address), written_at):
            return
        if not _junked_since(self._record(address, leave_out=message), written_at):
            self._rows.remove(address)

    def _record(self, address: str, leave_out: int | None = None) -> Record:
        return Record(self._store.sender_index.of_address(address, leave_out), Checks.UNKNOWN, "")

    def _named_by_a_friend(self, address: str, written_at: float) -> bool:
        """Whether the entry was made, unvetted, from somebody else's message that passed through Sent."""
        texts = map(self._store.messages.text, self._rows.from_unvetted_senders(received_at=written_at))
        messages = (parse(text) for text in texts if text)
        return any(address in m.recipients and not self.is_own(m.sender_address) for m in messages)

    def _surely_own(self, address: str) -> bool:
        return address in self.configured or bool(self._rows.vetted(address))

    def _sends_good_mail(self, address: str) -> bool:
        """Good mail comes from a friend, and seldom from oneself."""
        return self._record(address).has(Relation.HAM)

    def _is_friend(self, address: str) -> bool:
        return self.written_to(address) or self._sends_good_mail(address)

    def _was_received(self, message: Message) -> bool:
        return (
            any(map(self._surely_own, message.recipients))
            or any(map(message.header, _DELIVERY_FIELDS))
            or (bool(message.header("Return-Path")) and _has_route(message))
            or self._store.messages.find(identify(message.raw)) is not None
        )


def _junked_since(record: Record, moment: float) -> bool:
    return any((entry.labelled_at or 0) > moment for entry in record.junked)


def _has_route(message: Message) -> bool:
    """Other than the step by which a client hands a message in."""
    hops = (read_hop(value) for name, value in message.headers if name.lower() == "received")
    return any(hop.origin and not hop.submitted for hop in hops)
