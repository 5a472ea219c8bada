"""One HTML tag: its name, where it points, and what it does to the look of the text inside it."""

import re
from html import unescape
from typing import NamedTuple

from mailsort.mail.charsets import clean
from mailsort.mail.html.styles import (
    DECLARATIONS,
    NEVER_SHOWN,
    STYLES,
    Pairs,
    Style,
    implied_declarations,
)
from mailsort.mail.memo import TextMemo

_NAME = re.compile(r"(/?)([a-zA-Z][^\s/>]*)", re.ASCII)
_ATTRIBUTE = re.compile(r"""([^\s/=]+)(?:\s*=\s*(?:"([^"]*)"?|'([^']*)'?|(\S*)))?""", re.ASCII)
_HAS_ID = re.compile(r"id\s*=")
_LONG_NUMBER = re.compile(r"&#0*(\d{1,8})\d*", re.ASCII)
# In a URL, "&copy=1" is a parameter and no copyright sign.
_WHOLE_ENTITY = re.compile(r"&(?:#\w+;?|\w+;)")
_TARGETS = {"a": "href", "area": "href", "img": "src", "iframe": "src", "form": "action"}
_STYLED_BY_NAME = NEVER_SHOWN | {"body", "font"}
_DECODED = ("style", "class", "id", "color")


class Tag(NamedTuple):
    name: str
    """Empty for a comment or a declaration."""
    closes: bool = False
    url: str = ""
    style: Style | None = None
    alt: str = ""
    source: str = ""
    """Of a start tag. That of `style` runs to the end of its sheet."""
    keys: frozenset[str] = frozenset()
    """What a selector can name it by: its name, `#id` and each `.class`."""
    implied: Pairs = ()
    inline: Pairs = ()
    """`style` is made from these two. A style sheet's rules come between them."""


def decode_entities(text: str) -> str:
    text = text.replace("&nbsp;", " ")
    # Python refuses to convert a number with thousands of digits.
    return unescape(_LONG_NUMBER.sub(r"&#\1", text) if "&#" in text else text)


def _read(source: str) -> Tag:
    found = _NAME.match(source)
    if not found:
        return Tag("")
    name = found[2].lower()
    if found[1] or name in ("script", "title"):
        return Tag(name, closes=True)
    if name == "style":
        return Tag(name, closes=True, source=source)
    lower = source.lower()
    styled = (
        name in _STYLED_BY_NAME
        or "color" in lower
        or "style" in lower
        or "hidden" in lower
        or "background" in lower
    )
    if not (styled or name in _TARGETS or "class" in lower or _HAS_ID.search(lower)):
        return Tag(name, False, "", None, "", source, frozenset([name]))
    attributes = attributes_of(source)
    url = _url(attributes.get(_TARGETS[name], "")) if name in _TARGETS else ""
    alt = " ".join(attributes.get("alt", "").split()) if name == "img" else ""
    classes = ["." + word for word in attributes.get("class", "").lower().split()]
    keys = frozenset([name, "#" + attributes.get("id", "").lower(), *classes])
    if not (alt or (styled and name != "img")):
        return Tag(name, False, url, None, alt, source, keys)
    implied = tuple(implied_declarations(name, attributes).items())
    inline = DECLARATIONS[attributes["style"]] if "style" in attributes else ()
    return Tag(name, False, url, STYLES[implied + inline], alt, source, keys, implied, inline)


def attributes_of(source: str) -> dict[str, str]:
    """By their names in lower case."""
    attributes = {key.lower(): a or b or c for key, a, b, c in _ATTRIBUTE.findall(source)[:0:-1]}
    if "&" in source:
        attributes |= {key: decode_entities(attributes[key]) for key in _DECODED if key in attributes}
    return attributes


# Mail repeats its tags, within a message and from one to the next.
TAGS = TextMemo(_read, 1_000_000)
"""By what stands between the angle brackets."""


def _url(url: str) -> str:
    if "&" in url:
        url = _WHOLE_ENTITY.sub(lambda entity: decode_entities(entity[0]), url)
    if not (url.isascii() and url.isprintable()):
        url = clean("".join(url.splitlines()).replace("\t", ""))
    url = url.strip()
    return "" if url[:5].lower().startswith(("#", "cid:", "data:")) else url
