"""Who the person is, and whom they have written to, from what lies in Sent."""

from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.mail.route import read_hop
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Label, Source

_DELIVERY_FIELDS = ("Delivered-To", "X-Original-To", "Envelope-To", "List-Id", "Received-SPF")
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
        """Mail that the person received gets into Sent too, by a slip or to keep a thread together."""
        sender = message.sender_address
        if self._surely_own(sender):
            self._rows.add(sender, message.recipients, at)
            return
        # Some clients' copies have a route, so one alone leaves it open who wrote the message.
        routed = _has_route(message)
        if not (self._was_received(message) or (routed and self._is_friend(sender))):
            self._rows.add(sender, message.recipients, at, vetted=not routed)

    def is_own(self, address: str) -> bool:
        return self._surely_own(address) or (
            self._rows.vetted(address) is not None and not self._sends_good_mail(address)
        )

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

    def _surely_own(self, address: str) -> bool:
        return address in self._configured or bool(self._rows.vetted(address))

    def _sends_good_mail(self, address: str) -> bool:
        """Good mail comes from a friend, and seldom from oneself."""
        return self._rows.last_labelled(address, Label.HAM, tuple(Source)) is not None

    def _is_friend(self, address: str) -> bool:
        return self.written_to(address) or self._sends_good_mail(address)

    def _was_received(self, message: Message) -> bool:
        return (
            any(map(self._surely_own, message.recipients))
            or any(map(message.header, _DELIVERY_FIELDS))
            or (bool(message.header("Return-Path")) and _has_route(message))
            or self._store.messages.find(identify(message.raw)) is not None
        )


def _has_route(message: Message) -> bool:
    """Other than the step by which a client hands a message in."""
    hops = (read_hop(value) for name, value in message.headers if name.lower() == "received")
    return any(hop.origin and not hop.submitted for hop in hops)
