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
from mailsort.tokens.header import from_header, plain_subject
from mailsort.tokens.parts import dateless_words
from mailsort.tokens.signals import SIGNALS
from mailsort.tokens.tokenizer import tokenize

SOURCES = {
    "spamassassin": ("spamassassin",),
    "enron": ("enron-text",),
    "list": ("list", "list-spam"),
    "recent-lists": ("list-spam-recent",),
    "newsletters": ("newsletters",),
    "today": ("today",),
    "french": ("french",),
    "notices": ("notices",),
}
"""Each source's corpora."""

# Each source weighs 1 whatever its size, but for the only one that is a household's mail of today, and the
# one that is three texts in translation.
_WEIGHTS = {"today": 2, "notices": 0.3}
# These are mostly not in English. Their headers are invented, so they tell nothing of real senders.
_OTHER_LANGUAGES = ("french", "notices")
# These are a program's published templates, with one sender to a language and nothing private in them.
_TEMPLATES = "notices"
# One busy sender or campaign must not speak for a whole source.
_PER_SENDER = {Label.SPAM: 3, Label.HAM: 10}
_FOOTER_SHARE = 0.2
# A word is common if this many senders wrote it in lower case, and no name if they often did.
_SENDERS = 5
_LOWER_CASE_SHARE = 0.2
# A word that this many senders are called, and that is mostly written with a capital, is a name too.
_NAMESAKES = 2
_NAME_LOWER_CASE_SHARE = 0.6
# Spam is foreign unless half of its words are at home in English good mail. It is not counted: the corpora
# have little else in most languages, and the starter would take those languages themselves for spam.
_AT_HOME_SHARE = 0.002
_READ_CHARS = 4000
_ADDRESS = re.compile(r"[@/\\_=]|\w\.\w")

_HEADING = f"""\
# word, then how many of {MESSAGES} spam and of {MESSAGES} ham hold it. Made by mailsort.lab.starter.
# Counted in the SpamAssassin public corpus (the Apache SpamAssassin project), Enron-Spam (Metsis,
# Androutsopoulos and Paliouras), the public archives of the linux-nvdimm, linux-erofs and kasan-dev lists,
# the newsletters of The Markup's "Where's My Email" study (BSD licence), and mail from the foff-milter,
# archive-news and devise-i18n projects (MIT licence). See docs/figures/accuracy.md.
"""


class Sighted(NamedTuple):
    """The words and the named signals of one message."""

    sender: str
    sender_name: frozenset[str]
    words: frozenset[str]
    in_subject: frozenset[str]
    in_lower_case: frozenset[str]
    signals: frozenset[str]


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
            one = _sight(replace(message, text=text), sender)
            if name in _OTHER_LANGUAGES:
                one = one._replace(signals=frozenset(it for it in one.signals if not from_header(it)))
            heaps.setdefault((name, label), []).append(one)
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
        SIGNALS.intersection(tokenize(message)),
    )


def build(heaps: Heaps) -> str:
    """The text of the starter's file."""
    english = [
        one.words
        for (source, label), heap in heaps.items()
        if label is Label.HAM and source not in _OTHER_LANGUAGES
        for one in heap
    ]
    at_home = {word for word, n in _count(english).items() if n >= _AT_HOME_SHARE * len(english)}

    def is_foreign_spam(label: Label, one: Sighted) -> bool:
        return label is Label.SPAM and 2 * len(one.words & at_home) < len(one.words)

    foreign = [one.words for key, heap in heaps.items() for one in heap if is_foreign_spam(key[1], one)]
    heaps = {key: [one for one in heap if not is_foreign_spam(key[1], one)] for key, heap in heaps.items()}
    common = _common_words([one for heap in heaps.values() for one in heap])
    for one in heaps.get((_TEMPLATES, Label.HAM), ()):
        common.update(filter(str.isalpha, one.words))
    spam_shares, ham_shares = (_shares(heaps, label, common) for label in (Label.SPAM, Label.HAM))
    # Nor must a language pass for good mail: the words that its spam has too are made neutral.
    for word in _count(foreign).keys() - at_home:
        for token in ham_shares.keys() & {word, f"subject:{word}"}:
            spam_shares[token] = max(spam_shares.get(token, 0), ham_shares[token])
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
    weights = {key: _WEIGHTS.get(key[0], 1) for key, heap in heaps.items() if key[1] is label and heap}
    shares: dict[str, float] = {}
    for key, weight in sorted(weights.items()):
        heap = heaps[key]
        counts = _count(one.words & common | one.signals for one in heap)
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
