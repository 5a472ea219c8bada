"""What mailsort did in a period. `status`, `log`, `report` and the TUI all count by this."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import date

from mailsort import clock
from mailsort.store.browse_activity import PastMove
from mailsort.store.store import Store
from mailsort.terms import DAY, Label, Role

USUAL_DAYS = 7


@dataclass(frozen=True, slots=True)
class Activity:
    judged: int = 0
    """New messages that were given a verdict."""
    moved_to_spam: int = 0
    moved_to_unsure: int = 0
    rescued: int = 0
    filed: int = 0
    corrected: int = 0
    """Moves that the person reversed in the period, whenever they were made."""
    missed_spam: int = 0
    """Mail judged ham that the person called spam in the period."""


def activity(store: Store, since: float, until: float = math.inf, account: str | None = None) -> Activity:
    browse = store.activity
    with store.snapshot():
        moves = browse.own_moves(since, account)
        judged, missed = (
            browse.count_decisions(since, until, account),
            browse.missed_spam_times(since, until, account),
        )
    made = [move for move in moves if since <= move.at < until]
    sorted_to = [move.target for move in made if move.purpose == "sort"]
    return Activity(
        judged=judged,
        moved_to_spam=sorted_to.count(Role.SPAM),
        moved_to_unsure=sorted_to.count(Role.UNSURE),
        rescued=sum(move.purpose == "rescue" for move in made),
        filed=sum(move.purpose == "file" for move in made),
        corrected=len(_reversals(moves, since, until)),
        missed_spam=len(missed),
    )


def recent_activity(store: Store) -> Activity:
    return activity(store, clock.now() - USUAL_DAYS * DAY)


def corrections_by_day(store: Store) -> Counter[date]:
    """The reversed moves and the missed spam of each local day."""
    browse = store.activity
    with store.snapshot():
        times = _reversals(browse.own_moves(0, None), 0, math.inf) + browse.missed_spam_times(
            0, math.inf, None
        )
    return Counter(map(date.fromtimestamp, times))


def _reversals(moves: list[PastMove], since: float, until: float) -> list[float]:
    """Their times, one for each message."""
    times = ((move.message, _reversed_at(move)) for move in moves)
    return list({message: at for message, at in times if at is not None and since <= at < until}.values())


def _reversed_at(move: PastMove) -> float | None:
    """When the person took the move back, if they did. Sending unsure mail on to Spam takes nothing back."""
    if move.undone_at is not None:
        return move.undone_at
    if move.screened:
        return None  # the screener asked, and an answer is no correction
    labelled_since = move.labelled_at is not None and move.labelled_at >= move.at
    if move.purpose == "sort":
        if labelled_since and move.label is Label.HAM and (move.stated or move.place is not move.target):
            return move.labelled_at
        went_back = move.place in (Role.INBOX, Role.UNSURE) and move.place is not move.target
    elif labelled_since and move.label is Label.SPAM and move.stated:
        return move.labelled_at
    else:  # the provider too may send rescued mail back, so only a stated label tells for that
        went_back = move.purpose == "file" and move.place is Role.INBOX
    return (move.last_event_at or move.at) if went_back and move.confirmed else None
