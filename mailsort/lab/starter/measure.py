"""How a new account fares with a starter that was built without the sources of its mail."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from mailsort.lab.starter.build import SOURCES, Corpora, Heaps, build
from mailsort.learning.filter import Filter
from mailsort.learning.starter import parse_counts
from mailsort.mail.message import Message
from mailsort.routing.router import Router
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Label, Source, Verdict

# The corpora that an account's ham and its spam come from.
ACCOUNTS = {
    "recent": (("list", "newsletters"), ("list-spam",)),
    "list": (("list",), ("list",)),
    "spamassassin": (("spamassassin",), ("spamassassin",)),
    "enron": (("enron-text",), ("enron-text",)),
}
SPAM_LABELS = (0, 20)
_HISTORY = 300
_TRIED = 150


class AccountFigures(NamedTuple):
    """Where an account's next mail goes, in percent, once it has this many spam labels."""

    account: str
    spam_labels: int
    spam_in_inbox: float
    spam_in_spam: float
    ham_unsure: float
    ham_in_spam: float


def measure(corpora: Corpora, heaps: Heaps, seed: int = 0) -> Iterator[AccountFigures]:
    for account, (ham_from, spam_from) in ACCOUNTS.items():
        left_out = {source for source, names in SOURCES.items() if {*names} & {*ham_from, *spam_from}}
        words = build({key: heap for key, heap in heaps.items() if key[0] not in left_out})
        ham = _draw(corpora, ham_from, Label.HAM, _HISTORY + _TRIED, seed)
        spam = _draw(corpora, spam_from, Label.SPAM, SPAM_LABELS[-1] + _TRIED, seed)
        with Store.scratch() as store:
            filter = Filter(
                store, Settings(path=Path(), database=Path()), cache(partial(parse_counts, words))
            )
            for message in ham[_TRIED:]:
                filter.teacher.learn(message, Label.HAM, Source.FIRST_RUN)
            for labels in SPAM_LABELS:
                for message in spam[_TRIED + store.ledger.sizes()[0] : _TRIED + labels]:
                    filter.teacher.learn(message, Label.SPAM, Source.DRAGGED)
                yield AccountFigures(account, labels, *_shares(Router(filter), ham[:_TRIED], spam[:_TRIED]))


def _draw(corpora: Corpora, names: Sequence[str], label: Label, size: int, seed: int) -> list[Message]:
    """As much from each corpus, shuffled."""
    chance = random.Random(seed)
    pools = ([message for has, message in corpora[name] if has is label] for name in names)
    drawn = [message for pool in pools for message in chance.sample(pool, size // len(names))]
    return chance.sample(drawn, len(drawn))


def _shares(
    router: Router, ham: Sequence[Message], spam: Sequence[Message]
) -> tuple[float, float, float, float]:
    of_ham, of_spam = (Counter(router.decide(one).treated.verdict for one in mail) for mail in (ham, spam))
    return (
        100 * of_spam[Verdict.HAM] / len(spam),
        100 * of_spam[Verdict.SPAM] / len(spam),
        100 * of_ham[Verdict.UNSURE] / len(ham),
        100 * of_ham[Verdict.SPAM] / len(ham),
    )
