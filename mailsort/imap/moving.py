"""The only commands that change mail. Each acts on the open folder, and on the UIDs named alone."""

import re
from collections.abc import Collection

from mailsort.imap.fetching import fetch_marks
from mailsort.imap.session import Session, folder_argument
from mailsort.imap.uids import in_set, uid_sets
from mailsort.imap.wire import RefusedError

_COPYUID = re.compile(rb"\d+ (\d+(?:[:,]\d+)*) ")
_NONE_FOUND = re.compile(r"no (matching )?messages", re.IGNORECASE)


def send(session: Session, uids: Collection[int], target: str) -> set[int]:
    """MOVE, or else COPY. Returns the UIDs that this may have taken; the person got to the others first."""
    taken = set()
    for uid_set in uid_sets(uids):
        taken |= _send(session, {uid for uid in uids if in_set(uid, uid_set)}, uid_set, target)
    return taken


def _send(session: Session, uids: set[int], uid_set: str, target: str) -> set[int]:
    verb = "MOVE" if session.can("MOVE") else "COPY"
    try:
        reply = session.wire.command("UID", verb, uid_set, folder_argument(target))
    except RefusedError as error:
        if "[EXPUNGEISSUED]" not in error.reply.upper():
            raise
        # A failed COPY copies nothing. A MOVE may have got halfway, unless just the one message is missing.
        gone = uids - fetch_marks(session, uids).keys()
        return gone if verb == "MOVE" and len(gone) > 1 else set()
    # Only COPYUID's list of originals is believed: Yahoo pairs them with the wrong copies.
    originals = [
        code[1].decode() for code in map(_COPYUID.match, session.wire.raw_replies("COPYUID")) if code
    ]
    if originals or _NONE_FOUND.search(reply):  # a UID that has vanished is no error to the server
        return {uid for uid in uids if any(in_set(uid, listed) for listed in originals)}
    return uids


def remove_originals(session: Session, uids: Collection[int]) -> None:
    """Finish a move made by COPY. Call it only once the copies have been seen."""
    for uid_set in uid_sets(uids):
        session.wire.command("UID", "STORE", uid_set, "+FLAGS.SILENT", "(\\Deleted)")
        # A plain EXPUNGE would also purge what another client has marked.
        if session.can("UIDPLUS"):
            session.wire.command("UID", "EXPUNGE", uid_set)
