"""The one piece of code that moves mail on the server."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from mailsort import clock
from mailsort.agent.batches import batches
from mailsort.agent.planner.own_moves import may_send
from mailsort.imap.folders import Layout, create_folder
from mailsort.imap.mailbox import INBOX, Mailbox
from mailsort.imap.refusals import RefusalKind, RefusedError
from mailsort.settings.schema import Account
from mailsort.store.copies import Copy
from mailsort.store.folders import Folder
from mailsort.store.moves import Move, MoveState, Purpose
from mailsort.store.store import Store
from mailsort.terms import DAY, Marks, Place

log = logging.getLogger(__name__)

_MOVE_BATCH = 200


@dataclass(frozen=True)
class Transfer:
    """One copy to take away, for one move."""

    move: Move
    original: Copy


class Mover:
    """A move that cannot be finished is never tried on message after message: one goes ahead as a trial."""

    def __init__(self, mailbox: Mailbox, store: Store, account: Account) -> None:
        self._mailbox = mailbox
        self._store = store
        self._account = account
        # Without MOVE, a server may allow the copy and then refuse to remove the original.
        self._proven = mailbox.can("MOVE")
        self._trial: int | None = None
        self._refused_until: dict[str, float] = {}
        self._one_by_one: set[int] = set()
        self._expected_copies: dict[int, int] = {}
        self._doubled_at: dict[int, float] = {}
        self._folder_problems: list[str] = []

    def make_folders(self, layout: Layout) -> bool:
        """Create the folders that are missing. Returns whether that changed anything."""
        made, self._folder_problems = False, []
        for name in layout.missing:
            try:
                created = create_folder(self._mailbox, layout, name)
            except RefusedError as error:
                if error.passing:
                    raise
                self._folder_problems.append(
                    f"The folder {name} cannot be created; create it yourself. {error}"
                )
            else:
                log.info("%s: created the folder %s", self._account.name, created)
                made = True
        return made

    def show(self, folder: str) -> None:
        """Subscribe to a folder, since some mail clients show no others."""
        self._mailbox.subscribe(folder)

    def send(self, transfers: Sequence[Transfer], layout: Layout) -> bool:
        """Returns whether the server was asked for anything. What is left out stays due."""
        routes: defaultdict[tuple[int, str], list[Transfer]] = defaultdict(list)
        targets = {
            each.move.id: each.move.target_folder or layout.target(each.move.target) for each in transfers
        }
        possible = [each for each in transfers if targets[each.move.id]]
        # Only one move may be allowed as a trial, so folders that have lately refused mail go last.
        possible.sort(key=lambda each: targets[each.move.id] in self._refused_until)
        for transfer in self._allowed(possible):
            routes[transfer.original.folder, targets[transfer.move.id] or ""].append(transfer)
        folders, asked = self._folders(), False
        for (source, target), route in routes.items():
            alone = [[each] for each in route if each.move.id in self._one_by_one]
            together = [each for each in route if each.move.id not in self._one_by_one]
            if target in self._refused_until:
                together = min(_by_move(together), key=lambda one: one[0].move.sent_at or 0, default=[])
            for batch in (*batches(together, _MOVE_BATCH), *alone):
                if self._refused_until.get(target, 0) <= clock.now():
                    self._send(batch, folders[source], target)
                    asked = True
        return asked

    def _allowed(self, transfers: Sequence[Transfer]) -> list[Transfer]:
        """What the person asked for singly, and as many other moves as the last ones warrant."""
        moves = self._store.moves
        asked_for = [each for each in transfers if not (each.move.purpose.automatic or each.move.batch)]
        if any(
            move.state in (MoveState.ACCEPTED, MoveState.COPIED)
            for move in moves.troubled(self._account.name)
        ):
            self._proven, self._trial = False, None
            return asked_for
        if trial := self._trial and moves.last(self._trial):
            if trial.state in (MoveState.ACCEPTED, MoveState.COPIED):
                return asked_for
            self._proven, self._trial = trial.state is MoveState.DONE, None
        if self._proven:
            return list(transfers)
        first = next(iter(_by_move([e for e in transfers if e.move.purpose.automatic or e.move.batch])), [])
        self._trial = first[0].move.message if first else None
        return asked_for + first

    def _send(self, transfers: Sequence[Transfer], source: Folder, target: str) -> None:
        moves, copies = self._store.moves, self._store.copies
        sent: list[Transfer] = []
        try:
            if not self._open(source):
                return
            filing = [each.move for each in transfers if each.move.purpose in (Purpose.FILE, Purpose.CLEANUP)]
            if filing and self._mailbox.other_readers(target):  # it has been shared since it was checked
                with self._store.transaction():
                    for move in filing:
                        moves.set_state(move, MoveState.CANCELLED)
                return
            # The person may have got there since the look.
            marks = self._mailbox.fetch_marks([transfer.original.uid for transfer in transfers])
            with self._store.transaction():
                for transfer in transfers:
                    now = replace(transfer.original, marks=marks.get(transfer.original.uid, Marks.DELETED))
                    if may_send(transfer.move, [now]) and moves.mark_sent(transfer.move, source.place):
                        copies.mark_leaving([transfer.original])
                        sent.append(transfer)
            # The moves are now stored as sent. If we are stopped, the next look finds out what the server
            # did.
            sent = self._claim(sent)
            self._expected_copies |= {
                each.move.message: self._live_copies(each.move.message) for each in sent
            }
            uids = self._mailbox.send([transfer.original.uid for transfer in sent], target)
        except RefusedError as error:
            self._note_refusal(transfers, sent, target, error)
            return
        taken = {transfer.move.id for transfer in sent if transfer.original.uid in uids}
        with self._store.transaction():
            for transfer in sent:
                # What was gone already was the person's doing, unless an earlier try of ours took it.
                move = transfer.move
                moves.set_state(move, MoveState.ACCEPTED if move.id in taken else move.state)
        self._refused_until.pop(target, None)

    def label_as_inbox(self, moves: Mapping[int, Move]) -> None:
        """Bring mail back from Gmail's All Mail, which is open. `moves` are by UID, and marked as sent."""
        taken: set[int] = set()
        try:
            taken = self._mailbox.send(moves, INBOX)
        except RefusedError as error:
            if error.passing:
                raise
            log.warning("%s: archived mail cannot be put back. %s", self._account.name, error)
        with self._store.transaction():
            for uid, move in moves.items():
                self._store.moves.set_state(move, MoveState.ACCEPTED if uid in taken else MoveState.REFUSED)

    def _note_refusal(
        self, transfers: Sequence[Transfer], sent: Sequence[Transfer], target: str, error: RefusedError
    ) -> None:
        about_one = error.kind is RefusalKind.MESSAGE
        with self._store.transaction():
            for transfer in sent:
                self._store.moves.set_state(transfer.move, MoveState.REFUSED)
            if not (about_one and len(transfers) > 1):
                self._postpone(transfers, f"mail cannot be moved to {target}, and stays where it is. {error}")
        if error.passing:
            raise error
        if about_one:
            self._one_by_one.update(transfer.move.id for transfer in transfers)
        else:
            self._refused_until[target] = clock.now() + self._account.poll_seconds
        self._set_keyword(sent, False)

    def _claim(self, transfers: list[Transfer]) -> list[Transfer]:
        """Set the keyword, and leave out what another mailsort has set it on first.

        Two COPYs of one message make two copies, and on Dovecot so do two MOVEs that overlap.
        """
        # One that is tried again may carry our own keyword.
        own = [
            each
            for each in transfers
            if each.move.purpose.sets_keyword and Marks.SORTED not in each.original.marks
        ]
        try:
            won = self._mailbox.claim([each.original.uid for each in own]) if own else set()
        except RefusedError as error:
            if error.passing:
                raise
            self._set_keyword(own, True)  # a folder may keep keywords and yet refuse CONDSTORE
            return transfers
        if lost := [each for each in own if each.original.uid not in won]:
            with self._store.transaction():
                for each in lost:
                    self._store.moves.set_state(each.move, MoveState.CANCELLED)
                self._store.copies.mark_leaving([each.original for each in lost], False)
        return [each for each in transfers if each not in lost]

    def _set_keyword(self, transfers: Sequence[Transfer], present: bool) -> None:
        """It goes with the message, and tells any other mailsort whose move this was."""
        try:
            if uids := [each.original.uid for each in transfers if each.move.purpose.sets_keyword]:
                self._mailbox.set_sorted_keyword(uids, present)
        except RefusedError as error:
            if error.passing:
                raise

    def problems(self) -> list[str]:
        self._check_for_doubles()
        doubled = [message for message, at in self._doubled_at.items() if abs(clock.now() - at) < DAY]
        return self._folder_problems + [
            f"Message {message} now has a second copy, since another mailsort or mail client moved it at "
            "the same instant; delete one, and run only one mailsort on this account."
            for message in doubled[-1:]
        ]

    def _check_for_doubles(self) -> None:
        """Note each finished move that left more copies than there were.

        Two mailsorts can both win a claim: easily without CONDSTORE and keywords, and rarely with them.
        """
        for message, expected in list(self._expected_copies.items()):
            move = self._store.moves.last(message)
            if move and move.state not in (MoveState.DONE, MoveState.CANCELLED):
                continue
            del self._expected_copies[message]
            if move and self._live_copies(message, move.destination) > expected:
                self._doubled_at[message] = clock.now()

    def _live_copies(self, message: int, place: Place | None = None) -> int:
        copies = self._store.copies.of(self._account.name, message)
        return sum(copy.live and (place is None or place.includes(copy.place)) for copy in copies)

    def remove(self, transfers: Sequence[Transfer]) -> bool:
        """Take away originals whose copies have been seen. Returns whether the server was asked."""
        due = [transfer for transfer in transfers if transfer.move.retry_at <= clock.now()]
        for folder in self._folders().values():
            if here := [transfer for transfer in due if transfer.original.folder == folder.id]:
                self._remove(here, folder)
        return bool(due)

    def _remove(self, transfers: Sequence[Transfer], folder: Folder) -> None:
        uids = [transfer.original.uid for transfer in transfers]
        problem = f"mail that was copied cannot be taken out of {folder.name}, so no more is moved"
        try:
            if not self._open(folder):
                return
            self._mailbox.remove_originals(uids)
            remaining = self._mailbox.fetch_marks(uids)
        except RefusedError as error:
            self._postpone(transfers, f"{problem}. {error}")
            if error.passing:
                raise
            return
        # A server may say yes to a flag that the person has no right to set.
        stuck = {uid for uid, marks in remaining.items() if Marks.DELETED not in marks}
        unfinished = {each.move.id for each in transfers if each.original.uid in stuck}
        with self._store.transaction():
            self._store.copies.update(folder.id, uids, remaining)
            for transfer in transfers:
                if transfer.move.id not in unfinished:
                    self._store.moves.set_state(transfer.move, MoveState.DONE)
            self._postpone([each for each in transfers if each.move.id in unfinished], f"{problem}.")

    def _folders(self) -> dict[int, Folder]:
        return {folder.id: folder for folder in self._store.folders.of(self._account.name)}

    def _open(self, folder: Folder) -> bool:
        """False if the UIDs in hand now mean other mail."""
        return self._mailbox.open(folder.name, write=True).uidvalidity == folder.uidvalidity

    def _postpone(self, transfers: Sequence[Transfer], problem: str) -> None:
        with self._store.transaction():
            for transfer in transfers:
                self._store.moves.postpone(transfer.move, problem, clock.now() + self._account.poll_seconds)


def _by_move(transfers: Sequence[Transfer]) -> list[list[Transfer]]:
    """A message that was delivered twice has two originals, which go together."""
    groups: defaultdict[int, list[Transfer]] = defaultdict(list)
    for transfer in transfers:
        groups[transfer.move.id].append(transfer)
    return list(groups.values())
