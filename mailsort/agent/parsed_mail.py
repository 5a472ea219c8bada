"""The messages of one look. Parsing is slow, so it is done once, and before the transaction that needs it."""

from collections.abc import Iterable
from contextlib import suppress

from mailsort.agent.intake import Download
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.store.store import Store

# Of a larger burst, the rest is parsed again when its turn comes.
_HELD_BYTES = 16 * 2**20


class ParsedMail:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._downloaded: dict[int, Message] = {}
        self._held_bytes = 0
        self._in_hand: dict[int, Message] = {}

    def remember(self, download: Download) -> int:
        """Store the message, and hold on to it. Returns its id."""
        message = download.message
        id = self._store.messages.remember(message)
        # A text that was stored earlier is the one that is judged. With no header, the parsing has failed.
        if download.has_text and self._store.messages.lacks_text(id):
            self._store.messages.keep_text(id, message.raw)
            if message.headers and self._held_bytes < _HELD_BYTES:
                self._downloaded[id] = message
                self._held_bytes += len(message.raw)
        return id

    def take_in_hand(self, ids: Iterable[int]) -> None:
        """Call it before a transaction, for the messages that may be read in it."""
        self._in_hand = {}
        for id in ids:
            with suppress(Exception):  # it will fail again when it is read, and is reported then
                if message := self.get(id):
                    self._in_hand[id] = message

    def get(self, id: int) -> Message | None:
        """None if its text is not stored, or has been forgotten."""
        if not self._store.ledger.can_hold(id):
            return None
        held = self._in_hand.get(id) or self._downloaded.get(id)
        return held or parse(self._store.messages.text(id) or b"")

    def clear(self) -> None:
        self._downloaded, self._held_bytes, self._in_hand = {}, 0, {}
