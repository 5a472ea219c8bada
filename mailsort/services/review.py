"""The messages that the person is asked to look at."""

from dataclasses import dataclass
from enum import Enum, auto

from mailsort.services.questions import QuestionGroup, question_groups
from mailsort.store.messages import KnownMessage
from mailsort.store.store import Store


class Doubt(Enum):
    UNSURE = auto()
    QUESTION = auto()
    HAM_IN_SPAM = auto()


@dataclass(frozen=True, slots=True)
class Queue:
    messages: list[KnownMessage]
    doubts: dict[int, Doubt]
    questions: dict[int, QuestionGroup]
    """By the message that is shown for each."""

    def settled_by(self, messages: list[int]) -> list[int]:
        """These messages, and the others that an answer about them applies to."""
        others = [other for id in messages if id in self.questions for other in self.questions[id].others]
        return list(dict.fromkeys([*messages, *others]))


def review_queue(store: Store) -> Queue:
    with store.snapshot():
        questions = {group.question.message: group for group in question_groups(store)}
        doubts: dict[int, Doubt] = {}
        for doubt, messages in (
            (Doubt.UNSURE, store.browse.waiting_in_unsure()),
            (Doubt.QUESTION, list(questions)),
            (Doubt.HAM_IN_SPAM, store.browse.ham_in_spam()),
        ):
            doubts |= {message: doubt for message in messages if message not in doubts}
        return Queue(store.browse.known(list(doubts)), doubts, questions)
