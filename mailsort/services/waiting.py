"""How much waits for the person. `status`, `report` and the TUI all count by this."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from mailsort.services.filing import StoppedFolder, stopped_folders
from mailsort.services.questions import open_questions
from mailsort.services.rescue import likely_good
from mailsort.settings.schema import Settings
from mailsort.store.store import Store


@dataclass(frozen=True, slots=True)
class Waiting:
    questions: int
    good_in_spam: int
    asked_good_in_spam: int
    """Those that are both."""
    in_unsure: int
    """Leaving out any that are questions."""
    stopped_folders: tuple[StoppedFolder, ...] = ()

    @classmethod
    def among(
        cls, questions: Collection[int], good_in_spam: Collection[int], in_unsure: Collection[int]
    ) -> "Waiting":
        asked = set(questions)
        return cls(
            len(asked), len(good_in_spam), len(asked.intersection(good_in_spam)), len(set(in_unsure) - asked)
        )


def waiting(store: Store, settings: Settings | None, account: str | None = None) -> Waiting:
    counts = Waiting.among(
        [question.message for question in open_questions(store) if account in (None, question.account)],
        [good.message.id for good in likely_good(store, settings) if account in (None, good.account)],
        store.browse.waiting_in_unsure(account),
    )
    names = [name for name in (settings.accounts if settings else ()) if account in (None, name)]
    return replace(counts, stopped_folders=tuple(f for name in names for f in stopped_folders(store, name)))
