"""Rules about the sender, which overrule the score."""

from collections.abc import Callable
from dataclasses import replace

from mailsort.mail.message import Message
from mailsort.scoring.method import Judgement
from mailsort.settings.schema import Senders, Settings
from mailsort.store.store import Store
from mailsort.terms import Reason, Verdict


class SenderRules:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store
        self._lists = settings.senders
        self._own_addresses = {
            address.lower()
            for account in settings.accounts.values()
            for address in (account.username, *account.addresses)
        }

    def overrule(self, judgement: Judgement, message: Message) -> Judgement:
        return overrule(judgement, message, self._lists, self._written_to)

    def trusts(self, address: str) -> bool:
        """Whether the person has written to this sender, or allowed it."""
        return listed(address, self._lists) in self._lists.allow or self._written_to(address)

    def _written_to(self, address: str) -> bool:
        return address not in self._own_addresses and self._store.correspondents.includes(address)


def overrule(
    judgement: Judgement, message: Message, senders: Senders, written_to: Callable[[str], bool]
) -> Judgement:
    if judgement.verdict is not Verdict.SPAM and not (senders.allow or senders.block):
        return judgement  # most mail, which is spared reading the address
    address = message.sender_address
    entry = listed(address, senders)
    if entry in senders.allow:
        return replace(judgement, verdict=Verdict.HAM, reason=Reason.ALLOW_LIST)
    if entry is not None:
        judgement = replace(judgement, verdict=Verdict.SPAM, reason=Reason.BLOCK_LIST)
    # Blocking this very address is more particular than having written to it; blocking its domain is not.
    if judgement.verdict is Verdict.SPAM and entry != address and written_to(address):
        return replace(judgement, verdict=Verdict.UNSURE, reason=Reason.CORRESPONDENT)
    return judgement


def listed(address: str, senders: Senders) -> str | None:
    """The most particular entry of either list that covers the address: itself, its domain, or one above."""
    if "@" not in address:
        return None
    parts = address.rpartition("@")[2].split(".")[-127:]  # the most that DNS allows
    entries = [address, *(".".join(parts[start:]) for start in range(len(parts)))]
    return next((entry for entry in entries if entry in senders.allow or entry in senders.block), None)
