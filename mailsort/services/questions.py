"""The questions that wait for the person. To answer one, `corrections.mark` its message."""

from mailsort.store.questions import Question
from mailsort.store.store import Store
from mailsort.terms import Label


def count_questions(store: Store) -> int:
    return store.questions.count()


def open_questions(store: Store) -> list[Question]:
    """The most useful first."""
    return sorted(store.questions.open(), key=_usefulness, reverse=True)


def _usefulness(question: Question) -> tuple[bool, float, float]:
    """Good mail that may be lost in Spam comes first, then what the model is least sure of."""
    score = 0.5 if question.score is None else question.score
    in_spam = question.label is Label.SPAM
    return in_spam, round(1 - score if in_spam else min(score, 1 - score), 2), question.asked_at
