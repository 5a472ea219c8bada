"""Mail that came and went between two looks leaves a gap in its folder's UIDs. Which new mail may it be?"""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from itertools import pairwise

from mailsort.store.copies import Copy
from mailsort.terms import Marks, Role

_PAIRS_AT_LEAST, _PAIRS_AT_MOST = 10, 40
# Where nothing tells them apart, so many new messages are left for each one that the person may have moved.
_LEFT_FOR_ONE = 3


class Sign(Enum):
    """What singles out a message that mailsort would move as one that the person has moved. Best first."""

    EARLY = auto()
    """It was received before the last look."""
    MARKED = auto()
    """A filter or an offline client has left its mark on it."""
    UNSURE = auto()
    """What people rescue is seldom sure spam."""
    NONE = auto()


def numbers_in_a_row(uids: Sequence[int]) -> bool:
    """False for a server that numbers a whole account's mail together, where a gap means nothing."""
    steps = [later - earlier for earlier, later in pairwise(sorted(uids)[-_PAIRS_AT_MOST:])]
    return len(steps) < _PAIRS_AT_LEAST or 3 * steps.count(1) >= len(steps)


def moved_unseen(
    arrivals: Sequence[Copy], missed: int, sign_of: Callable[[Copy], Sign | None], *, watching: bool = False
) -> list[Copy]:
    """Those of a folder's new messages that may be the `missed` ones.

    `sign_of` gives None where nothing is at stake. `watching` says that the last look was only moments ago.
    """
    if not missed:
        return []
    saved_later = [copy for copy in arrivals if (copy.saved_at or 0) - copy.received_at > 1]
    # In a Maildir, another client's first look also renews the date of saving.
    dates_tell = len(saved_later) <= missed and all(copy.saved_at for copy in arrivals)
    suspects = [copy for copy in arrivals if _was_elsewhere(copy) or (dates_tell and copy in saved_later)]
    unexplained = missed - len(suspects)
    if unexplained <= 0:
        return suspects
    # What is left is a guess. When all that is at stake could be the person's doing, all of it is left.
    at_stake = {copy: sign for copy in arrivals if copy not in suspects and (sign := sign_of(copy))}
    # To lift what the person has junked is the worst mistake, and the mail is still listed as likely good.
    if len(at_stake) <= unexplained or any(copy.role is Role.SPAM for copy in at_stake):
        return [*suspects, *at_stake]
    for wanted in (Sign.EARLY, Sign.MARKED, Sign.UNSURE):
        group = [copy for copy, sign in at_stake.items() if sign is wanted]
        if len(group) <= unexplained:
            suspects += group
            unexplained -= len(group)
    rest = [copy for copy in at_stake if copy not in suspects]
    undated = watching and not any(copy.saved_at for copy in arrivals)
    return suspects + (rest if undated and len(rest) <= _LEFT_FOR_ONE * unexplained else [])


def _was_elsewhere(copy: Copy) -> bool:
    out_of_order = copy.follows_at - copy.received_at > 1
    return out_of_order or copy.uploaded or Marks.SORTED in copy.marks
