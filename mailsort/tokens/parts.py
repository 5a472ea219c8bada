"""What the tokens of the header and of the body are made of."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import filterfalse, islice, pairwise

from mailsort.mail.memo import Memo
from mailsort.tokens.words import words

# A date tells when a message came and not what it is: old ham and new spam would make this month spammy.
_DATE_NAMES = """january february march april may june july august september october november december
    jan feb mar apr jun jul aug sep sept oct nov dec
    monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun"""
_DATE_WORDS = frozenset(
    [
        *_DATE_NAMES.split(),
        *(f"{number:{width}}" for number in range(60) for width in ("", "02")),
        *(f"{day}{ending}" for day in range(1, 32) for ending in ("st", "nd", "rd", "th")),
        *map(str, range(1970, 2100)),
    ]
)
_HOST = re.compile(r"[\w-]++(?:\.[\w-]++)++")
_MAX_LABELS = 4


def dateless_words(text: str) -> list[str]:
    """The words, without those that dates and times are made of."""
    return list(filterfalse(_DATE_WORDS.__contains__, words(text)))


def first_words(text: str, count: int) -> list[str]:
    """Reads a long text to its end only if its start holds too few words."""
    enough = 8 * count
    found = list(islice(filterfalse(_DATE_WORDS.__contains__, words(text[:enough])), count + 1))
    if len(text) > enough and len(found) <= count:
        found = dateless_words(text)
    del found[count:]
    return found


def with_pairs(items: Sequence[str], origin: str = "") -> list[str]:
    """Each item and then each pair of neighbours, all with `origin` before them."""
    singles = prefixed(origin, items) if origin else items
    return [*singles, *map(" ".join, zip(singles, items[1:], strict=False))]


def pairs(items: Iterable[str]) -> Iterable[str]:
    return map(" ".join, pairwise(items))


def prefixed(origin: str, items: Iterable[str]) -> list[str]:
    return [origin + item for item in items]


def recurring(origin: str, size: int) -> tuple[Callable[[str], str], Callable[[tuple[str, str]], str]]:
    """Makers of the token of an item and of a pair, for items so few that looking it up is faster."""
    single: Memo[str, str] = Memo(origin.__add__, size)
    pair: Memo[tuple[str, str], str] = Memo(lambda items: origin + " ".join(items), size)
    return single.__getitem__, pair.__getitem__


@lru_cache(maxsize=1024)
def domains(text: str, origin: str = "") -> list[str]:
    """The host name that starts the text, and each domain above it: a.example.org, example.org, org."""
    found = _HOST.match(text)
    labels = found[0].lower().split(".")[-_MAX_LABELS:] if found else []
    return [origin + ".".join(labels[start:]) for start in range(len(labels))]
