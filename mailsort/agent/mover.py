"""The one piece of code that changes anything on the server."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mailsort import clock
from mailsort.agent.batches import batches
from mailsort.agent.own_moves import may_send
from mailsort.imap.folders import Layout
from mailsort.imap.mailbox import Mailbox
from mailsort.imap.wire import RefusedError
from mailsort.settings.schema import Account
from mailsort.store.copies import Copy
from mailsort.store.folders import Folder
from mailsort.store.moves import Move, MoveState
from mailsort.store.store import Store
from mailsort.terms import Marks

log = logging.getLogger(__name__)

_MOVE_BATCH = 200


@dataclass(frozen=True)
class Transfer:
    """One copy to take away, for one move."""

    move: Move
    original: Copy


class Mover:
    def __init__(self, mailbox: Mailbox, store: Store, account: Account) -> None:
        self._mailbox = mailbox
        self._store = store
        self._account = account
        self._complaints: set[str] = set()

    def make_folders(self, layout: Layout) -> bool:
        """Create Spam and Unsure where they are missing. Returns whether that changed anything."""
        made = False
        for name in layout.missing:
            try:
                self._mailbox.create(name)
            except RefusedError as error:
                self._complain(f"the folder {name} cannot be created; create it yourself", error)
            else:
                log.info("%s: created the folder %s", self._account.name, name)
                made = True
        return made

    def show(self, folder: str) -> None:
        """Subscribe to a folder, since some mail clients show no others."""
        self._mailbox.subscribe(folder)

    def send(self, transfers: Sequence[Transfer], layout: Layout) -> None:
        routes: defaultdict[tuple[int, str], list[Transfer]] = defaultdict(list)
        for transfer in transfers:
            target = transfer.move.target_folder or layout.target(transfer.move.target)
            routes[transfer.original.folder, target].append(transfer)
        folders = self._folders()
        for (source, target), route in routes.items():
            for batch in batches(route, _MOVE_BATCH):
                self._send(batch, folders[source], target)

    def _send(self, transfers: Sequence[Transfer], source: Folder, target: str) -> None:
        moves, copies = self._store.moves, self._store.copies
        sent: list[Transfer] = []
        try:
            if not self._open(source):
                return
            # The person may have got there since the look.
            marks = self._mailbox.fetch_marks([transfer.original.uid for transfer in transfers])
            with self._store.transaction():
                for transfer in transfers:
                    now = replace(transfer.original, marks=marks.get(transfer.original.uid, Marks.DELETED))
                    if may_send(transfer.move, [now]) and moves.mark_sent(transfer.move, source.role):
                        copies.mark_leaving([transfer.original])
                        sent.append(transfer)
            # A stop from here on is settled against the server at the next look.
            uids = self._mailbox.send([transfer.original.uid for transfer in sent], target)
        except RefusedError as error:
            with self._store.transaction():
                for transfer in sent:
                    moves.set_state(transfer.move, MoveState.REFUSED)
                self._postpone(
                    transfers, f"mail cannot be moved to {target}, and stays where it is for now", error
                )
            return
        taken = {transfer.move.id for transfer in sent if transfer.original.uid in uids}
        with self._store.transaction():
            for transfer in sent:
                # What was gone already was the person's doing, unless an earlier try of ours took it.
                moves.set_state(
                    transfer.move, MoveState.ACCEPTED if transfer.move.id in taken else transfer.move.state
                )
        self._complaints.clear()

    def remove(self, transfers: Sequence[Transfer]) -> None:
        """Take away originals whose copies have been seen."""
        for folder in self._folders().values():
            here = [transfer for transfer in transfers if transfer.original.folder == folder.id]
            uids = [transfer.original.uid for transfer in here]
            try:
                if not here or not self._open(folder):
                    continue
                self._mailbox.remove_originals(uids)
                remaining = self._mailbox.fetch_marks(uids)
            except RefusedError as error:
                self._postpone(here, f"mail that was copied cannot yet be taken out of {folder.name}", error)
                continue
            with self._store.transaction():
                self._store.copies.update(folder.id, uids, remaining)
                for transfer in here:
                    self._store.moves.set_state(transfer.move, MoveState.DONE)

    def _folders(self) -> dict[int, Folder]:
        return {folder.id: folder for folder in self._store.folders.of(self._account.name)}

    def _open(self, folder: Folder) -> bool:
        """False if the UIDs in hand now mean other mail."""
        return self._mailbox.open(folder.name, write=True).uidvalidity == folder.uidvalidity

    def _postpone(self, transfers: Sequence[Transfer], problem: str, error: RefusedError) -> None:
        with self._store.transaction():
            for transfer in transfers:
                retry_at = clock.now() + self._account.poll_seconds
                self._store.moves.postpone(transfer.move, f"{problem}. {error}", retry_at)
        self._complain(problem, error)

    def _complain(self, problem: str, error: RefusedError) -> None:
        if problem not in self._complaints:
            self._complaints.add(problem)
            log.warning("%s: %s. %s", self._account.name, problem, error)
