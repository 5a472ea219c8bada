"""What mailsort did in a period, and what waits for the person."""

import re
from dataclasses import dataclass

from mailsort.learning.filter import Filter
from mailsort.services.activity import Activity
from mailsort.store.messages import KnownMessage

DEFAULT_DAYS = 7
LISTED_AT_MOST = 5

_UNREAD_AT_LEAST = 3
_SENDERS_AT_MOST = 10
_BRACKETED = re.compile(r"<([^<>]{1,2000})>")


@dataclass(frozen=True, slots=True)
class UnreadBulk:
    """A sender of bulk mail of which the person has opened none."""

    address: str
    sender: str
    messages: int
    unsubscribe: tuple[str, ...]
    """From its newest List-Unsubscribe field. The sender wrote it, so it is never followed or made a link."""


@dataclass(frozen=True, slots=True)
class Report:
    since: float
    until: float
    activity: Activity
    before: Activity | None
    """The period of the same length before this one. None if the records do not reach back so far."""
    likely_mistakes: list[KnownMessage]
    """The least certain of the verdicts about which the person has said nothing."""
    in_unsure: int
    open_questions: int
    questions: list[KnownMessage]
    """The most useful of them."""
    unread_bulk: list[UnreadBulk]


def report(
    filter: Filter, since: float | None = None, until: float | None = None, account: str | None = None
) -> Report:
    """Of one account, or of all. What waits for the person is as of now, whatever the period."""
    raise NotImplementedError
