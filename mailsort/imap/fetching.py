"""Reading the open folder. Nothing here marks a message as read."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from imapclient.datetime_util import format_criteria_date, parse_to_datetime

from mailsort import clock
from mailsort.imap.mailbox import Fetched, Fetches, Search, marks_of
from mailsort.imap.refusals import RefusalKind, RefusedError
from mailsort.imap.replies import named
from mailsort.imap.uids import uid_sets
from mailsort.imap.unreadable import CarefulFetch
from mailsort.imap.wire import Wire, quoted
from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES
from mailsort.mail.parse import wants_more
from mailsort.terms import Marks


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


def matched(wire: Wire) -> bool:
    """Whether the search just made named any message."""
    return bool(b"".join(wire.raw_replies("SEARCH")).strip())


def uids_after(wire: Wire, last: int) -> list[int]:
    """Without SEARCH, which a server whose index lags may answer with nothing."""
    if not wire.attempt("UID", "FETCH", f"{last + 1}:*", "(UID)"):
        return []
    found = {int(named(items).get(b"UID", 0)) for _, items in wire.replies("FETCH")}
    return sorted(uid for uid in found if uid > last)


def fetch_marks(wire: Wire, uids: Collection[int]) -> dict[int, Marks]:
    """A UID that is left out is gone."""
    return {uid: _marks(items) for uid, items in _fetch(wire, uids, "FLAGS").items()}


def fetch_changes(wire: Wire, uids: Collection[int]) -> dict[int, tuple[Marks, int]]:
    """The marks of each message, and the number of its last change (RFC 7162)."""
    replies = _fetch(wire, uids, "FLAGS MODSEQ").items()
    return {uid: (_marks(items), int((items.get(b"MODSEQ") or [0])[0])) for uid, items in replies}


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
    items = f"FLAGS INTERNALDATE {'SAVEDATE ' if 'SAVEDATE' in wire.capabilities else ''}{section}"
    careful = CarefulFetch(wire, section, lambda some: _fetch(wire, some, items))
    careful.run(uids)
    found = Fetches()
    found.unreadable = careful.unreadable
    withheld = set(uids) - careful.unreadable.keys()
    for uid, given in careful.replies.items():
        raw = next((value for name, value in given.items() if name.startswith(b"BODY[")), None)
        if raw is not None:
            withheld.discard(uid)
        if raw:
            found[uid] = Fetched(uid, _marks(given), _received_at(given), raw, _moment(given, b"SAVEDATE"))
    # No text and no refusal is what a purged message gives, but also one that Courier cannot open.
    words = "it gave no text for the message"
    for uid in fetch_marks(wire, withheld):
        found.unreadable[uid] = RefusedError(wire.host, "FETCH", words, RefusalKind.MESSAGE)
    return found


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
    return marks_of(flag.decode("latin-1") for flag in items.get(b"FLAGS") or () if isinstance(flag, bytes))


def _received_at(items: dict[bytes, Any]) -> float:
    moment = _moment(items, b"INTERNALDATE")
    return clock.now() if moment is None else moment


def _moment(items: dict[bytes, Any], name: bytes) -> float | None:
    try:
        return float(parse_to_datetime(items[name], normalise=False).timestamp())
    except (KeyError, ValueError, OverflowError, AttributeError):
        return None
