"""Replaying mail whose labels are folders, through the same filer that the agent uses."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mailsort import clock
from mailsort.filing.choice import STAY
from mailsort.filing.drags import Drags
from mailsort.filing.filer import Filer, FilingOutcome
from mailsort.learning.progress import Progress, silent, tracked
from mailsort.mail.files import index_entries, read_mail
from mailsort.mail.identity import identify
from mailsort.mail.parse import parse
from mailsort.store.store import Store

_TRIM_EVERY = 200


class Replayed(NamedTuple):
    truth: str
    filed: str
    """INBOX unless the agent would have moved it."""


@dataclass(frozen=True)
class FolderFigures:
    folder: str
    messages: int
    """How many belong there."""
    moved: int
    """How many were moved there."""
    wrong: int


@dataclass(frozen=True)
class FilingFigures:
    messages: int
    moved: int
    wrong: int
    filed_share: float
    """Moves, as a share of all mail."""
    precision: float | None
    recall: float | None
    """Right moves, as a share of the mail that belongs in a folder."""
    folders: list[FolderFigures]


def folder_corpus(index: Path) -> list[tuple[str, bytes]]:
    """From an index whose lines are like `receipts data/1.eml`."""
    return [
        (STAY if folder.upper() == STAY else folder, mail.raw)
        for folder, path in index_entries(index)
        for mail in read_mail(path)
    ]


def replay_filing(mail: Sequence[tuple[str, bytes]], progress: Progress = silent) -> list[Replayed]:
    """Every folder is a target, and starts empty. The person then puts each message where it belongs.

    The person also reads what was filed rightly, and lets it stand.
    """
    targets, results = {folder for folder, _ in mail} - {STAY}, list[Replayed]()
    with Store.scratch() as store, store.transaction(), clock.following(lambda: float(len(results))):
        store.accounts.register("replay", "")
        filer, drags = Filer(store, "replay"), Drags(store, "replay")
        for truth, raw in tracked(mail, "Replaying filing", progress):
            # Each line is a delivery of its own, even where a corpus holds a message twice.
            identity, message = f"{identify(raw)}{len(results)}", parse(raw)
            decision = filer.decide(identity, message, targets, drags.choice(message, targets), may_move=True)
            filed = decision.choice.folder if decision.outcome is FilingOutcome.FILED else STAY
            if filed != truth:
                folder, left = (None if name == STAY else name for name in (truth, filed))
                filer.placed(identity, message, folder, left, clock.now())
                drags.note(identity, message, truth, filed, targets)
            elif truth == STAY:
                filer.kept(identity)
            elif example := filer.examples.get(identity):
                filer.accepted(example, message)
            results.append(Replayed(truth, filed))
            if len(results) % _TRIM_EVERY == 0:
                filer.trim(targets)
    return results


def filing_figures(results: Sequence[Replayed]) -> FilingFigures:
    sizes = Counter(truth for truth, _ in results if truth != STAY)
    moves = Counter(filed for _, filed in results if filed != STAY)
    faults = Counter(filed for truth, filed in results if filed not in (STAY, truth))
    moved, right = moves.total(), moves.total() - faults.total()
    return FilingFigures(
        messages=len(results),
        moved=moved,
        wrong=faults.total(),
        filed_share=moved / max(len(results), 1),
        precision=right / moved if moved else None,
        recall=right / sizes.total() if sizes else None,
        folders=[FolderFigures(name, size, moves[name], faults[name]) for name, size in sizes.most_common()],
    )
