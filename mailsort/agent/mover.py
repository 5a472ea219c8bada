"""The one piece of code that changes anything on the server."""

import logging
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mailsort.agent.batches import batches
from mailsort.agent.own_moves import may_send
from mailsort.imap.fetching import fetch_marks
from mailsort.imap.folders import Layout
from mailsort.imap.moving import remove_originals, send
from mailsort.imap.session import Session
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
class Errand:
    """One copy to take away, for one move."""

    move: Move
    original: Copy


class Mover:
    def __init__(self, session: Session, store: Store, account: Account) -> None:
        self._session = session
        self._store = store
        self._account = account
        self._complaints: set[str] = set()

    def make_folders(self, layout: Layout) -> bool:
        """Create Spam and Unsure where they are missing. Returns whether that changed anything."""
        made = False
        for name in layout.missing:
            try:
                self._session.create(name)
            except RefusedError as error:
                self._complain(f"the folder {name} cannot be created; create it yourself", error)
            else:
                log.info("%s: created the folder %s", self._account.name, name)
                made = True
        return made

    def show(self, folder: str) -> None:
        """Subscribe to a folder, since some mail clients show no others."""
        self._session.subscribe(folder)

    def send(self, errands: Sequence[Errand], layout: Layout) -> None:
        routes: defaultdict[tuple[int, str], list[Errand]] = defaultdict(list)
        for errand in errands:
            target = errand.move.target_folder or layout.target(errand.move.target)
            routes[errand.original.folder, target].append(errand)
        folders = self._folders()
        for (source, target), route in routes.items():
            for batch in batches(route, _MOVE_BATCH):
                self._send(batch, folders[source], target)

    def _send(self, errands: Sequence[Errand], source: Folder, target: str) -> None:
        moves, copies = self._store.moves, self._store.copies
        sent: list[Errand] = []
        try:
            if not self._open(source):
                return
            # The person may have got there since the look.
            marks = fetch_marks(self._session, [errand.original.uid for errand in errands])
            with self._store.transaction():
                for errand in errands:
                    now = replace(errand.original, marks=marks.get(errand.original.uid, Marks.DELETED))
                    if may_send(errand.move, [now]) and moves.mark_sent(errand.move, source.role):
                        copies.mark_leaving([errand.original])
                        sent.append(errand)
            # A stop from here on is settled against the server at the next look.
            uids = send(self._session, [errand.original.uid for errand in sent], target)
        except RefusedError as error:
            with self._store.transaction():
                for errand in sent:
                    moves.set_state(errand.move, MoveState.REFUSED)
                self._postpone(
                    errands, f"mail cannot be moved to {target}, and stays where it is for now", error
                )
            return
        taken = {errand.move.id for errand in sent if errand.original.uid in uids}
        with self._store.transaction():
            for errand in sent:
                # What was gone already was the person's doing, unless an earlier try of ours took it.
                moves.set_state(
                    errand.move, MoveState.ACCEPTED if errand.move.id in taken else errand.move.state
                )
        self._complaints.clear()

    def remove(self, errands: Sequence[Errand]) -> None:
        """Take away originals whose copies have been seen."""
        for folder in self._folders().values():
            here = [errand for errand in errands if errand.original.folder == folder.id]
            uids = [errand.original.uid for errand in here]
            try:
                if not here or not self._open(folder):
                    continue
                remove_originals(self._session, uids)
                remaining = fetch_marks(self._session, uids)
            except RefusedError as error:
                self._postpone(here, f"mail that was copied cannot yet be taken out of {folder.name}", error)
                continue
            with self._store.transaction():
                self._store.copies.update(folder.id, uids, remaining)
                for errand in here:
                    self._store.moves.set_state(errand.move, MoveState.DONE)

    def _folders(self) -> dict[int, Folder]:
        return {folder.id: folder for folder in self._store.folders.of(self._account.name)}

    def _open(self, folder: Folder) -> bool:
        """False if the UIDs in hand now mean other mail."""
        return self._session.open(folder.name, write=True).uidvalidity == folder.uidvalidity

    def _postpone(self, errands: Sequence[Errand], problem: str, error: RefusedError) -> None:
        with self._store.transaction():
            for errand in errands:
                retry_at = time.time() + self._account.poll_seconds
                self._store.moves.postpone(errand.move, f"{problem}. {error}", retry_at)
        self._complain(problem, error)

    def _complain(self, problem: str, error: RefusedError) -> None:
        if problem not in self._complaints:
            self._complaints.add(problem)
            log.warning("%s: %s. %s", self._account.name, problem, error)
