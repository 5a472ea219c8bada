"""Building the starter's word counts from public corpora."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mailsort.lab.corpus import from_index
from mailsort.learning.starter import MESSAGES
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.terms import Label
from mailsort.tokens.body import Wording
from mailsort.tokens.header import plain_subject
from mailsort.tokens.parts import dateless_words

SOURCES = {
    "spamassassin": ("spamassassin",),
    "enron": ("enron-text",),
    "list": ("list", "list-spam"),
    "newsletters": ("newsletters",),
}
"""Each source's corpora."""

# Each source weighs 1 within its kind, whatever its size, but for the only recent spam.
_WEIGHTS = {("list", Label.SPAM): 2}
# One busy sender or campaign must not speak for a whole source.
_PER_SENDER = {Label.SPAM: 3, Label.HAM: 10}
_FOOTER_SHARE = 0.2
# A word is common if this many senders wrote it in lower case, and no name if they often did.
_SENDERS = 5
_LOWER_CASE_SHARE = 0.2
# A word that this many senders are called, and that is mostly written with a capital, is a name too.
_NAMESAKES = 2
_NAME_LOWER_CASE_SHARE = 0.6
# Mail is left out unless half of its words are at home in good mail. Otherwise, as the corpora have only
# spam in most languages, the starter would take those languages themselves for spam.
_AT_HOME_SHARE = 0.002
_READ_CHARS = 4000
_ADDRESS = re.compile(r"[@/\\_=]|\w\.\w")

_HEADING = f"""\
# word, then how many of {MESSAGES} spam and of {MESSAGES} ham hold it. Made by mailsort.lab.starter.
# Counted in the SpamAssassin public corpus (the Apache SpamAssassin project), Enron-Spam (Metsis,
# Androutsopoulos and Paliouras), the public archive of the linux-nvdimm list, and the newsletters of
# The Markup's "Where's My Email" study (BSD licence). See docs/starter.md.
"""


class Sighted(NamedTuple):
    """The words of one message."""

    sender: str
    sender_name: frozenset[str]
    words: frozenset[str]
    in_subject: frozenset[str]
    in_lower_case: frozenset[str]


Corpora = Mapping[str, Sequence[tuple[Label, Message]]]
Heaps = Mapping[tuple[str, Label], Sequence[Sighted]]
"""The mail of each source and kind."""


def read_source(name: str, mail: Sequence[tuple[Label, Message]]) -> Heaps:
    lines = Counter(line for _, message in mail for line in set(message.text.splitlines()))
    footer = {line for line, count in lines.items() if count > max(_FOOTER_SHARE * len(mail), _SENDERS)}
    heaps: dict[tuple[str, Label], list[Sighted]] = {}
    sent: Counter[tuple[Label, str]] = Counter()
    for label, message in mail:
        sender = message.sender_address or message.subject
        sent[label, sender] += 1
        if sent[label, sender] <= _PER_SENDER[label]:
            text = "\n".join(line for line in message.text.splitlines() if line not in footer)
            heaps.setdefault((name, label), []).append(_sight(replace(message, text=text), sender))
    return heaps


def _sight(message: Message, sender: str) -> Sighted:
    words = frozenset(Wording.of(message).vocabulary)
    written = f"{message.subject} {message.text[:_READ_CHARS]}".split()
    plain = " ".join(word for word in written if word.islower() and not _ADDRESS.search(word))
    return Sighted(
        sender,
        frozenset(dateless_words(message.sender.partition("<")[0])),
        words,
        frozenset(dateless_words(plain_subject(message.subject))),
        words.intersection(dateless_words(plain)),
    )


def build(heaps: Heaps) -> str:
    """The text of the starter's file."""
    ham = [one for (_, label), heap in heaps.items() if label is Label.HAM for one in heap]
    at_home = {word for word, n in _count(one.words for one in ham).items() if n >= _AT_HOME_SHARE * len(ham)}
    heaps = {
        key: [one for one in heap if 2 * len(one.words & at_home) >= len(one.words)]
        for key, heap in heaps.items()
    }
    common = _common_words([one for heap in heaps.values() for one in heap])
    spam_shares, ham_shares = (_shares(heaps, label, common) for label in (Label.SPAM, Label.HAM))
    rows = [
        (token, round(MESSAGES * spam_shares.get(token, 0)), round(MESSAGES * ham_shares.get(token, 0)))
        for token in sorted({*spam_shares, *ham_shares})
    ]
    return _HEADING + "".join(f"{token}\t{spam}\t{ham}\n" for token, spam, ham in rows if spam + ham)


def _common_words(mail: Sequence[Sighted]) -> set[str]:
    held, lower = _count(one.words for one in mail), _count(one.in_lower_case for one in mail)
    writers = Counter(word for word, _ in {(word, one.sender) for one in mail for word in one.in_lower_case})
    called = Counter(word for word, _ in {(word, one.sender) for one in mail for word in one.sender_name})
    return {
        word
        for word, senders in writers.items()
        if senders >= _SENDERS
        and word.isalpha()
        and lower[word]
        >= held[word] * (_NAME_LOWER_CASE_SHARE if _is_name(called[word], held[word]) else _LOWER_CASE_SHARE)
    }


def _is_name(namesakes: int, messages: int) -> bool:
    return namesakes >= max(_NAMESAKES, messages / 50)


def _shares(heaps: Heaps, label: Label, common: set[str]) -> dict[str, float]:
    weights = {key: _WEIGHTS.get(key, 1) for key, heap in heaps.items() if key[1] is label and heap}
    shares: dict[str, float] = {}
    for key, weight in sorted(weights.items()):
        heap = heaps[key]
        counts = _count(one.words & common for one in heap)
        counts.update(f"subject:{word}" for one in heap for word in one.in_subject & common)
        for token, count in counts.items():
            shares[token] = shares.get(token, 0) + count / len(heap) * weight / sum(weights.values())
    return shares


def _count(sets: Iterable[frozenset[str]]) -> Counter[str]:
    return Counter(word for words in sets for word in words)


def read_corpora(folder: Path) -> Corpora:
    names = [name for corpora in SOURCES.values() for name in corpora]
    return {
        name: [(label, parse(raw)) for label, raw in from_index(folder / name / "index")] for name in names
    }


def read_sources(corpora: Corpora) -> Heaps:
    heaps: dict[tuple[str, Label], Sequence[Sighted]] = {}
    for source, names in SOURCES.items():
        heaps.update(read_source(source, [one for name in names for one in corpora[name]]))
    return heaps
