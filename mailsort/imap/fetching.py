"""Reading the open folder. Nothing here marks a message as read."""

import logging
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from imapclient.datetime_util import format_criteria_date, parse_to_datetime

from mailsort.imap.mailbox import SORTED_KEYWORD, Fetched, Search
from mailsort.imap.replies import named
from mailsort.imap.uids import uid_sets
from mailsort.imap.wire import RefusedError, Wire, quoted
from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES
from mailsort.mail.parse import wants_more
from mailsort.terms import Marks
from mailsort.text import counted

log = logging.getLogger(__name__)

_MARKS = {
    b"\\seen": Marks.SEEN,
    b"\\answered": Marks.ANSWERED,
    b"\\deleted": Marks.DELETED,
    b"\\flagged": Marks.FLAGGED,
    b"$notjunk": Marks.NOT_JUNK,
    b"notjunk": Marks.NOT_JUNK,
    b"nonjunk": Marks.NOT_JUNK,
    b"$junk": Marks.JUNK,
    b"junk": Marks.JUNK,
    b"$phishing": Marks.JUNK,
    SORTED_KEYWORD.lower().encode(): Marks.SORTED,
}


def search(wire: Wire, wanted: Search) -> list[int]:
    criteria = [f"UID {wanted.after_uid + 1}:*"] if wanted.after_uid else []
    if wanted.undeleted:
        criteria.append("UNDELETED")
    if wanted.seen is not None:
        criteria.append("SEEN" if wanted.seen else "UNSEEN")
    if wanted.since:
        criteria.append(f"SINCE {format_criteria_date(wanted.since).decode()}")
    if wanted.message_id:
        if not (wanted.message_id.isascii() and wanted.message_id.isprintable()):
            return []
        criteria.append(f"HEADER Message-ID {quoted(wanted.message_id)}")
    wire.command("UID", "SEARCH", " ".join(criteria) or "ALL")
    found = (int(uid) for uid in b" ".join(wire.raw_replies("SEARCH")).split() if uid.isdigit())
    # "n:*" always matches the last message, even one below n.
    return sorted(uid for uid in found if uid > wanted.after_uid)


def fetch_marks(wire: Wire, uids: Collection[int]) -> dict[int, Marks]:
    """A UID that is left out is gone."""
    return {uid: _marks(items) for uid, items in _fetch(wire, uids, "FLAGS").items()}


def fetch_dates(wire: Wire, uids: Collection[int]) -> dict[int, float]:
    return {uid: _received_at(items) for uid, items in _fetch(wire, uids, "INTERNALDATE").items()}


def fetch_headers(wire: Wire, uids: Collection[int]) -> dict[int, Fetched]:
    # Never HEADER.FIELDS, which Yahoo rewrites.
    return _fetch_section(wire, uids, f"BODY.PEEK[HEADER]<0.{MAX_BYTES}>")


def fetch_texts(wire: Wire, uids: Collection[int]) -> dict[int, Fetched]:
    """As much of each message as scoring reads."""
    texts = _fetch_section(wire, uids, f"BODY.PEEK[]<0.{FIRST_BYTES}>")
    longer = [uid for uid, text in texts.items() if len(text.raw) == FIRST_BYTES and wants_more(text.raw)]
    rests = _fetch_section(wire, longer, f"BODY.PEEK[]<{FIRST_BYTES}.{MAX_BYTES - FIRST_BYTES}>")
    return texts | {uid: replace(rest, raw=texts[uid].raw + rest.raw) for uid, rest in rests.items()}


def _fetch_section(wire: Wire, uids: Collection[int], section: str) -> dict[int, Fetched]:
    items = f"FLAGS INTERNALDATE {'SAVEDATE ' if 'SAVEDATE' in wire.capabilities else ''}{section}"
    try:
        replies = _fetch(wire, uids, items)
    except RefusedError:
        # One message that the server cannot read must not hold up the others. If it can read none,
        # the trouble may pass, so none is given up.
        replies = {}
        for uid in uids if len(uids) > 1 else ():
            with suppress(RefusedError):
                replies |= _fetch(wire, [uid], items)
        if not replies:
            raise
        log.warning("The server cannot read %s, left unsorted.", counted(len(uids) - len(replies), "message"))
    return {
        uid: Fetched(uid, _marks(items), _received_at(items), raw, _moment(items, b"SAVEDATE"))
        for uid, items in replies.items()
        # A message that has just been purged comes back as NIL or empty.
        if (raw := next((value for name, value in items.items() if name.startswith(b"BODY[")), None))
    }


def _fetch(wire: Wire, uids: Iterable[int], items: str) -> dict[int, dict[bytes, Any]]:
    wanted = set(uids)
    found: dict[int, dict[bytes, Any]] = {}
    for uid_set in uid_sets(wanted):
        wire.command("UID", "FETCH", uid_set, f"(UID {items})")
        for _, items_given in wire.replies("FETCH"):
            reply = named(items_given)
            if (uid := int(reply.get(b"UID", 0))) in wanted:  # any other is news that nobody asked for
                found.setdefault(uid, {}).update(reply)
    return found


def _marks(items: dict[bytes, Any]) -> Marks:
    flags = [flag.lower() for flag in items.get(b"FLAGS") or () if isinstance(flag, bytes)]
    return Marks(sum({_MARKS.get(flag, 0) for flag in flags}))


def _received_at(items: dict[bytes, Any]) -> float:
    moment = _moment(items, b"INTERNALDATE")
    return time.time() if moment is None else moment


def _moment(items: dict[bytes, Any], name: bytes) -> float | None:
    try:
        return float(parse_to_datetime(items[name], normalise=False).timestamp())
    except (KeyError, ValueError, OverflowError, AttributeError):
        return None
