"""The allow and block lists."""

from mailsort.mail.addresses import covering
from mailsort.settings.schema import Senders


class SenderLists:
    def __init__(self, senders: Senders) -> None:
        self.allowed, self._blocked = frozenset(senders.allow), frozenset(senders.block)

    def entry_for(self, address: str) -> str | None:
        """The most particular entry of either list that covers the address."""
        return next(
            (each for each in covering(address) if each in self.allowed or each in self._blocked), None
        )

    def blocks(self, address: str) -> bool:
        """Whether any entry of the block list covers it, even one that an allow entry overrides."""
        return not self._blocked.isdisjoint(covering(address))
