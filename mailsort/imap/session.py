"""A signed-in connection: its capabilities, its folders, and waiting for mail."""

import math
import re
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from importlib.metadata import version
from typing import Self

from mailsort.imap import fetching, moving
from mailsort.imap.mailbox import INBOX, SORTED_KEYWORD, Fetches, Listed, Namespaces, Opened, Search
from mailsort.imap.refusals import RefusedError
from mailsort.imap.wire import Wire
from mailsort.terms import Marks

# How long a round of IDLE lasts where it brings no news. Courier looks only once a minute by default.
COURIER_ROUND_SECONDS = 3
SILENT_ROUND_SECONDS = 8

_MODSEQ = re.compile(r" ?HIGHESTMODSEQ (\d+)")


class Session:
    def __init__(self, wire: Wire, username: str = "") -> None:
        self.wire = wire
        self._username = username.casefold()
        self._selected: str | None = None
        self._size = 0
        self._uidnext: int | None = None
        self._idled_in_silence = False
        self._longest_round = math.inf
        self._keeps_keywords = False
        wire.read_capabilities()  # they differ after sign-in
        if self.can("ID"):  # NetEase and Yahoo insist
            wire.attempt("ID", f'("name" "mailsort" "version" "{version("mailsort")}")')
        if self.has_labels:  # Gmail's HIGHESTMODSEQ is the whole account's, and says nothing of a folder
            wire.capabilities.discard("CONDSTORE")
        if "Courier" in wire.greeting or self.can("ACL2=UNION"):
            self._longest_round = COURIER_ROUND_SECONDS
        self.namespaces = self._namespaces()
        wire.attempt("LIST", '""', INBOX)  # Exchange accepts a token before it has looked for the mailbox

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self.wire.close(politely=failure is None)

    def can(self, capability: str) -> bool:
        return capability in self.wire.capabilities

    @property
    def has_labels(self) -> bool:
        return self.can("X-GM-EXT-1")

    @property
    def may_read_history(self) -> bool:
        return self.wire.usage.within_budget

    def _namespaces(self) -> Namespaces:
        if self.can("NAMESPACE") and self.wire.attempt("NAMESPACE"):
            with suppress(ValueError):
                [kinds] = self.wire.replies("NAMESPACE")
                own, *others = (
                    [self.wire.folder_name(prefix) or "" for prefix, *_ in kind or ()] for kind in kinds
                )
                return Namespaces(
                    own[0] if own else "", tuple(p for kind in others for p in kind), tuple(own[1:])
                )
        return Namespaces()

    def listing(self) -> list[Listed]:
        # A plain LIST need not carry the special uses (RFC 6154).
        options = ["RETURN (SPECIAL-USE)"] if self.can("SPECIAL-USE") and self.can("LIST-EXTENDED") else []
        self.wire.command("LIST", '""', '"*"', *options)
        return [
            Listed(name, (delimiter or b"").decode(), frozenset(a.decode().lower() for a in attributes))
            for attributes, delimiter, encoded, *_ in self.wire.replies("LIST")
            if (name := self.wire.folder_name(encoded))
        ]

    def statuses(self, names: Collection[str]) -> dict[str, str]:
        if self._selected not in (None, INBOX):
            self.open(INBOX)  # the status of the open folder may be stale
        items = f"(MESSAGES UIDNEXT UIDVALIDITY UNSEEN{' HIGHESTMODSEQ' if self.can('CONDSTORE') else ''})"
        found: dict[str, str] = {}
        if self.can("LIST-STATUS"):
            found = self._ask_status("LIST", '""', '"*"', f"RETURN (STATUS {items})")
        for name in names:
            if name not in found:
                found |= self._ask_status("STATUS", self.wire.folder_argument(name), items)
        if _share_one_modseq(found.values()):
            self.wire.capabilities.discard("CONDSTORE")
            found = {name: _MODSEQ.sub("", status) for name, status in found.items()}
        # Without UIDNEXT, one message in and one out would look like no change.
        return {name: found[name] for name in names if "UIDNEXT" in found.get(name, "")}

    def _ask_status(self, *command: str) -> dict[str, str]:
        if not self.wire.attempt(*command):
            return {}
        return {
            self.wire.folder_name(name) or "": b" ".join(filter(None, items)).decode("latin-1").upper()
            for name, *_, items in self.wire.replies("STATUS")
        }

    def folder_id(self, name: str) -> str | None:
        if self.can("OBJECTID") and self.wire.attempt(
            "STATUS", self.wire.folder_argument(name), "(MAILBOXID)"
        ):
            for reply in self.wire.raw_replies("STATUS"):
                if isinstance(reply, bytes) and (found := re.search(rb"MAILBOXID \(([\w-]+)\)\s*\)$", reply)):
                    return found[1].decode()
        return None

    def other_readers(self, name: str) -> list[str]:
        if not (self.can("ACL") and self.wire.attempt("GETACL", self.wire.folder_argument(name))):
            return []
        readers = [
            who.decode(errors="replace")
            for _, *entries in self.wire.replies("ACL")
            for who, rights in zip(entries[::2], entries[1::2], strict=False)
            if who and b"r" in (rights or b"") and not who.startswith(b"-")
            # Cyrus, as at Fastmail, may list the server's own administrator on every folder.
            if not (who == b"admin" and b"a" in rights)
        ]
        # A server may know the person with or without the domain that they sign in with.
        me, bare = self._username, self._username.partition("@")[0]
        return sorted(
            who
            for who in readers
            if who.casefold() not in (me, bare, "owner", "#owner", "administrators")
            and who.casefold().partition("@")[0] != me
        )

    def open(self, name: str, *, write: bool = False) -> Opened:
        self._selected = None
        self.wire.select(name, write=write)
        self._selected = name
        uidvalidity, uidnext, size = (
            int(replies[-1]) if (replies := self.wire.raw_replies(item)) else None
            for item in ("UIDVALIDITY", "UIDNEXT", "EXISTS")
        )
        if uidvalidity is None:
            raise RefusedError(
                self.wire.host, "SELECT", f"{name} has no UIDVALIDITY, so its mail cannot be told apart"
            )
        if self._idled_in_silence and name == INBOX and (uidnext or 0) > (self._uidnext or math.inf):
            self._longest_round = min(self._longest_round, SILENT_ROUND_SECONDS)
        self._size, self._uidnext, self._idled_in_silence = size or 0, uidnext, False
        permanent = b" ".join(self.wire.raw_replies("PERMANENTFLAGS")).lower()
        self._keeps_keywords = b"\\*" in permanent or SORTED_KEYWORD.lower().encode() in permanent
        return Opened(uidvalidity, uidnext or None, self._size)

    def search(self, wanted: Search) -> list[int]:
        found = fetching.search(self.wire, wanted)
        # Such a search always matches the last message. Believed, it would have new mail skipped for good.
        if self._size and wanted == Search(after_uid=wanted.after_uid) and not found:
            found = fetching.fetch_uids(self.wire, wanted.after_uid)
        return sorted(uid for uid in found if uid > wanted.after_uid)

    def fetch_marks(self, uids: Collection[int]) -> dict[int, Marks]:
        return fetching.fetch_marks(self.wire, uids)

    def fetch_dates(self, uids: Collection[int]) -> dict[int, float]:
        return fetching.fetch_dates(self.wire, uids)

    def fetch_headers(self, uids: Collection[int]) -> Fetches:
        return fetching.fetch_headers(self.wire, uids)

    def fetch_texts(self, uids: Collection[int]) -> Fetches:
        return fetching.fetch_texts(self.wire, uids)

    def set_sorted_keyword(self, uids: Collection[int], present: bool) -> None:
        if self._keeps_keywords:
            moving.set_sorted_keyword(self.wire, uids, present)

    def claim(self, uids: Collection[int]) -> set[int]:
        return moving.claim(self.wire, uids) if self._keeps_keywords else set(uids)

    def send(self, uids: Collection[int], target: str) -> set[int]:
        return moving.send(self.wire, uids, target)

    def remove_originals(self, uids: Collection[int]) -> None:
        moving.remove_originals(self.wire, uids)

    def create(self, name: str) -> None:
        self.wire.command("CREATE", self.wire.folder_argument(name))

    def append(self, folder: str, raw: bytes) -> None:
        if folder == self._selected:  # Courier adds nothing to a folder that is open read-only
            self.open(folder, write=True)
        self.wire.append(folder, raw)

    def subscribe(self, name: str) -> None:
        self.wire.attempt("SUBSCRIBE", self.wire.folder_argument(name))

    def idle(self, seconds: float, wanted_elsewhere: Callable[[], bool], check_seconds: float) -> bool:
        """One round of IDLE on the open folder. Returns whether the server told of new mail."""
        deadline = time.monotonic() + min(seconds, self._longest_round)
        heard = False
        try:
            with self.wire.idling():
                while not heard and not wanted_elsewhere() and (left := deadline - time.monotonic()) > 0:
                    heard = self.wire.new_mail(min(left, check_seconds), self._size)
        except RefusedError as error:
            if error.throttled:
                raise
            self.wire.capabilities.discard("IDLE")
        self._idled_in_silence = not heard and time.monotonic() >= deadline
        # IDLE does bring news here after all, so the rounds need not be kept short.
        if heard and self._longest_round == SILENT_ROUND_SECONDS:
            self._longest_round = math.inf
        return heard


def _share_one_modseq(statuses: Collection[str]) -> bool:
    """Whether folders that differ all give one HIGHESTMODSEQ, which must then be the account's."""
    numbers = {found and found[1] for found in map(_MODSEQ.search, statuses)}
    uidnexts = {tuple(re.findall(r"UIDNEXT (\d+)", status)) for status in statuses}
    return len(numbers) == 1 and None not in numbers and len(uidnexts) > 1 and len(statuses) >= 5
