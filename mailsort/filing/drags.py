"""One drag is enough for mail that machines send: its sender's later mail of that kind follows it.

A person's letters are about many things, so they need the evidence that `choice.py` weighs. What a machine
sends under one address and kind is all alike, and one example says all that there is to know.
"""

from collections.abc import Collection

from mailsort import clock
from mailsort.filing.choice import STAY, Choice, FilingClue
from mailsort.imap.mailbox import INBOX
from mailsort.mail.kind import kind_of, list_id
from mailsort.mail.message import Message
from mailsort.store.filing_drags import StandingDrag
from mailsort.store.store import Store
from mailsort.terms import Kind

# A sender whose folder has been overruled this often is filed by topic, so drags alone no longer decide.
_MOST_CHANGES = 3
_KEPT = 5000


class Drags:
    def __init__(self, store: Store, account: str) -> None:
        self.stored = store.filing_folders(account).drags

    def note(
        self,
        identity: str,
        message: Message,
        folder: str,
        left: str | None,
        targets: Collection[str],
        categories: Collection[tuple[Kind | None, str]] = (),
    ) -> None:
        """The person dragged it from `left`, if that is known, to `folder`, which may be the Inbox.

        `categories` has the kind and the folder of each rule that names only a kind.
        """
        if (key := _source_and_kind(message)) is None:
            return
        before = self.stored.get(*key)
        was, changes = (before.folder, before.changes) if before else (None, 0)
        now = folder if folder in targets else None
        out_of_category = folder == INBOX and (key[1], left) in categories
        if now or out_of_category or (was and was == left):
            changes += was not in (None, now)
            self.stored.save(StandingDrag(*key, now, changes, identity, clock.now()))
        if (now or out_of_category) and not before:
            self.stored.keep_newest(_KEPT)

    def choice(self, message: Message, targets: Collection[str]) -> Choice | None:
        """None if no drag speaks for this mail. After a drag back, the choice is that it stays."""
        key = _source_and_kind(message)
        drag = self.stored.get(*key) if key else None
        if drag is None or not decides(drag, targets):
            return None
        clue = FilingClue("drag", f"{drag.kind} mail from {drag.source}", 1, 1)
        return Choice(drag.folder or STAY, 1.0, clues=(clue,), by_drag=True)


def decides(drag: StandingDrag, targets: Collection[str]) -> bool:
    return drag.changes < _MOST_CHANGES and (drag.folder is None or drag.folder in targets)


def _source_and_kind(message: Message) -> tuple[str, Kind] | None:
    kind = kind_of(message).kind
    source = list_id(message) if kind is Kind.LIST else message.sender_address
    return (source, kind) if source and kind is not Kind.PERSONAL else None
