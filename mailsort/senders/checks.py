"""What an account's own server says of a message's sender."""

from typing import NamedTuple

from mailsort.mail.authentication import Check, outcome, passed_domains, server_checks, server_names
from mailsort.mail.hosts import site
from mailsort.mail.message import Message
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Checks

# An authserv-id counts as the server's after seven deliveries in a row with it, and for as long as about a
# third of recent mail has it.
_WEIGHT_OF_A_DELIVERY = 0.05
_USUAL_SHARE = 0.3
_FORGOTTEN_SHARE = 0.02


class Delivery(NamedTuple):
    checks: Checks
    passed: set[str]
    """The sites that passed DKIM or SPF."""
    carrier: str
    """The site that handed it over, by SPF or else DKIM; "" if none passed."""
    was_checked: bool


class Verifier:
    """A message's header is enough. The account is None for mail from a file."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self._accounts = settings.accounts
        self._server_names = store.server_names

    def results(self, message: Message, account: str | None = None) -> list[Check]:
        if account is None and len(self._accounts) == 1:
            [account] = self._accounts
        settings = self._accounts.get(account or "")
        configured = settings.authserv_ids if settings else ()
        checks = server_checks(message, configured, self.usual_server_names(account) if account else ())
        if settings and not (checks or configured):
            checks = server_checks(message, learned=[site(settings.host)])
        return checks

    def delivery(self, message: Message, account: str | None = None) -> Delivery:
        results = self.results(message, account)
        passed = passed_domains(results)
        carriers = passed_domains(check for check in results if check.method == "spf") or passed
        return Delivery(
            outcome(results, message.sender_address), passed, min(carriers, default=""), bool(results)
        )

    def fails(self, message: Message, account: str | None = None) -> bool:
        return self.delivery(message, account).checks is Checks.FAILED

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
