"""Named signals about the sender and the links: what spam has in common when all its names are new.

They are tokens like any other, so the person's own mail decides what each is worth.
"""

from collections.abc import Sequence

from mailsort.mail.hosts import site
from mailsort.mail.message import Link
from mailsort.mail.urls import destination
from mailsort.tokens.words import words

_NAME_FITS = "from:name fits the domain"
_UNUSUAL_ENDING = "from:unusual top-level domain"
_FEW_LINKS = "link:a few"
_MANY_LINKS = "link:a great many"
_REPEATED = "link:the same few, repeated"
_MANY_SITES = "link:to many sites"

SIGNALS = frozenset({_NAME_FITS, _UNUSUAL_ENDING, _FEW_LINKS, _MANY_LINKS, _REPEATED, _MANY_SITES})

# Beside those of countries, which have two letters. The last two are reserved for examples.
_USUAL_ENDINGS = frozenset({"com", "org", "net", "edu", "gov", "example", "test"})
_A_FEW_LINKS, _A_GREAT_MANY_LINKS = range(2, 8), 16
_FEW_TARGETS = 3
_LINKS_READ = 40
_LINK_CHARS = 1000


def sender_signals(field: str) -> list[str]:
    """From the value of From."""
    name, _, address = field.lower().rpartition("<")
    _, at, domain = address.strip("> ").rpartition("@")
    if not at:
        return []
    signals = []
    if any(len(word) > 2 and word in domain for word in words(name)):
        signals.append(_NAME_FITS)
    ending = domain.rpartition(".")[2]
    if len(ending) > 2 and ending.isalpha() and ending not in _USUAL_ENDINGS:
        signals.append(_UNUSUAL_ENDING)
    return signals


def link_signals(links: Sequence[Link]) -> list[str]:
    urls = [link.url[:_LINK_CHARS] for link in links[:_LINKS_READ] if link.url[:4].lower() == "http"]
    targets = set(urls)
    signals = []
    if len(urls) in _A_FEW_LINKS:
        signals.append(_FEW_LINKS)
    elif len(urls) >= _A_GREAT_MANY_LINKS:
        signals.append(_MANY_LINKS)
    if len(targets) <= _FEW_TARGETS <= len(urls):
        signals.append(_REPEATED)
    elif len(targets) > _FEW_TARGETS and len({site(destination(url)[0]) for url in targets}) > _FEW_TARGETS:
        signals.append(_MANY_SITES)
    return signals
