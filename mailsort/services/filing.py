"""Filing as the person sees it: decisions, suggestions, and each folder's record."""

from collections.abc import Sequence
from dataclasses import dataclass

from mailsort import clock
from mailsort.errors import UsageError
from mailsort.filing.choice import Choice, FilingClue
from mailsort.filing.drags import Drags
from mailsort.filing.filer import Filer, FilingDecision, FilingOutcome
from mailsort.filing.record import record_of
from mailsort.mail.parse import parse
from mailsort.store.events import Event, EventKind
from mailsort.store.filing import Basis
from mailsort.store.messages import KnownMessage
from mailsort.store.moves import Purpose
from mailsort.store.store import Store
from mailsort.terms import Role

_SUGGESTIONS = 500


@dataclass(frozen=True, slots=True)
class FilingSuggestion:
    message: KnownMessage
    account: str
    folder: str


@dataclass(frozen=True, slots=True)
class FolderRecord:
    folder: str
    target: bool
    """False for a folder that is only being previewed."""
    examples: int
    """How many of the messages that the person put there are known."""
    right: int
    wrong: int
    """Of the latest mail that it clearly won on earlier mail alone: what belonged there, and what not."""
    corrections: int
    earned: bool
    would_file: int
    """How many of its examples it would take now, judged in the same way."""
    learning: bool
    """The agent has still to read it."""


@dataclass(frozen=True, slots=True)
class StoppedFolder:
    """One that has been receiving mail, and has lost the right."""

    account: str
    folder: str
    wrong: int
    tried: int


def filing_decision(store: Store, message: int) -> FilingDecision | None:
    """As it was made. None if filing never considered the message."""
    found = store.filing_decisions.get(message)
    if found is None:
        return None
    _, outcome, grounds = found
    clues = tuple(FilingClue(**clue) for clue in grounds.pop("clues"))
    return FilingDecision(FilingOutcome(outcome), Choice(**grounds, clues=clues))


def suggestions(store: Store) -> list[FilingSuggestion]:
    """Mail in the Inbox that one folder clearly wins, newest first."""
    with store.snapshot():
        return [
            FilingSuggestion(known, account, folder)
            for message, account, folder in store.filing_decisions.suggested(_SUGGESTIONS)
            if (known := store.messages.get(message))
        ]


def accept(store: Store, message: int) -> str:
    """Take a suggestion, which teaches as a drag does. Returns the folder; the agent makes the move."""
    with store.transaction():
        for id, account, folder in store.filing_decisions.suggested(_SUGGESTIONS):
            if id == message:
                filer, raw = Filer(store, account), store.messages.text(message)
                identity, mail = filer.examples.identity_of(message), parse(raw) if raw else None
                filer.placed(identity, mail, folder, None, clock.now())
                if mail:
                    Drags(store, account).note(identity, mail, folder, None, [folder])
                store.messages.mark_placed_by_person(message)
                store.messages.add_event(message, Event(EventKind.SUGGESTION_ACCEPTED, to=folder))
                store.moves.ask(account, message, Purpose.CORRECTION, Role.ORDINARY, folder)
                return folder
    raise UsageError("No folder is suggested for this message.")


def take_back_acceptance(store: Store, message: int) -> bool:
    """Back to the Inbox, with the lesson withdrawn. False if the person has moved it on since."""
    with store.transaction():
        decided, last = store.filing_decisions.get(message), store.moves.last(message)
        if not (decided and last and last.purpose is Purpose.CORRECTION and last.target_folder):
            return False
        account, _, _ = decided
        examples = store.filing_examples(account)
        example = examples.get(examples.identity_of(message))
        if not example or example.folders != (last.target_folder,):
            return False
        example.basis, example.folders = Basis.WAITING, ()
        examples.save(example)
        store.filing_folders(account).drags.drop_made_by(example.identity)
        store.messages.add_event(message, Event(EventKind.SUGGESTION_TAKEN_BACK))
        store.moves.ask(account, message, Purpose.UNDO, Role.INBOX)
        return True


def records(store: Store, account: str) -> list[FolderRecord]:
    """Of the folders in `file_into`, and of those that are being previewed."""
    with store.snapshot():
        folders, examples = store.filing_folders(account), store.filing_examples(account)
        studied, targets = folders.all(), folders.targets()
        if not (names := sorted({*targets, *folders.previewed})):
            return []
        placed = examples.each(Basis.PLACED)
        found = []
        for name in names:
            record, own = record_of(examples, name), [e for e in placed if name in e.folders]
            won = sum(e.guess == name and (e.confidence or 0) >= (record.bar or 2) for e in own)
            learning = (
                name not in studied or not studied[name].depth or any(e.confidence is None for e in own[-1:])
            )
            counts = (len(own), record.right, record.wrong, record.corrections)
            found.append(FolderRecord(name, name in targets, *counts, record.bar is not None, won, learning))
        return found


def stopped_folders(store: Store, account: str) -> list[StoppedFolder]:
    examples = store.filing_examples(account)
    return [
        StoppedFolder(account, folder, record.wrong, record.right + record.wrong)
        for folder in store.filing_folders(account).targets()
        if (record := record_of(examples, folder)).bar is None
        and store.filing_decisions.has_filed_into(account, folder)
    ]


def ordinary_folders(store: Store, account: str) -> list[str]:
    """The folders that a preview can be asked for."""
    return sorted(folder.name for folder in store.folders.of(account) if folder.role is Role.ORDINARY)


def ask_preview(store: Store, account: str, folders: Sequence[str]) -> None:
    """Have the agent read these folders and keep their `records`, moving nothing. An empty list ends that."""
    with store.transaction():
        store.filing_folders(account).previewed = sorted(set(folders) & set(ordinary_folders(store, account)))
