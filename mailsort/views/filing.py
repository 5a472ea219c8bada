"""Filing and rescue in words: a decision, a folder's record, and the previews."""

from collections.abc import Iterator, Sequence

from mailsort.filing.choice import STAY, Choice, FilingClue
from mailsort.filing.filer import FilingDecision, FilingOutcome
from mailsort.services.filing import FolderRecord, StoppedFolder
from mailsort.services.rescue import GoodInSpam
from mailsort.terms import Role
from mailsort.text import counted
from mailsort.views.cells import short_line
from mailsort.views.records import cut
from mailsort.views.wording import FOLDER_WORDS

_TRAITS = {
    "thread": "in this thread",
    "list": "from the list {}",
    "subject": "with this subject",
    "sender": "from {}",
    "domain": "from the domain {}",
    "recipient": "to {}",
    "word": "with the word “{}”",
}
_PREVIEWED = 8


def _folder(name: str) -> str:
    return "the Inbox" if name == STAY else name


def clue_text(clue: FilingClue, choice: Choice) -> str:
    if clue.trait == "drag":
        to = "out of its folder" if choice.folder == STAY else f"to {choice.folder}"
        return f"you dragged {cut(clue.text, 120)} {to}"
    trait = _TRAITS.get(clue.trait, "with {}").format(cut(clue.text, 80))
    if clue.trait == "word" and clue.text.startswith("header:"):
        trait = f"with the field {clue.text.removeprefix('header:')}"
    went = "stayed in the Inbox" if choice.folder == STAY else f"went to {choice.folder}"
    if clue.in_folder == clue.seen == 1:
        return f"the last message {trait} {went}"
    return f"{clue.in_folder:,} of the last {counted(clue.seen, 'message')} {trait} {went}"


def why_filed(choice: Choice) -> str:
    return clue_text(choice.clues[0], choice) if choice.clues else f"mail like it went to {choice.folder}"


def filing_line(decision: FilingDecision) -> str:
    """The folder and the runner-up."""
    choice = decision.choice
    if choice.by_drag:
        return "not filed, as you ended that" if choice.folder == STAY else f"folder: {choice.folder}"
    if not choice.confidence:
        return "not filed, as no folder fits"
    best = f"{_folder(choice.folder)} ({choice.confidence:.0%})"
    elsewhere = "" if choice.folder == STAY else ", which you have not chosen for filing"
    start = {
        FilingOutcome.FILED: f"best folder: {best}",
        FilingOutcome.SUGGESTED: f"suggested folder: {best}",
        FilingOutcome.UNSURE: f"not filed, as no folder clearly wins; the best is {best}",
        FilingOutcome.STAYS: f"not filed, as such mail belongs in {best}{elsewhere}",
    }[decision.outcome]
    if choice.runner_up is None:
        return f"{start}; no runner-up"
    return f"{start}; runner-up: {_folder(choice.runner_up)} ({choice.runner_up_confidence:.0%})"


def record_text(record: FolderRecord | None, *, on: bool = False) -> str:
    if record is None or record.learning:
        return "waiting for the agent to read it"
    tried = record.right + record.wrong
    right = f"right on {record.right:,} of the last {tried:,}" if tried else "no record yet"
    if record.earned:
        return (
            f"receives mail; {right}"
            if on
            else f"would file {record.would_file:,} of its {record.examples:,}; {right}"
        )
    return f"{'only suggests' if on else 'would only suggest'}, for now; {right}"


def stopped_text(stopped: StoppedFolder) -> str:
    return (
        f"Filing into {stopped.folder} has stopped in {stopped.account}: {stopped.wrong:,} of its last "
        f"{stopped.tried:,} choices were wrong. File such mail yourself to start it again, or add a rule."
    )


def rescue_preview(found: Sequence[tuple[GoodInSpam, Role]]) -> Iterator[str]:
    if not found:
        yield "Of the mail in Spam now, it would have taken out none."
        return
    yield f"Of the mail in Spam now, it would have taken out {len(found):,}:"
    for good, role in found[:_PREVIEWED]:
        yield f"  to {FOLDER_WORDS[role]:9}  {short_line(good.message, 20)}"
    if len(found) > _PREVIEWED:
        yield f"  … and {len(found) - _PREVIEWED:,} more"
