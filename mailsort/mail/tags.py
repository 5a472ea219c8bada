"""One HTML tag: its name, where it points, and what it does to the look of the text inside it."""

import re
from functools import lru_cache
from html import unescape
from typing import NamedTuple

from mailsort.mail.charsets import clean
from mailsort.mail.styles import Style, read_style

_NAME = re.compile(r"(/?)([a-zA-Z][^\s/>]*)", re.ASCII)
_ATTRIBUTE = re.compile(r"""([^\s/=]+)(?:\s*=\s*(?:"([^"]*)"?|'([^']*)'?|(\S*)))?""", re.ASCII)
_LONG_NUMBER = re.compile(r"&#0*(\d{1,8})\d*", re.ASCII)
# In a URL, "&copy=1" is a parameter and no copyright sign.
_WHOLE_ENTITY = re.compile(r"&(?:#\w+;?|\w+;)")
_TARGETS = {"a": "href", "area": "href", "img": "src", "iframe": "src", "form": "action"}
_LONGEST_REMEMBERED = 400


class Tag(NamedTuple):
    name: str
    """Empty for a comment or a declaration."""
    closes: bool = False
    url: str = ""
    style: Style | None = None


def read_tag(source: str) -> Tag:
    """`source` is what stands between the angle brackets."""
    return _remembered(source) if len(source) <= _LONGEST_REMEMBERED else _read(source)


def decode_entities(text: str) -> str:
    text = text.replace("&nbsp;", " ")
    # Python refuses to convert a number with thousands of digits.
    return unescape(_LONG_NUMBER.sub(r"&#\1", text) if "&#" in text else text)


def _read(source: str) -> Tag:
    found = _NAME.match(source)
    if not found:
        return Tag("")
    name = found[2].lower()
    if found[1] or name in ("script", "style", "title"):
        return Tag(name, closes=True)
    lowered = source.lower()
    styled = name == "body" or any(map(lowered.__contains__, ("color", "style", "hidden", "background")))
    if not styled and name not in _TARGETS:
        return Tag(name)
    attributes = {
        key.lower(): a or b or c for key, a, b, c in reversed(_ATTRIBUTE.findall(source, found.end()))
    }
    if "&" in attributes.get("style", ""):
        attributes["style"] = decode_entities(attributes["style"])
    url = _url(attributes.get(_TARGETS[name], "")) if name in _TARGETS else ""
    return Tag(name, False, url, read_style(name, attributes) if styled else None)


# Mail repeats its tags, within a message and from one to the next.
_remembered = lru_cache(maxsize=4096)(_read)


def _url(url: str) -> str:
    if "&" in url:
        url = _WHOLE_ENTITY.sub(lambda entity: decode_entities(entity[0]), url)
    if not (url.isascii() and url.isprintable()):
        url = clean("".join(url.splitlines()).replace("\t", ""))
    url = url.strip()
    return "" if url[:5].lower().startswith(("#", "cid:", "data:")) else url
