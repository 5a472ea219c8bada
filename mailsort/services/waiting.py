"""How much waits for the person. `status`, `report` and the TUI all count by this."""

from collections.abc import Collection
from dataclasses import dataclass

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

    @classmethod
    def among(
        cls, questions: Collection[int], good_in_spam: Collection[int], in_unsure: Collection[int]
    ) -> "Waiting":
        asked = set(questions)
        return cls(
            len(asked), len(good_in_spam), len(asked.intersection(good_in_spam)), len(set(in_unsure) - asked)
        )


def waiting(store: Store, settings: Settings | None, account: str | None = None) -> Waiting:
    return Waiting.among(
        [question.message for question in open_questions(store) if account in (None, question.account)],
        [good.message.id for good in likely_good(store, settings) if account in (None, good.account)],
        store.browse.waiting_in_unsure(account),
    )
