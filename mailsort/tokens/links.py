"""The tokens of a message's links."""

import re
from collections.abc import Iterable
from functools import lru_cache

from mailsort.mail.hosts import has_known_ending, same_site
from mailsort.mail.message import Link
from mailsort.mail.urls import destination
from mailsort.tokens.parts import dateless_words, domains, prefixed

_PATH_WORDS = 6
_LINK_CHARS = 1000
_SHOWN_URL = re.compile(r"[\s<(\[]*((?:https?://|www\.)[^\s<>()\[\],;!]+)", re.IGNORECASE)
_SHOWN_NAME = re.compile(r"[\w-]++(?:\.[\w-]++)++(?=/\S*$|$)")
_LIE = "link:shows another host"


def link_tokens(links: Iterable[Link]) -> list[str]:
    tokens = []
    for link in links:
        host, own = _target(link.url[:_LINK_CHARS])
        tokens += own
        if (
            "." in link.text
            and (shown := _shown_host(link.text[:_LINK_CHARS]))
            and not same_site(shown, host)
        ):
            tokens.append(_LIE)
    return tokens


def _shown_host(text: str) -> str:
    """The host that a reader takes the link to lead to. One that is cut short says nothing."""
    if url := _SHOWN_URL.match(text):
        cut_short = url[1].endswith(("...", "…")) and not destination(url[1])[1]
        return "" if cut_short else destination(url[1])[0]
    name = _SHOWN_NAME.match(text)
    return name[0] if name and has_known_ending(name[0]) else ""


# Footers and templates repeat their links from message to message.
@lru_cache(maxsize=1024)
def _target(url: str) -> tuple[str, list[str]]:
    host, path = destination(url)
    words = dateless_words(path)[:_PATH_WORDS]
    return host, domains(host, "link:") + prefixed("link:/", words)
