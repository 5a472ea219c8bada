"""Reading the open folder. Nothing here marks a message as read."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from imapclient.datetime_util import format_criteria_date, parse_to_datetime

from mailsort import clock
from mailsort.imap.mailbox import Fetched, Fetches, Search, marks_of
from mailsort.imap.refusals import RefusalKind, RefusedError
from mailsort.imap.replies import named
from mailsort.imap.uids import runs_of
from mailsort.imap.unreadable import CarefulFetch
from mailsort.imap.wire import Wire, quoted
from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES
from mailsort.mail.parse import wants_more
from mailsort.terms import Marks

# A few bytes of ranges must not fill the memory.
_MOST_MESSAGES = 10_000_000
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DATE = re.compile(rb" ?(\d\d?)-(%s)-([12]\d{3}) (\d\d:\d\d:\d\d) ([+-]\d{4})" % "|".join(_MONTHS).encode())


def search(wire: Wire, wanted: Search) -> set[int]:
    """With `after_uid`, the folder's last message may be among them even if its UID is lower."""
    criteria = []
    if wanted.undeleted:
        criteria.append("UNDELETED")
    if wanted.seen is not None:
        criteria.append("SEEN" if wanted.seen else "UNSEEN")
    if wanted.flagged:
        criteria.append("FLAGGED")
    if wanted.since:
        criteria.append(f"SINCE {format_criteria_date(wanted.since).decode()}")
    if wanted.message_id:
        if not (wanted.message_id.isascii() and wanted.message_id.isprintable()):
            return set()
        criteria.append(f"HEADER Message-ID {quoted(wanted.message_id)}")
    found = set()
    for page in _pages(wire, wanted.after_uid):
        found |= _search(wire, " ".join(criteria if page == "1:*" else [f"UID {page}", *criteria]) or "ALL")
    return found


def fetch_uids(wire: Wire, after_uid: int) -> set[int]:
    """Without SEARCH, which a server whose index lags may answer with nothing."""
    found = set()
    for page in _pages(wire, after_uid):
        if wire.attempt("UID", "FETCH", page, "(UID)"):
            found |= {int(named(items).get(b"UID", 0)) for _, items in wire.replies("FETCH")}
    return found


def _pages(wire: Wire, after_uid: int) -> Iterator[str]:
    """The range above a UID, and then whatever the last command left of it.

    A server with a limit takes the newest messages, and names the lowest UID that it reached (RFC 9738).
    """
    lowest, highest = after_uid + 1, math.inf
    yield f"{lowest}:*"
    while codes := wire.raw_replies("MESSAGELIMIT"):
        reached = re.fullmatch(rb"\d+ (\d+)", codes[-1])
        if not reached or int(reached[1]) > highest:
            raise RefusedError(wire.host, "SEARCH", "it gave only part of the folder", RefusalKind.LASTING)
        if (highest := int(reached[1]) - 1) < lowest:
            return
        yield f"{lowest}:{highest}"


def _search(wire: Wire, criteria: str) -> set[int]:
    wire.command("UID", "SEARCH", criteria)
    # IMAP4rev1 lists the UIDs, and IMAP4rev2 gives them as a set.
    found = {int(uid) for uid in b" ".join(wire.raw_replies("SEARCH")).split() if uid.isdigit()}
    for uid_set in re.findall(rb" ALL (\d+(?:[:,]\d+)*)", b" ".join(wire.raw_replies("ESEARCH"))):
        runs = runs_of(uid_set.decode())
        if sum(map(len, runs)) > _MOST_MESSAGES:
            raise RefusedError(wire.host, "SEARCH", "it named more messages than a folder can hold")
        found.update(*runs)
    return found


def fetch_marks(wire: Wire, uids: Collection[int]) -> dict[int, Marks]:
    """A UID that is left out is gone."""
    return {uid: _marks(items) for uid, items in _fetch_flags(wire, uids, "FLAGS").items()}


def fetch_changes(wire: Wire, uids: Collection[int]) -> dict[int, tuple[Marks, int]]:
    """The marks of each message, and the number of its last change (RFC 7162)."""
    replies = _fetch_flags(wire, uids, "FLAGS MODSEQ").items()
    return {uid: (_marks(items), int((items.get(b"MODSEQ") or [0])[0])) for uid, items in replies}


def _fetch_flags(wire: Wire, uids: Collection[int], items: str) -> dict[int, dict[bytes, Any]]:
    """A message with no reply counts as gone only if a search does not find it either."""
    found: dict[int, dict[bytes, Any]] = {}
    silent = set(uids)
    for _ in range(2):
        found |= {uid: given for uid, given in _fetch(wire, silent, items).items() if b"FLAGS" in given}
        silent -= found.keys()
        silent &= {uid for uid_set in wire.uid_sets(silent) for uid in _search(wire, f"UID {uid_set}")}
        if not silent:
            return found
        wire.command("NOOP")  # until then, a server may go on listing what another client has purged
    raise RefusedError(wire.host, "FETCH", "it gave no flags for mail that is there", RefusalKind.LASTING)


def fetch_dates(wire: Wire, uids: Collection[int]) -> dict[int, float]:
    return {uid: _received_at(items) for uid, items in _fetch(wire, uids, "INTERNALDATE").items()}


def fetch_headers(wire: Wire, uids: Collection[int]) -> Fetches:
    # Never HEADER.FIELDS, which Yahoo rewrites.
    return _fetch_section(wire, uids, f"BODY.PEEK[HEADER]<0.{MAX_BYTES}>")


def fetch_texts(wire: Wire, uids: Collection[int]) -> Fetches:
    """As much of each message as scoring reads."""
    texts = _fetch_section(wire, uids, f"BODY.PEEK[]<0.{FIRST_BYTES}>")
    longer = [uid for uid, text in texts.items() if len(text.raw) == FIRST_BYTES and wants_more(text.raw)]
    rests = _fetch_section(wire, longer, f"BODY.PEEK[]<{FIRST_BYTES}.{MAX_BYTES - FIRST_BYTES}>")
    texts.update({uid: replace(rest, raw=texts[uid].raw + rest.raw) for uid, rest in rests.items()})
    for uid, error in rests.unreadable.items():  # half a message would be scored, and known, as another
        del texts[uid]
        texts.unreadable[uid] = error
    return texts


def _fetch_section(wire: Wire, uids: Collection[int], section: str) -> Fetches:
    items = (
        f"FLAGS INTERNALDATE RFC822.SIZE {'SAVEDATE ' if 'SAVEDATE' in wire.capabilities else ''}{section}"
    )
    careful = CarefulFetch(
        wire, section, lambda some: _fetch(wire, some, items), lambda: _search(wire, "1,*")
    )
    careful.run(uids)
    found = Fetches()
    found.unreadable = careful.unreadable
    withheld = set(uids) - careful.unreadable.keys()
    for uid, given in careful.replies.items():
        raw = next((value for name, value in given.items() if name.startswith(b"BODY[")), None)
        if raw is not None:
            withheld.discard(uid)
        if raw:
            saved_at, size = _moment(given, b"SAVEDATE"), given.get(b"RFC822.SIZE") or b""
            size = int(size) if size.isdigit() else len(raw)
            found[uid] = Fetched(uid, _marks(given), _received_at(given), raw, saved_at, size)
    # No text and no refusal is what a purged message gives, but also one that Courier cannot open.
    words = "it gave no text for the message"
    for uid in fetch_marks(wire, withheld):
        found.unreadable[uid] = RefusedError(wire.host, "FETCH", words, RefusalKind.MESSAGE)
    return found


def _fetch(wire: Wire, uids: Iterable[int], items: str) -> dict[int, dict[bytes, Any]]:
    wanted = set(uids)
    found: dict[int, dict[bytes, Any]] = {}
    for uid_set in wire.uid_sets(wanted):
        wire.command("UID", "FETCH", uid_set, f"(UID {items})")
        for _, items_given in wire.replies("FETCH"):
            reply = named(items_given)
            if (uid := int(reply.get(b"UID", 0))) in wanted:  # any other is news that nobody asked for
                found.setdefault(uid, {}).update(reply)
    return found


def _marks(items: dict[bytes, Any]) -> Marks:
    return marks_of(flag.decode("latin-1") for flag in items.get(b"FLAGS") or () if isinstance(flag, bytes))


def _received_at(items: dict[bytes, Any]) -> float:
    moment = _moment(items, b"INTERNALDATE")
    return clock.now() if moment is None else moment


def _moment(items: dict[bytes, Any], name: bytes) -> float | None:
    try:
        if usual := _DATE.fullmatch(items[name]):  # the general parser takes longer than the fetch
            day, month, year, time, zone = map(bytes.decode, usual.groups())
            iso = f"{year}-{_MONTHS.index(month) + 1:02}-{day:0>2}T{time}{zone}"
            return datetime.fromisoformat(iso).timestamp()
        return float(parse_to_datetime(items[name], normalise=False).timestamp())
    except (KeyError, ValueError, OverflowError, AttributeError, TypeError):
        return None
