"""What teaches filing, and what it decides. The agent and the replay both go through here."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from mailsort import clock
from mailsort.filing.choice import STAY, Choice, Likeness
from mailsort.filing.features import features
from mailsort.filing.record import CLEAR, record_of
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.store.filing import Basis, FilingExample
from mailsort.store.store import Store
from mailsort.terms import Marks

# How many examples are kept. The newest go on standing for a folder however long mailsort then fills it.
KEPT_IN_TARGET, KEPT_IN_INBOX, KEPT_ELSEWHERE = 250, 1500, 1500
_KEPT_AS_FILED = 20_000
_IN_INBOX = (Basis.WAITING, Basis.UNREAD, Basis.KEPT)


class FilingOutcome(StrEnum):
    FILED = "filed"
    SUGGESTED = "suggested"
    """One folder wins, but it has not earned the right, or the message was not to be moved."""
    UNSURE = "unsure"
    """Two folders fit, or none does."""
    STAYS = "stays"
    """Such mail stays in the Inbox, or goes to a folder that is not in `file_into`."""


@dataclass(frozen=True, slots=True)
class FilingDecision:
    outcome: FilingOutcome
    choice: Choice


def outcome_of_drag(choice: Choice) -> FilingOutcome:
    return FilingOutcome.STAYS if choice.folder == STAY else FilingOutcome.FILED


class Filer:
    """Call its methods inside a transaction."""

    def __init__(self, store: Store, account: str) -> None:
        self._account = account
        self._messages = store.messages
        self.examples = store.filing_examples(account)

    def decide(
        self,
        identity: str,
        message: Message,
        targets: Collection[str],
        dragged: Choice | None,
        *,
        may_move: bool,
    ) -> FilingDecision:
        """For new mail in the Inbox. The choice of a drag comes before that of the evidence.

        The evidence's choice goes on the folder's record, whether or not the message is moved.
        """
        example = self.examples.get(identity) or self._new(identity, clock.now(), Basis.WAITING)
        found, unfiled = features(message, self._account), example.basis in (*_IN_INBOX, Basis.MISSED)
        if unfiled:  # it may have been read with the rest of the Inbox, and is no evidence about itself
            self.examples.set_tokens(example.id, ())
        tried = Likeness(self.examples, list(found), targets, None if unfiled else example.id).choice(found)
        choice = dragged or tried
        outcome = outcome_of_drag(dragged) if dragged else self._outcome(tried, targets)
        sure = outcome is FilingOutcome.FILED
        if sure and not (may_move and unfiled):
            outcome = FilingOutcome.SUGGESTED
        if unfiled:
            if outcome is FilingOutcome.FILED:
                example.basis, example.folders = Basis.FILED, (choice.folder,)
            elif sure:  # mail read on the phone first is left where it is, and that is no vote for the Inbox
                example.basis = Basis.MISSED
            example.noted_at = clock.now()
            self._note_trial(example, tried)
            self.examples.set_tokens(example.id, found if example.basis in _IN_INBOX else ())
        return FilingDecision(outcome, choice)

    def _outcome(self, choice: Choice, targets: Collection[str]) -> FilingOutcome:
        if choice.confidence < CLEAR:
            return FilingOutcome.UNSURE
        if choice.folder not in targets:
            return FilingOutcome.STAYS
        bar = record_of(self.examples, choice.folder).bar
        return FilingOutcome.FILED if bar and choice.confidence >= bar else FilingOutcome.SUGGESTED

    def found(self, identity: str, message: Message, basis: Basis, folder: str | None, at: float) -> None:
        """Learn from a message that was already in a folder, or in the Inbox if `folder` is None."""
        example = self.examples.get(identity)
        if example is None:
            if self.examples.is_forgotten(identity):
                return
            example = self._new(identity, at, basis)
            if basis is not Basis.WAITING:
                example.noted_at = at
        elif example.basis is Basis.FILED or (example.basis is Basis.MISSED and folder is None):
            return
        if folder is not None and folder not in example.folders:
            example.basis, example.folders = Basis.PLACED, (*example.folders, folder)
        self.examples.save(example)
        self.read(example, message)

    def placed(
        self, identity: str, message: Message | None, folder: str | None, left: str | None, at: float
    ) -> None:
        """The person put it in a folder, or in the Inbox if that is None. `left` is a folder of theirs."""
        example = self.examples.get(identity)
        if example is None:
            if self.examples.is_forgotten(identity):
                return
            example = self._new(identity, at, Basis.WAITING)
        elif example.basis is Basis.FILED:
            if self.examples.filing_undone(identity):
                example.basis, example.folders = Basis.WAITING, ()
            elif folder in example.folders or (folder and left is None):
                return  # still where mailsort put it, perhaps with a further label
            else:
                example.corrected, left = True, example.folders[0]
        if folder is not None:
            kept = [name for name in example.folders if name not in (left, folder)]
            example.basis, example.folders = Basis.PLACED, (*kept, folder)
        elif left is not None or example.folders:
            example.basis, example.folders = Basis.RETURNED, ()
        example.noted_at = clock.now()
        self.examples.save(example)
        if message and example.basis is not Basis.MISSED:
            self.read(example, message)

    def read(self, example: FilingExample, message: Message) -> None:
        if not self.examples.tokens(example.id):
            self.examples.set_tokens(example.id, features(message, self._account))

    def kept(self, identity: str) -> None:
        """The person is known to leave it in the Inbox."""
        if (example := self.examples.get(identity)) and example.basis in _IN_INBOX:
            example.basis = Basis.KEPT
            self.examples.save(example)

    def accepted(self, example: FilingExample, message: Message) -> None:
        """The person has let a filing stand. If that taught nothing, only the exceptions would add up."""
        example.basis = Basis.PLACED
        self.examples.save(example)
        self.read(example, message)

    def junked(self, identity: str) -> None:
        if example := self.examples.get(identity):
            self.examples.drop([example.id])

    def try_out(self, example: FilingExample, targets: Collection[str]) -> None:
        """Put on record what would have been done with it, knowing only the mail before it."""
        tokens = self.examples.tokens(example.id) or ()
        self._note_trial(example, Likeness(self.examples, tokens, targets, example.id).choice())

    def settle(self, before: float) -> None:
        """Mail that has been in the Inbox since `before` counts as left there; filed mail, once read too."""
        examples = self.examples
        examples.drop(e.id for e in examples.perhaps_undone() if examples.filing_undone(e.identity))
        for example, message in examples.accepted(before):
            if raw := self._messages.text(message):
                self.accepted(example, parse(raw))
        for example in examples.each(Basis.WAITING, Basis.UNREAD):
            if example.noted_at <= before:
                read = [Marks.SEEN in marks for *_, marks in examples.copies(example.identity)]
                # With no copy left, it was deleted or archived instead of being filed.
                basis = (
                    Basis.KEPT if any(read) or (not read and example.basis is Basis.WAITING) else Basis.UNREAD
                )
                if basis is not example.basis:
                    example.basis = basis
                    examples.save(example)

    def trim(self, targets: Collection[str]) -> None:
        """Drop the oldest examples past the limits."""
        seen: Counter[object] = Counter()
        surplus = []
        for example in self.examples.each():
            target = next((name for name in example.folders if name in targets), None)
            group: object
            if example.basis is Basis.FILED:
                group, limit = Basis.FILED, _KEPT_AS_FILED
            elif target:
                group, limit = (target,), KEPT_IN_TARGET
            else:
                group, limit = bool(example.folders), KEPT_ELSEWHERE if example.folders else KEPT_IN_INBOX
            seen[group] += 1
            if seen[group] > limit:
                surplus.append(example.id)
        self.examples.drop(surplus)

    def rename(self, old: str, new: str) -> None:
        for example in self.examples.each():
            if old in (*example.folders, example.guess):
                example.folders = tuple(
                    dict.fromkeys(new if name == old else name for name in example.folders)
                )
                example.guess = new if example.guess == old else example.guess
                self.examples.save(example)

    def _new(self, identity: str, received_at: float, basis: Basis) -> FilingExample:
        return FilingExample(self.examples.new_id(identity, received_at), identity, basis, (), clock.now())

    def _note_trial(self, example: FilingExample, choice: Choice) -> None:
        clear = choice.folder != STAY and choice.confidence >= CLEAR
        example.guess, example.confidence = choice.folder if clear else None, choice.confidence
        self.examples.save(example)
