"""Rules about the sender, which overrule the score.

A sender is who the receiving server vouches for. Mail that fails its checks loses trust, and no more: lists
and forwarders fail them too.
"""

from dataclasses import replace

from mailsort.learning.correspondents import AddressBook
from mailsort.mail.authentication import disowns, server_checks, server_names
from mailsort.mail.hosts import site
from mailsort.mail.message import Message
from mailsort.scoring.method import Judgement
from mailsort.settings.schema import Senders, Settings
from mailsort.store.server_names import ServerNames
from mailsort.store.store import Store
from mailsort.terms import Reason, Verdict

# A name is the server's after seven deliveries in a row, and for as long as a third of recent mail has it.
_WEIGHT_OF_A_DELIVERY = 0.05
_USUAL_SHARE = 0.3
_FORGOTTEN_SHARE = 0.02


class SenderRules:
    """A message's header is enough. The account is None for mail from a file."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self._lists = settings.senders
        self._accounts = settings.accounts
        self._server_names = ServerNames(store.sql)
        self.address_book = AddressBook(store, settings)

    def overrule(self, judgement: Judgement, message: Message, account: str | None = None) -> Judgement:
        lists = self._lists
        if judgement.verdict is not Verdict.SPAM and not (lists.allow or lists.block):
            return judgement  # most mail, which is spared reading the address
        address = message.sender_address
        entry = listed(address, lists)
        if entry in lists.allow:
            if not self.fails_checks(message, account):
                return replace(judgement, verdict=Verdict.HAM, reason=Reason.ALLOW_LIST)
            entry = listed(address, Senders(block=lists.block))
        if entry is not None:
            judgement = replace(judgement, verdict=Verdict.SPAM, reason=Reason.BLOCK_LIST)
        # Blocking this very address is more particular than having written to it; blocking its domain is not.
        spared = (
            judgement.verdict is Verdict.SPAM and entry != address and self.address_book.written_to(address)
        )
        if spared and not self.fails_checks(message, account):
            return replace(judgement, verdict=Verdict.UNSURE, reason=Reason.CORRESPONDENT)
        return judgement

    def trusts(self, message: Message, account: str | None = None) -> bool:
        """Whether the person has allowed this sender or written to it, and the server does not disown it."""
        address = message.sender_address
        entry = listed(address, self._lists)
        known = entry in self._lists.allow or (entry != address and self.address_book.written_to(address))
        return known and not self.fails_checks(message, account)

    def blocked(self, message: Message) -> bool:
        return listed(message.sender_address, self._lists) in self._lists.block

    def fails_checks(self, message: Message, account: str | None = None) -> bool:
        """Whether the account's own server speaks against the address in From."""
        if account is None and len(self._accounts) == 1:
            [account] = self._accounts
        settings = self._accounts.get(account or "")
        configured = settings.authserv_ids if settings else ()
        checks = server_checks(message, configured, self.usual_server_names(account) if account else ())
        if settings and not (checks or configured):
            checks = server_checks(message, learned=[site(settings.host)])
        return disowns(checks, message.sender_address)

    def usual_server_names(self, account: str) -> list[str]:
        return [name for name, share in self._server_names.shares(account).items() if share >= _USUAL_SHARE]

    def note_delivery(self, account: str, message: Message) -> None:
        """Learn the names under which the account's server reports its checks."""
        before, names = self._server_names.shares(account), server_names(message)
        shares = {
            name: before.get(name, 0) * (1 - _WEIGHT_OF_A_DELIVERY) + _WEIGHT_OF_A_DELIVERY * (name in names)
            for name in {*before, *names}
        }
        if shares:
            kept = {name: share for name, share in shares.items() if share > _FORGOTTEN_SHARE}
            self._server_names.put(account, kept)

    def note_sent(self, account: str, message: Message, at: float) -> None:
        """Note the recipients of a message in Sent, if the person wrote it."""
        if not self.fails_checks(message, account):
            self.address_book.note_sent(message, at)


def listed(address: str, senders: Senders) -> str | None:
    """The most particular entry of either list that covers the address: itself, its domain, or one above."""
    if "@" not in address:
        return None
    parts = address.rpartition("@")[2].split(".")[-127:]  # the most that DNS allows
    entries = [address, *(".".join(parts[start:]) for start in range(len(parts)))]
    return next((entry for entry in entries if entry in senders.allow or entry in senders.block), None)
