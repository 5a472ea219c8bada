"""The words that every layer shares. Their values are stored in the database and printed as JSON."""

from enum import IntFlag, StrEnum
from typing import NamedTuple

DAY = 86_400
"""In seconds."""


class Label(StrEnum):
    """What mailsort believes that the person thinks of a message."""

    HAM = "ham"
    SPAM = "spam"


class Verdict(StrEnum):
    """What the model makes of a message."""

    HAM = "ham"
    UNSURE = "unsure"
    SPAM = "spam"


class Reason(StrEnum):
    """What gave a verdict: the arithmetic, or the routing step that overruled it."""

    HAM_CUTOFF = "ham-cutoff"
    SPAM_CUTOFF = "spam-cutoff"
    BETWEEN_CUTOFFS = "between-cutoffs"
    BOTH_BELOW_Q = "both-below-q"
    NO_EVIDENCE = "no-evidence"
    CORRESPONDENT = "correspondent"
    ALLOW_LIST = "allow-list"
    BLOCK_LIST = "block-list"
    WARNING = "warning"
    FLOOD = "flood"
    KNOWN_SENDER = "known-sender"
    STILL_LEARNING = "still-learning"
    JUNKED_SENDER = "junked-sender"
    CODE_OR_RECEIPT = "code-or-receipt"
    STRANGER_CUTOFF = "stranger-cutoff"
    LANGUAGE_ALONE = "language-alone"
    RULE = "rule"
    SCREENER = "screener"


class Step(StrEnum):
    """The step that chose a message's route. `routing/route.py` has what each one does."""

    BLOCKED = "blocked"
    WARNING = "warning"
    RULE = "rule"
    ALLOWED = "allowed"
    NAMED_IN_RULE = "named-in-rule"
    FLOOD = "flood"
    KEPT_OUT = "kept-out"
    BOUNCE = "bounce"
    NOTHING_KNOWN = "nothing-known"
    REPLY = "reply"
    REGULAR_SENDER = "regular-sender"
    KNOWN_SENDER = "known-sender"
    STILL_LEARNING = "still-learning"
    JUNKED_SENDER = "junked-sender"
    CONTACT_FORM = "contact-form"
    CODE_OR_RECEIPT = "code-or-receipt"
    LET_IN = "let-in"
    STRANGER_CUTOFF = "stranger-cutoff"
    LANGUAGE_ALONE = "language-alone"
    WORDS = "words"
    SCREENER = "screener"
    DRAG = "drag"
    FILING = "filing"
    RESCUE_SURE = "rescue-sure"
    RESCUE_LIKELY = "rescue-likely"
    NOT_RESCUED = "not-rescued"


class Screening(StrEnum):
    """What the screener makes of a sender, or of a list."""

    NEW = "new"
    KNOWN = "known"
    """Their mail came before the screener was turned on."""
    LET_IN = "let-in"
    KEPT_OUT = "kept-out"


class Leave(StrEnum):
    """Why a message was scored but not moved."""

    PAUSED = "paused"
    STILL_LEARNING = "still-learning"
    NOTHING_KNOWN = "nothing-known"
    OLD_MAIL = "old-mail"
    ALREADY_READ = "already-read"
    PLACED_BEFORE = "placed-before"
    MAYBE_PLACED = "maybe-placed"
    FOUND_IN_SPAM = "found-in-spam"
    SORTED_BEFORE = "sorted-before"
    SORTED_BY_ANOTHER = "sorted-by-another"


class Kind(StrEnum):
    """What kind of mail a message is, spam or not."""

    PERSONAL = "personal"
    LIST = "list"
    NEWSLETTER = "newsletter"
    """Promotions too."""
    NOTIFICATION = "notification"
    RECEIPT = "receipt"
    """Orders, bills, bookings and parcels."""
    ACCOUNT = "account"
    """Codes, resets, confirmations and security alerts."""


class Checks(StrEnum):
    """What the receiving server's SPF, DKIM and DMARC checks say of the address in From."""

    VOUCHED = "vouched"
    UNKNOWN = "unknown"
    """No results, or a pass only for another domain, as from a list or a forwarder."""
    FAILED = "failed"


class EvidenceKind(StrEnum):
    """How much a sign of the person's opinion is worth."""

    STATED = "stated"
    QUIET = "quiet"
    CONTRADICTED = "contradicted"
    """Quiet, but something speaks against it. It teaches nothing, and becomes a question."""
    OPINION = "opinion"
    """Another program's. It never counts as the person's act."""
    OWN_ACT = "own-act"
    """The message is only where mailsort put it. That teaches nothing, and raises no question."""


class Source(StrEnum):
    """Where a label came from."""

    DRAGGED = "dragged"
    MARKED = "marked"
    TRAINED = "trained"
    FIRST_RUN = "first-run"
    FOUND_IN_SPAM = "found-in-spam"
    SETTLED = "settled"
    FILED = "filed"
    ANSWERED = "answered"

    @property
    def quiet(self) -> bool:
        """Whether the label is inferred, and so may be wrong, rather than stated by the person."""
        return self not in (Source.DRAGGED, Source.MARKED, Source.TRAINED)

    @property
    def tentative(self) -> bool:
        """Whether to learn it gently. History is vetted, and is all that a new account has to go by."""
        return self.quiet and self is not Source.FIRST_RUN

    @property
    def kind(self) -> EvidenceKind:
        return EvidenceKind.QUIET if self.quiet else EvidenceKind.STATED


class Role(StrEnum):
    """What a folder is for."""

    INBOX = "inbox"
    UNSURE = "unsure"
    SPAM = "spam"
    ORDINARY = "ordinary"
    SENT = "sent"
    IGNORED = "ignored"


class Place(NamedTuple):
    """Where a message is: a role and a folder. With no folder, any folder of that role."""

    role: Role
    folder: str | None = None

    def includes(self, other: "Place") -> bool:
        """Only ordinary folders are told apart: a second Spam folder is Spam all the same."""
        apart = self.role is Role.ORDINARY and self.folder and other.folder and self.folder != other.folder
        return self.role is other.role and not apart

    def __str__(self) -> str:
        return self.folder or ("another folder" if self.role is Role.ORDINARY else self.role.title())


class Route(NamedTuple):
    step: Step
    to: Place


class Marks(IntFlag):
    """The IMAP flags that matter here."""

    NONE = 0
    SEEN = 1
    ANSWERED = 2
    FLAGGED = 4
    DELETED = 8
    JUNK = 16
    """Like NOT_JUNK, often a mail client's own opinion."""
    NOT_JUNK = 32
    SORTED = 64
    """Some mailsort has set out to move it."""
