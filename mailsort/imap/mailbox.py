"""All that the agent may ask of a server. A real connection and the mailbox in memory both offer it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Protocol

from mailsort.imap.refusals import RefusedError
from mailsort.terms import Marks

INBOX = "INBOX"
SORTED_KEYWORD = "$MailsortSorted"

_MARKS = {
    "\\seen": Marks.SEEN,
    "\\answered": Marks.ANSWERED,
    "\\deleted": Marks.DELETED,
    "\\flagged": Marks.FLAGGED,
    "$notjunk": Marks.NOT_JUNK,
    "notjunk": Marks.NOT_JUNK,
    "nonjunk": Marks.NOT_JUNK,
    "$junk": Marks.JUNK,
    "junk": Marks.JUNK,
    "$autojunk": Marks.JUNK,
    "$spam": Marks.JUNK,
    "spam": Marks.JUNK,
    "$phishing": Marks.JUNK,
    SORTED_KEYWORD.lower(): Marks.SORTED,
}


def marks_of(flags: Iterable[str]) -> Marks:
    return Marks(sum({_MARKS.get(flag.lower(), 0) for flag in flags}))


@dataclass(frozen=True, slots=True)
class Listed:
    name: str
    delimiter: str = "/"
    attributes: frozenset[str] = frozenset()
    """In lower case, such as `\\junk`."""


@dataclass(frozen=True, slots=True)
class Namespaces:
    own: str = ""
    """The prefix of the person's own folders."""
    others: tuple[str, ...] = ()
    """The prefixes of shared and other users' folders. One may be empty."""
    more_own: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Opened:
    uidvalidity: int
    uidnext: int | None
    size: int


@dataclass(frozen=True, slots=True)
class Search:
    """Which messages of the open folder are wanted. By default, all."""

    after_uid: int = 0
    undeleted: bool = False
    seen: bool | None = None
    since: date | None = None
    message_id: str | None = None
    flagged: bool = False


@dataclass(frozen=True, slots=True)
class Fetched:
    uid: int
    marks: Marks
    received_at: float
    raw: bytes = b""
    saved_at: float | None = None
    """When it came into this folder, where the server says (RFC 8514)."""
    size: int = 0
    """Of the whole message."""


class Fetches(dict[int, Fetched]):
    """By UID. One that is neither here nor in `unreadable` is gone."""

    def __init__(self) -> None:
        super().__init__()
        self.unreadable: dict[int, RefusedError] = {}
        """Messages that are there, but that the server would not give. Ask again later."""


class Mailbox(Protocol):
    """A refusal raises `RefusedError`. UIDs are those of the folder that was opened last."""

    @property
    def namespaces(self) -> Namespaces: ...

    @property
    def has_labels(self) -> bool:
        """Whether folders are Gmail's labels, so that putting mail in one need not take it from another."""

    @property
    def may_read_history(self) -> bool:
        """False while reading more old mail would come too near the provider's limit on daily bytes."""

    def can(self, capability: str) -> bool:
        """The agent asks about MOVE, UIDPLUS and CONDSTORE."""

    def listing(self) -> list[Listed]: ...

    def statuses(self, names: Collection[str]) -> dict[str, str]:
        """For each folder, a text that changes when the folder does. Left out where the server cannot say."""

    def folder_id(self, name: str) -> str | None:
        """A name that survives renaming (RFC 8474), where the server has one."""

    def other_readers(self, name: str) -> list[str]:
        """Who else may read the folder (RFC 4314). Empty where the server does not say."""

    def open(self, name: str, *, write: bool = False) -> Opened: ...

    def search(self, wanted: Search) -> list[int]:
        """UIDs, lowest first."""

    def fetch_marks(self, uids: Collection[int]) -> dict[int, Marks]:
        """A UID that is left out is gone."""

    def fetch_dates(self, uids: Collection[int]) -> dict[int, float]: ...

    def fetch_headers(self, uids: Collection[int]) -> Fetches: ...

    def fetch_texts(self, uids: Collection[int]) -> Fetches:
        """As much of each message as scoring reads. Nothing is marked as read."""

    def create(self, name: str) -> None: ...

    def subscribe(self, name: str) -> None: ...

    def append(self, folder: str, raw: bytes) -> None:
        """Add an unread message. Only the digest is ever added."""

    def set_sorted_keyword(self, uids: Collection[int], present: bool) -> None:
        """Does nothing where the folder keeps no keywords."""

    def claim(self, uids: Collection[int]) -> set[int]:
        """Set the keyword where nobody has. Returns those UIDs. Only with CONDSTORE is that one step."""

    def send(self, uids: Collection[int], target: str) -> set[int]:
        """MOVE, or else COPY. Returns the UIDs that this may have taken."""

    def remove_originals(self, uids: Collection[int]) -> None:
        """Finish a move made by COPY. Call it only once the copies have been seen."""
