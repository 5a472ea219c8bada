"""All that is known of who wrote a message. It is stored with the decision."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from mailsort.terms import Checks


class Standing(StrEnum):
    """The person's record of a sender, from the most particular fact to the least."""

    BLOCKED = "blocked"
    ALLOWED = "allowed"
    OWN = "own"
    """The person's own address. It earns no trust, since spam forges it."""
    CONTACT = "contact"
    """In an address book that they imported."""
    CORRESPONDENT = "correspondent"
    """They wrote to it, and have not junked its mail since."""
    KEPT = "kept"
    JUNKED = "junked"
    """They junked its mail, and never kept any."""
    KEPT_DOMAIN = "kept-domain"
    JUNKED_DOMAIN = "junked-domain"
    STRANGER = "stranger"

    @property
    def named(self) -> bool:
        """Whether the person named this sender as good, so that it rests on no label."""
        return self in (Standing.ALLOWED, Standing.CONTACT, Standing.CORRESPONDENT)

    @property
    def good(self) -> bool:
        return self.named or self in (Standing.KEPT, Standing.KEPT_DOMAIN)

    @property
    def junked(self) -> bool:
        return self in (Standing.JUNKED, Standing.JUNKED_DOMAIN)


class WarningKind(StrEnum):
    FORGED = "forged"
    BORROWED_NAME = "borrowed-name"
    LOOK_ALIKE_DOMAIN = "look-alike-domain"


class SenderWarning(NamedTuple):
    kind: WarningKind
    claims: str
    """The known address or domain that the message passes for."""


class Answer(StrEnum):
    """How a message is tied to one in Sent."""

    REPLY = "reply"
    BOUNCE = "bounce"


@dataclass(frozen=True, slots=True)
class Profile:
    address: str
    checks: Checks = Checks.UNKNOWN
    """A failure counts as unknown where a list or forwarder that the person knows explains it."""
    standing: Standing = Standing.STRANGER
    """As it counts for this message."""
    set_aside: Standing | None = None
    """The standing that the address has, where that does not count for this message."""
    warnings: tuple[SenderWarning, ...] = ()
    answers: Answer | None = None
    many_authors: bool = False
    """Its address carries mail that many people write: a form, a list or a mail server."""
    seen_before: bool = False
    """Whether any mail from the address has a label."""
    open_domain: bool = False
    """Whether anyone can have an address at its domain."""

    @property
    def known(self) -> bool:
        """The one meaning of "a known good sender"."""
        return self.standing.good
