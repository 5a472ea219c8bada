"""Mail that came and went between two looks leaves a gap in its folder's UIDs. Which new mail may it be?"""

from collections.abc import Callable, Sequence
from itertools import pairwise

from mailsort.store.copies import Copy
from mailsort.terms import Marks

_PAIRS_AT_LEAST, _PAIRS_AT_MOST = 10, 40


def numbers_in_a_row(uids: Sequence[int]) -> bool:
    """False for a server that numbers a whole account's mail together, where a gap means nothing."""
    steps = [later - earlier for earlier, later in pairwise(sorted(uids)[-_PAIRS_AT_MOST:])]
    return len(steps) < _PAIRS_AT_LEAST or 3 * steps.count(1) >= len(steps)


def moved_unseen(arrivals: Sequence[Copy], missed: int, is_at_stake: Callable[[Copy], bool]) -> list[Copy]:
    """Those of a folder's new messages that may be the `missed` ones."""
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
    at_stake = [copy for copy in arrivals if copy not in suspects and is_at_stake(copy)]
    marked = [copy for copy in at_stake if copy.marks & (Marks.JUNK | Marks.NOT_JUNK)]
    return suspects + next((group for group in (at_stake, marked) if len(group) <= unexplained), [])


def _was_elsewhere(copy: Copy) -> bool:
    out_of_order = copy.follows_at - copy.received_at > 1
    return out_of_order or copy.uploaded or Marks.SORTED in copy.marks
