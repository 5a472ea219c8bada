"""Who the person is, and whom they have written to, from what lies in Sent."""

from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.mail.route import read_hop
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Label, Source

_JUNKED_BY_HAND = (Source.DRAGGED, Source.MARKED)


class AddressBook:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store
        self._rows = store.correspondents
        self._configured = {
            address.lower()
            for account in settings.accounts.values()
            for address in (account.username, *account.addresses)
        }

    def note_sent(self, message: Message, at: float) -> None:
        if self._written_by_person(message):
            self._rows.add(message.sender_address, message.recipients, at)

    def is_own(self, address: str) -> bool:
        if address in self._configured:
            return True
        vetted = self._rows.vetted(address)
        if vetted is None or vetted:
            return bool(vetted)
        # Good mail comes from a friend, and seldom from oneself.
        return self._rows.last_labelled(address, Label.HAM, tuple(Source)) is None

    def written_to(self, address: str) -> bool:
        written_at = self._rows.written_at(address)
        if written_at is None or self.is_own(address) or self._junked_since(address, written_at):
            return False
        return not self._named_by_a_friend(address, written_at)

    def before_dropping_label(self, message: int) -> None:
        """Junking a correspondent's mail must outlast the label that records it."""
        address = self._store.messages.sender_address(message)
        written_at = self._rows.written_at(address)
        if written_at is not None and self._junked_since(address, written_at, message):
            self._rows.remove(address)

    def _junked_since(self, address: str, written_at: float, message: int | None = None) -> bool:
        # Derived rather than stored, so that dragging the message back out of Spam restores the entry.
        junked_at = self._rows.last_labelled(address, Label.SPAM, _JUNKED_BY_HAND, message)
        return junked_at is not None and junked_at > written_at

    def _named_by_a_friend(self, address: str, written_at: float) -> bool:
        """Whether the entry was made, unvetted, from somebody else's message that passed through Sent."""
        texts = map(self._store.messages.text, self._rows.from_unvetted_senders(received_at=written_at))
        messages = (parse(text) for text in texts if text)
        return any(address in m.recipients and not self.is_own(m.sender_address) for m in messages)

    def _written_by_person(self, message: Message) -> bool:
        """Mail that they received gets into Sent too, by a slip or to keep a thread together."""
        sender = message.sender_address
        if sender in self._configured or self._rows.vetted(sender):
            return True
        if any(address != sender and self.is_own(address) for address in message.recipients):
            return False
        if sender.partition("@")[0] in self._configured:  # a user name without a domain
            return True
        return not _was_delivered(message) and self._store.messages.find(identify(message.raw)) is None


def _was_delivered(message: Message) -> bool:
    """A client's own copy has no route, or only the step by which it was handed in."""
    hops = [read_hop(value) for name, value in message.headers if name.lower() == "received"]
    return bool(message.header("Delivered-To")) or not all(hop.submitted or not hop.origin for hop in hops)
