"""One HTML tag: its name, where it points, and what it does to the look of the text inside it."""

import re
from functools import lru_cache
from html import unescape
from typing import NamedTuple

from mailsort.mail.charsets import clean
from mailsort.mail.html.styles import (
    NEVER_SHOWN,
    Style,
    implied_declarations,
    inline_declarations,
    read_style,
    with_variables,
)

_NAME = re.compile(r"(/?)([a-zA-Z][^\s/>]*)", re.ASCII)
_ATTRIBUTE = re.compile(r"""([^\s/=]+)(?:\s*=\s*(?:"([^"]*)"?|'([^']*)'?|(\S*)))?""", re.ASCII)
_LONG_NUMBER = re.compile(r"&#0*(\d{1,8})\d*", re.ASCII)
# In a URL, "&copy=1" is a parameter and no copyright sign.
_WHOLE_ENTITY = re.compile(r"&(?:#\w+;?|\w+;)")
_TARGETS = {"a": "href", "area": "href", "img": "src", "iframe": "src", "form": "action"}
_STYLED_BY_NAME = NEVER_SHOWN | {"body", "font"}
_DECODED = ("style", "class", "id", "color")
_LONGEST_REMEMBERED = 400


class Tag(NamedTuple):
    name: str
    """Empty for a comment or a declaration."""
    closes: bool = False
    url: str = ""
    style: Style | None = None
    alt: str = ""
    source: str = ""
    """Of a start tag. That of `style` runs to the end of its sheet."""


class Names(NamedTuple):
    """What a selector can ask of a start tag."""

    attributes: dict[str, str]
    keys: frozenset[str]
    """Its name, `#id` and each `.class`."""


class Element:
    """A start tag in its place on the page, for selectors to match."""

    __slots__ = ("attributes", "keys", "number", "parent", "previous", "tag")

    def __init__(self, tag: Tag, names: Names, parent: "Element | None", previous: "Element | None") -> None:
        self.tag, self.parent, self.previous = tag, parent, previous
        self.number: int = previous.number + 1 if previous else 1
        self.attributes, self.keys = names


def read_tag(source: str) -> Tag:
    """`source` is what stands between the angle brackets."""
    return _remembered(source) if len(source) <= _LONGEST_REMEMBERED else _read(source)


def names_of(tag: Tag) -> Names:
    return (_remembered_names if len(tag.source) <= _LONGEST_REMEMBERED else _names)(tag.name, tag.source)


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
    if not styled and name not in _TARGETS:
        return Tag(name, False, "", None, "", source)
    attributes = attributes_of(source)
    url = _url(attributes.get(_TARGETS[name], "")) if name in _TARGETS else ""
    alt = " ".join(attributes.get("alt", "").split()) if name == "img" else ""
    style = None
    if alt or (styled and name != "img"):
        implied = tuple(implied_declarations(name, attributes).items())
        inline = attributes.get("style", "")
        short = len(source if implied else inline) <= _LONGEST_REMEMBERED
        style = (_remembered_style if short else _style)(implied, inline) if implied or inline else None
    return Tag(name, False, url, style, alt, source)


def attributes_of(source: str) -> dict[str, str]:
    """By their names in lower case."""
    attributes = {key.lower(): a or b or c for key, a, b, c in _ATTRIBUTE.findall(source)[:0:-1]}
    if "&" in source:
        attributes |= {key: decode_entities(attributes[key]) for key in _DECODED if key in attributes}
    return attributes


def _style(implied: tuple[tuple[str, str], ...], inline: str) -> Style | None:
    css = dict(implied) | inline_declarations(inline)
    return read_style(with_variables(css, {}) if "--" in inline else css)


def _names(name: str, source: str) -> Names:
    attributes = attributes_of(source)
    classes = ["." + word for word in attributes.get("class", "").lower().split()]
    return Names(attributes, frozenset([name, "#" + attributes.get("id", "").lower(), *classes]))


# Mail repeats its tags, within a message and from one to the next.
_remembered = lru_cache(maxsize=4096)(_read)
_remembered_style = lru_cache(maxsize=1024)(_style)
_remembered_names = lru_cache(maxsize=512)(_names)


def _url(url: str) -> str:
    if "&" in url:
        url = _WHOLE_ENTITY.sub(lambda entity: decode_entities(entity[0]), url)
    if not (url.isascii() and url.isprintable()):
        url = clean("".join(url.splitlines()).replace("\t", ""))
    url = url.strip()
    return "" if url[:5].lower().startswith(("#", "cid:", "data:")) else url
