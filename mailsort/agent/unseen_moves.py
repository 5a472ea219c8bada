"""Mail that came and went between two looks leaves a gap in its folder's UIDs.

The person may have deleted it, or dragged it to another folder, where it now passes for new mail.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from mailsort.store.copies import Copy
from mailsort.terms import Marks

# How many of a folder's newest UIDs show how the server numbers its mail.
_FEWEST_UIDS, _MOST_UIDS = 10, 40


class Likelihood(NamedTuple):
    """How likely it is that a new message was dragged out of Spam. The greater tuple is the likelier."""

    early: bool
    """It was received before the last look, and yet was not here then."""
    marked: bool
    """Another filter or an offline client has left its mark on it."""
    unsure: bool
    """People seldom rescue sure spam."""
    ham_log_odds: float


def numbers_in_a_row(uids: Sequence[int]) -> bool:
    """False for a server that numbers a whole account's mail together, where a gap means nothing."""
    steps = [later - earlier for earlier, later in pairwise(sorted(uids)[-_MOST_UIDS:])]
    return len(steps) < _FEWEST_UIDS or 3 * steps.count(1) >= len(steps)


def shown_to_be_moved(arrivals: Sequence[Copy], gaps: int) -> list[Copy]:
    """Those of a folder's new messages whose dates or marks show that they have been somewhere else."""
    saved_later = [copy for copy in arrivals if (copy.saved_at or 0) - copy.received_at > 1]
    # In a Maildir, another client's first look also changes the save date. So the dates are trusted only if
    # they point to no more messages than have gone missing.
    dates_tell = len(saved_later) <= gaps
    return [copy for copy in arrivals if _was_elsewhere(copy) or (dates_tell and copy in saved_later)]


def perhaps_moved(
    arrivals: Sequence[Copy], gaps: int, likelihood: Callable[[Copy], Likelihood | None], *, watching: bool
) -> list[Copy]:
    """A guess at the new messages that explain the remaining gaps.

    `likelihood` gives None for mail that would not go to Spam or Unsure. All of that is left, since it costs
    little not to file or rescue it. Of the rest, one is left for each gap.
    `watching` says that the last look was only moments ago.
    """
    junk = {copy: found for copy in arrivals if (found := likelihood(copy))}
    likeliest = sorted(junk, key=junk.__getitem__, reverse=True)
    # If we were not watching, most missing UIDs are deleted spam, so a spammy score alone is not enough.
    if len(junk) > gaps and (not watching or any(copy.saved_at for copy in arrivals)):
        likeliest = [copy for copy in likeliest if junk[copy].early or junk[copy].marked or junk[copy].unsure]
    return [copy for copy in arrivals if copy not in junk] + likeliest[:gaps]


def _was_elsewhere(copy: Copy) -> bool:
    out_of_order = copy.follows_at - copy.received_at > 1
    return out_of_order or copy.uploaded or Marks.SORTED in copy.marks
