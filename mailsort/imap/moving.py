"""The only commands that change mail. Each acts on the open folder, and on the UIDs named alone."""

import re
from collections.abc import Collection

from mailsort.imap.fetching import fetch_changes, fetch_marks
from mailsort.imap.mailbox import SORTED_KEYWORD
from mailsort.imap.refusals import RefusedError
from mailsort.imap.uids import in_set
from mailsort.imap.wire import Wire
from mailsort.terms import Marks

_COPYUID = re.compile(rb"\d+ (\d+(?:[:,]\d+)*) ")
_NONE_FOUND = re.compile(r"no (matching )?messages", re.IGNORECASE)


def set_sorted_keyword(wire: Wire, uids: Collection[int], present: bool) -> None:
    for uid_set in wire.uid_sets(uids):
        wire.command("UID", "STORE", uid_set, f"{'+' if present else '-'}FLAGS.SILENT", f"({SORTED_KEYWORD})")


def claim(wire: Wire, uids: Collection[int]) -> set[int]:
    if "CONDSTORE" not in wire.capabilities:
        free = {uid for uid, marks in fetch_marks(wire, uids).items() if Marks.SORTED not in marks}
        set_sorted_keyword(wire, free, True)
        return free
    won = _claim_unchanged(wire, uids, unless=Marks.SORTED)
    # A claim also fails on any other change, such as the junk mark that a mail client gives new mail.
    taken = Marks.SORTED | Marks.SEEN | Marks.ANSWERED | Marks.FLAGGED | Marks.DELETED
    return won | _claim_unchanged(wire, set(uids) - won, unless=taken)


def _claim_unchanged(wire: Wire, uids: Collection[int], unless: Marks) -> set[int]:
    changes = {uid: n for uid, (marks, n) in fetch_changes(wire, uids).items() if not marks & unless}
    lost: list[str] = []
    for uid_set in wire.uid_sets(changes):
        unchanged = f"(UNCHANGEDSINCE {max(changes.values())})"
        wire.command("UID", "STORE", uid_set, unchanged, "+FLAGS.SILENT", f"({SORTED_KEYWORD})")
        lost += [listed.decode() for listed in wire.raw_replies("MODIFIED")]
    return {uid for uid in changes if not any(in_set(uid, listed) for listed in lost)}


def send(wire: Wire, uids: Collection[int], target: str) -> set[int]:
    """MOVE, or else COPY. Returns the UIDs that this may have taken; the person got to the others first."""
    taken = set()
    for uid_set in wire.uid_sets(uids):
        taken |= _send(wire, {uid for uid in uids if in_set(uid, uid_set)}, uid_set, target)
    return taken


def _send(wire: Wire, uids: set[int], uid_set: str, target: str) -> set[int]:
    verb = "MOVE" if "MOVE" in wire.capabilities else "COPY"
    try:
        reply = wire.command("UID", verb, uid_set, wire.folder_argument(target))
    except RefusedError as error:
        if "[EXPUNGEISSUED]" not in error.reply.upper():
            raise
        # A failed COPY copies nothing. A MOVE may have got halfway, unless just the one message is missing.
        gone = uids - fetch_marks(wire, uids).keys()
        return gone if verb == "MOVE" and len(gone) > 1 else set()
    # Only COPYUID's list of originals is believed: Yahoo pairs them with the wrong copies.
    originals = [code[1].decode() for code in map(_COPYUID.match, wire.raw_replies("COPYUID")) if code]
    if originals or _NONE_FOUND.search(reply):  # a UID that has vanished is no error to the server
        return {uid for uid in uids if any(in_set(uid, listed) for listed in originals)}
    return uids


def remove_originals(wire: Wire, uids: Collection[int]) -> None:
    """Finish a move made by COPY. Call it only once the copies have been seen."""
    for uid_set in wire.uid_sets(uids):
        wire.command("UID", "STORE", uid_set, "+FLAGS.SILENT", "(\\Deleted)")
        # A plain EXPUNGE would also purge what another client has marked.
        if "UIDPLUS" in wire.capabilities:
            wire.command("UID", "EXPUNGE", uid_set)
