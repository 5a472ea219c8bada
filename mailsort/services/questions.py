"""Which of the doubts to put to the person: a few, the most useful first, one for a sender or a campaign.

A doubted message teaches nothing whether or not it is asked about. To answer, `corrections.mark` the group.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.store.questions import Doubted, Question
from mailsort.store.store import Store
from mailsort.terms import Label, Source

# The most questions about mail in Spam, and the most about other mail. The first run's are counted apart.
_MOST = 3
# Unrelated people share a shorter subject, such as "Hello" or "Re: your order".
_CAMPAIGN_WORDS = 4
_WORD = re.compile(r"[^\W\d]+")


@dataclass(frozen=True, slots=True)
class QuestionGroup:
    question: Question
    others: tuple[int, ...]
    """The other messages that are in doubt for the same reason. One answer settles them all."""
    same_sender: bool
    """Otherwise they have the same subject."""


def open_questions(store: Store) -> list[Question]:
    """One for each group."""
    return [group.question for group in question_groups(store)]


def question_groups(store: Store) -> list[QuestionGroup]:
    """The most useful first."""
    pools: defaultdict[tuple[bool, Label], list[Doubted]] = defaultdict(list)
    for it in store.questions.doubted():
        # Answered questions from the first run still count towards the limit, or each answer would bring
        # another.
        if (old := it.question.source is Source.FIRST_RUN) or it.open:
            pools[old, it.question.label].append(it)
    chosen = [group for pool in pools.values() for group in _ranked(pool)[:_MOST]]
    groups = [unanswered for group in chosen if (unanswered := [it for it in group if it.open])]
    return [
        QuestionGroup(
            group[0].question,
            tuple(it.question.message for it in group[1:]),
            same_sender=len({it.sender_address for it in group}) == 1,
        )
        for group in sorted(groups, key=_usefulness, reverse=True)
    ]


def _ranked(doubted: Sequence[Doubted]) -> list[list[Doubted]]:
    """A sender with several doubted messages is a group. The rest are grouped by subject."""
    by_sender = Counter(it.sender_address for it in doubted if it.sender_address)
    groups: defaultdict[object, list[Doubted]] = defaultdict(list)
    for it in reversed(doubted):
        words = tuple(_WORD.findall(it.subject.casefold()))
        campaign = words if len(words) >= _CAMPAIGN_WORDS else it.question.message
        shared = it.sender_address if by_sender[it.sender_address] > 1 else campaign
        groups[it.question.reason, shared].append(it)
    return sorted(groups.values(), key=_usefulness, reverse=True)


def _usefulness(group: Sequence[Doubted]) -> tuple[bool, float, int, float]:
    """Good mail that may be lost in Spam comes first, then the answers that would teach the model most."""
    in_spam = group[0].question.label is Label.SPAM
    scores = [0.5 if it.question.score is None else it.question.score for it in group]
    gain = sum(1 - score if in_spam else min(score, 1 - score) for score in scores)
    return in_spam, round(gain, 2), len(group), group[0].question.asked_at
