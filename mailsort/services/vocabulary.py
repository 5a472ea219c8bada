"""What the model knows about tokens."""

from collections.abc import Iterable

from mailsort.learning.model import Model
from mailsort.scoring.method import Clue
from mailsort.store.messages import KnownMessage
from mailsort.store.store import Store

LISTED_AT_MOST = 200


def one_side(clues: Iterable[Clue], *, spammy: bool) -> list[Clue]:
    """The spammy or the hammy ones of the clues that are used, strongest first."""
    return sorted((clue for clue in clues if clue.used and (clue.probability > 0.5) == spammy), key=_rank)


def look_up(model: Model, text: str) -> list[Clue]:
    model.refresh()
    with model.store.snapshot():
        return _each_alone(model, model.store.vocabulary.containing(text, LISTED_AT_MOST))


def strongest(model: Model, *, spammy: bool) -> list[Clue]:
    """Tokens with one tally have one probability, so one of each is weighed to find the best tallies."""
    model.refresh()
    browse, counts = model.store.vocabulary, model.store.counts
    with model.store.snapshot():
        alike = browse.one_of_each_tally()
        tallies, found = [], 0
        for clue in one_side(model.method.clues(list(alike), counts), spammy=spammy):
            if found >= LISTED_AT_MOST:
                break
            tallies.append((clue.spam, clue.ham))
            found += alike[clue.token]
        best = sorted(model.method.clues(browse.with_tallies(tallies), counts), key=_rank)[:LISTED_AT_MOST]
        return one_side(_each_alone(model, (clue.token for clue in best)), spammy=spammy)


def teachers(store: Store, token: str) -> list[KnownMessage]:
    """The newest messages that put the token into the counts."""
    return store.browse.known(store.vocabulary.teachers(token, LISTED_AT_MOST))


def _each_alone(model: Model, tokens: Iterable[str]) -> list[Clue]:
    """Weighed together, as if they were one message, they would crowd each other out of use."""
    return [clue for token in tokens for clue in model.method.clues([token], model.store.counts)]


def _rank(clue: Clue) -> tuple[float, int, str]:
    return -abs(clue.probability - 0.5), -clue.spam - clue.ham, clue.token
