"""The only commands that change mail. Each acts on the open folder, and on the UIDs named alone."""

import re
from collections.abc import Collection

from mailsort.imap.session import Session, folder_argument
from mailsort.imap.uids import in_set, uid_sets

_COPYUID = re.compile(rb"\d+ (\d+(?:[:,]\d+)*) ")
_NONE_FOUND = re.compile(r"no (matching )?messages", re.IGNORECASE)


def send(session: Session, uids: Collection[int], target: str) -> set[int]:
    """MOVE, or else COPY. Returns the UIDs that the server says were already gone, which is no error to it."""
    absent = set()
    for uid_set in uid_sets(uids):
        reply = session.wire.command(
            "UID", "MOVE" if session.can("MOVE") else "COPY", uid_set, folder_argument(target)
        )
        # Only COPYUID's list of originals is believed: Yahoo pairs them with the wrong copies.
        codes = map(_COPYUID.match, session.wire.raw_replies("COPYUID"))
        taken = [code[1].decode() for code in codes if code]
        if taken or _NONE_FOUND.search(reply):
            absent |= {uid for uid in uids if in_set(uid, uid_set) and not any(in_set(uid, s) for s in taken)}
    return absent


def remove_originals(session: Session, uids: Collection[int]) -> None:
    """Finish a move made by COPY. Call it only once the copies have been seen."""
    for uid_set in uid_sets(uids):
        session.wire.command("UID", "STORE", uid_set, "+FLAGS.SILENT", "(\\Deleted)")
        # A plain EXPUNGE would also purge what another client has marked.
        if session.can("UIDPLUS"):
            session.wire.command("UID", "EXPUNGE", uid_set)
