"""Reading the open folder. Nothing here marks a message as read."""

import logging
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from imapclient.datetime_util import parse_to_datetime

from mailsort.imap.replies import named
from mailsort.imap.session import Session
from mailsort.imap.uids import uid_sets
from mailsort.imap.wire import RefusedError
from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES
from mailsort.mail.parse import wants_more
from mailsort.terms import Marks
from mailsort.text import counted

log = logging.getLogger(__name__)

_MARKS = {
    b"\\seen": Marks.SEEN,
    b"\\answered": Marks.ANSWERED,
    b"\\deleted": Marks.DELETED,
    b"\\flagged": Marks.KEPT,
    b"$notjunk": Marks.KEPT,
    b"notjunk": Marks.KEPT,
    b"nonjunk": Marks.KEPT,
}


@dataclass(frozen=True, slots=True)
class Fetched:
    uid: int
    marks: Marks
    received_at: float
    raw: bytes = b""


def search(session: Session, criteria: str) -> list[int]:
    session.wire.command("UID", "SEARCH", criteria)
    return sorted(int(uid) for uid in b" ".join(session.wire.raw_replies("SEARCH")).split() if uid.isdigit())


def uids_after(session: Session, uid: int) -> list[int]:
    # "n:*" always matches the last message, even one below n.
    return [found for found in search(session, f"UID {uid + 1}:*") if found > uid]


def fetch_marks(session: Session, uids: Collection[int]) -> dict[int, Marks]:
    """A UID that is left out is gone."""
    return {uid: _marks(items) for uid, items in _fetch(session, uids, "FLAGS").items()}


def fetch_dates(session: Session, uids: Collection[int]) -> dict[int, float]:
    return {uid: _received_at(items) for uid, items in _fetch(session, uids, "INTERNALDATE").items()}


def fetch_headers(session: Session, uids: Collection[int]) -> dict[int, Fetched]:
    # Never HEADER.FIELDS, which Yahoo rewrites.
    return _fetch_section(session, uids, f"BODY.PEEK[HEADER]<0.{MAX_BYTES}>")


def fetch_texts(session: Session, uids: Collection[int]) -> dict[int, Fetched]:
    """As much of each message as scoring reads."""
    texts = _fetch_section(session, uids, f"BODY.PEEK[]<0.{FIRST_BYTES}>")
    longer = [uid for uid, text in texts.items() if len(text.raw) == FIRST_BYTES and wants_more(text.raw)]
    rests = _fetch_section(session, longer, f"BODY.PEEK[]<{FIRST_BYTES}.{MAX_BYTES - FIRST_BYTES}>")
    return texts | {uid: replace(rest, raw=texts[uid].raw + rest.raw) for uid, rest in rests.items()}


def _fetch_section(session: Session, uids: Collection[int], section: str) -> dict[int, Fetched]:
    items = f"FLAGS INTERNALDATE {section}"
    try:
        replies = _fetch(session, uids, items)
    except RefusedError:
        # One message that the server cannot read must not hold up the others. If it can read none,
        # the trouble may pass, so none is given up.
        replies = {}
        for uid in uids if len(uids) > 1 else ():
            with suppress(RefusedError):
                replies |= _fetch(session, [uid], items)
        if not replies:
            raise
        log.warning("The server cannot read %s, left unsorted.", counted(len(uids) - len(replies), "message"))
    return {
        uid: Fetched(uid, _marks(items), _received_at(items), raw)
        for uid, items in replies.items()
        # A message that has just been purged comes back as NIL or empty.
        if (raw := next((value for name, value in items.items() if name.startswith(b"BODY[")), None))
    }


def _fetch(session: Session, uids: Iterable[int], items: str) -> dict[int, dict[bytes, Any]]:
    wanted = set(uids)
    found: dict[int, dict[bytes, Any]] = {}
    for uid_set in uid_sets(wanted):
        session.wire.command("UID", "FETCH", uid_set, f"(UID {items})")
        for _, items_given in session.wire.replies("FETCH"):
            reply = named(items_given)
            if (uid := int(reply.get(b"UID", 0))) in wanted:  # any other is news that nobody asked for
                found.setdefault(uid, {}).update(reply)
    return found


def _marks(items: dict[bytes, Any]) -> Marks:
    flags = [flag.lower() for flag in items.get(b"FLAGS") or () if isinstance(flag, bytes)]
    return Marks(sum({_MARKS.get(flag, 0) for flag in flags}))


def _received_at(items: dict[bytes, Any]) -> float:
    try:
        return float(parse_to_datetime(items[b"INTERNALDATE"], normalise=False).timestamp())
    except (KeyError, ValueError, OverflowError, AttributeError):
        return time.time()
