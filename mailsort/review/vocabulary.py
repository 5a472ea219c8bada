"""What the model knows about tokens."""

from collections.abc import Iterable

from mailsort.filter import Filter
from mailsort.scoring.method import Clue
from mailsort.store.browse import Browse
from mailsort.store.browse_tokens import BrowseTokens
from mailsort.store.messages import KnownMessage
from mailsort.store.store import Store

LISTED_AT_MOST = 200


def one_side(clues: Iterable[Clue], *, spammy: bool) -> list[Clue]:
    """The spammy or the hammy ones of the clues that are used, strongest first."""
    side = (clue for clue in clues if clue.used and (clue.probability > 0.5) == spammy)
    return sorted(side, key=lambda clue: (-abs(clue.probability - 0.5), -clue.spam - clue.ham, clue.token))


def look_up(filter: Filter, text: str) -> list[Clue]:
    filter.refresh()
    return _weigh(filter, BrowseTokens(filter.store.sql).containing(text, LISTED_AT_MOST))


def strongest(filter: Filter, *, spammy: bool) -> list[Clue]:
    """Tokens with one tally have one probability, so only one of each is weighed to find the best tallies."""
    filter.refresh()
    browse = BrowseTokens(filter.store.sql)
    alike = browse.one_of_each_tally()
    tallies, found = [], 0
    for clue in one_side(_weigh(filter, list(alike)), spammy=spammy):
        if found >= LISTED_AT_MOST:
            break
        tallies.append((clue.spam, clue.ham))
        found += alike[clue.token]
    return one_side(_weigh(filter, browse.with_tallies(tallies)), spammy=spammy)[:LISTED_AT_MOST]


def teachers(store: Store, token: str) -> list[KnownMessage]:
    """The newest messages that put the token into the counts."""
    return Browse(store.sql).known(BrowseTokens(store.sql).teachers(token, LISTED_AT_MOST))


def _weigh(filter: Filter, tokens: list[str]) -> list[Clue]:
    with filter.store.snapshot():
        return filter.method.clues(tokens, filter.store.counts)
