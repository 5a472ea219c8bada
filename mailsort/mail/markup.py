"""HTML as a reader sees it.

One pass over the tags, building no tree: an HTML5 tree builder needs quadratic time and memory for
markup that any sender can write.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from html import unescape

from mailsort.mail.charsets import clean
from mailsort.mail.message import Link
from mailsort.mail.styles import Look, restyle

# Once a branch has started it cannot fail, so nothing is scanned twice.
_MARKUP = re.compile(
    r"""<(?:
        (?=[sStT])((?i:script|style|title))(?=[\s/>]).*?(?:</(?i:\1)[^>]*>?|\Z)
      | (/?[a-zA-Z][^\s/>]*) ([^>=]*(?:=\s*(?:"[^"]*"?|'[^']*'?|[^\s>]*)[^>=]*)*) >?
      | !--(?:-?>|.*?(?:--!?>|\Z))
      | [!?/][^>]*>?
    )""",
    re.DOTALL | re.VERBOSE | re.ASCII,
)
_ATTRIBUTE = re.compile(r"""([^\s/=]+)(?:\s*=\s*(?:"([^"]*)|'([^']*)|(\S*))["']?)?""")
_TAG_NAME = re.compile(r"[a-z][a-z0-9:-]{0,19}")
_LONG_NUMBER = re.compile(r"&#0*(\d{1,8})\d*")
# In a URL, "&copy=1" is a parameter and no copyright sign.
_WHOLE_ENTITY = re.compile(r"&(?:#\w+;?|\w+;)")

_BLOCKS = frozenset(
    "address article aside blockquote br button caption center dd details div dl dt fieldset "  # noqa: SIM905
    "figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr legend li main marquee nav ol option p pre "
    "section select summary table td textarea th tr ul".split()
)
_EMPTY = frozenset({"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"})
_TARGETS = {"a": "href", "area": "href", "img": "src", "iframe": "src", "form": "action"}
# A start tag ends these open elements, unless one of the second kind has been opened since.
_IMPLIED_ENDS = {
    **dict.fromkeys(("td", "th"), (("td", "th"), ("table",))),
    **dict.fromkeys(("dd", "dt"), (("dd", "dt"), ("dl",))),
    **dict.fromkeys(("p", "div", "ul", "ol", "h1", "h2", "h3", "blockquote"), (("p",), ("table",))),
    "tr": (("td", "th", "tr"), ("table",)),
    "li": (("li",), ("ul", "ol", "table")),
    "a": (("a",), ("table",)),
}
_BREAK = "\0"


@dataclass(slots=True)
class Page:
    """What one part, or several together, shows and hides."""

    text: str = ""
    hidden_text: str = ""
    links: list[Link] = field(default_factory=list)
    tags: set[str] = field(default_factory=set)


def read_html(source: str) -> Page:
    reader = _Reader()
    pieces = iter(_MARKUP.split(source.replace(_BREAK, "")))
    reader.shown.append(_unescape(next(pieces)))
    for unshown, tag, attributes, text in zip(pieces, pieces, pieces, pieces, strict=True):
        if tag is None:
            reader.tags.add((unshown or "").lower())
        elif tag[0] == "/":
            reader.end(tag[1:].lower())
        else:
            reader.start(tag.lower(), attributes)
        if text:
            reader.sink.append(_unescape(text) if "&" in text else text)
    return reader.page()


class _Reader:
    def __init__(self) -> None:
        self.shown: list[str] = []
        self.hidden: list[str] = []
        self.sink = self.shown
        self.tags: set[str] = set()
        self.links: list[Link] = []
        self.anchor: tuple[str, int] | None = None
        """The open link's URL, and where in `shown` its text starts."""
        self.look = Look()
        self.open: list[tuple[str, Look]] = []
        """Each open element, with the look outside it."""
        self.depths: defaultdict[str, list[int]] = defaultdict(lambda: [-1])
        """Where each tag is in `open`, so that no end tag has to search."""
        self.looks: dict[tuple[Look, str, str], Look] = {}

    def start(self, tag: str, source: str) -> None:
        self.tags.add(tag)
        if tag in _IMPLIED_ENDS:
            self._end_implied(*_IMPLIED_ENDS[tag])
        if tag in _TARGETS:
            self._link(tag, _attributes(source).get(_TARGETS[tag], ""))
        if tag not in _EMPTY:
            self.depths[tag].append(len(self.open))
            self.open.append((tag, self.look))
            if source:
                key = (self.look, tag, source)
                look = self.looks.get(key)
                if look is None:
                    look = self.looks[key] = restyle(self.look, tag, _attributes(source))
                if look != self.look:
                    self._wear(look)
        if tag in _BLOCKS:
            (self.hidden if self.look.removed else self.shown).append(_BREAK)

    def end(self, tag: str) -> None:
        depth = self.depths[tag][-1]
        if tag in _BLOCKS and (depth >= 0 or tag in ("p", "br")):
            (self.hidden if self.look.removed else self.shown).append(_BREAK)
        if tag == "a":
            self._end_anchor()
        # An end tag does not reach out of the table that it is in.
        if depth >= 0 and depth >= self.depths["table"][-1]:
            self._close(depth)

    def page(self) -> Page:
        self._end_anchor()
        tags = set(filter(_TAG_NAME.fullmatch, self.tags))
        return Page(_lines(self.shown), _lines(self.hidden), self.links, tags)

    def _end_implied(self, ended: tuple[str, ...], fences: tuple[str, ...]) -> None:
        for tag in ended:
            depth = self.depths[tag][-1]
            if depth >= 0 and all(depth > self.depths[fence][-1] for fence in fences):
                self._close(depth)

    def _close(self, depth: int) -> None:
        outside = self.open[depth][1]
        while len(self.open) > depth:
            self.depths[self.open.pop()[0]].pop()
        if outside is not self.look:
            self._wear(outside)

    def _wear(self, look: Look) -> None:
        self.look = look
        sink = self.hidden if look.hidden else self.shown
        if sink is not self.sink:
            self.hidden.append(" ")
            self.sink = sink

    def _link(self, tag: str, url: str) -> None:
        url = clean("".join(url.strip().splitlines()).replace("\t", ""))
        if tag == "a":
            self._end_anchor()
        if not url or url[:5].lower().startswith(("#", "cid:", "data:")):
            return
        if tag == "a":
            self.anchor = (url, len(self.shown))
        else:
            self.links.append(Link(url))

    def _end_anchor(self) -> None:
        if self.anchor:
            url, start = self.anchor
            text = "".join(self.shown[start:]).replace(_BREAK, " ")
            self.links.append(Link(url, " ".join(clean(text).split())))
            self.anchor = None


def _attributes(source: str) -> dict[str, str]:
    found = {name.lower(): a or b or c for name, a, b, c in reversed(_ATTRIBUTE.findall(source))}
    if "&" not in source:
        return found
    return {
        name: _WHOLE_ENTITY.sub(lambda entity: _unescape(entity[0]), text) for name, text in found.items()
    }


def _unescape(text: str) -> str:
    text = text.replace("&nbsp;", " ")
    # Python refuses to convert a number with thousands of digits.
    return unescape(_LONG_NUMBER.sub(r"&#\1", text) if "&#" in text else text)


def _lines(pieces: list[str]) -> str:
    lines = (" ".join(clean(line).split()) for line in "".join(pieces).split(_BREAK) if line)
    return "\n".join(filter(None, lines))
