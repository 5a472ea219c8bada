"""Which stretches of an HTML page a reader cannot see."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence

from mailsort.mail.html.colours import UNKNOWN
from mailsort.mail.html.styles import Look, Style, inline_declarations, may_hide, read_style
from mailsort.mail.html.tags import Element, Names, Tag, names_of, read_tag

_EMPTY = frozenset({"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"})
# Wherever these tags stand, they speak for the whole page.
_ROOTS = ("html", "body")
_PAGE_WIDE = frozenset({"style", *_ROOTS})
_NO_ELEMENT = frozenset({"", "head", *_ROOTS})
_END_A_PARAGRAPH = (
    "p div ul ol dl h1 h2 h3 h4 h5 h6 blockquote center table hr pre form section article header footer"
)
# A start tag ends these open elements, unless the element named second has been opened since.
_IMPLIED_ENDS = {
    **dict.fromkeys(("td", "th"), (("td", "th"), "table")),
    **dict.fromkeys(("dd", "dt"), (("dd", "dt"), "dl")),
    **dict.fromkeys(_END_A_PARAGRAPH.split(), (("p",), "table")),
    "tr": (("td", "th", "tr"), "table"),
    "li": (("li",), "ul"),
    "a": (("a",), "table"),
}
# Escapes and comments disguise a declaration, and the others hide only together with one from elsewhere.
_NOT_PLAINLY_HARMLESS = re.compile(r"\\|/\*|overflow|position|var\(", re.IGNORECASE)
_LINK_STYLE = Style(colour=UNKNOWN)

_Cascade = Callable[[Element], Style | None]
Hidden = dict[int, Look]
"""By the place of a tag, the look of the hidden text that follows it. A hidden picture is at ~place."""


def find_hidden(tags: Sequence[Tag], distinct: Collection[Tag], cuts: list[str]) -> Hidden:
    """What neither a desktop nor a phone shows."""
    inline = [tag.style for tag in distinct if tag.style and (tag.alt or tag.name not in _EMPTY)]
    page_wide = [tag for tag in distinct if tag.name in _PAGE_WIDE and tag.source]
    roots = [_root(name, page_wide) for name in _ROOTS]
    sheets = [tag.source for tag in page_wide if tag.name == "style"]
    if sheets and _may_matter(sheets, inline):
        from mailsort.mail.html.selectors import TooMuchWorkError
        from mailsort.mail.html.sheets import cascades, read_sheets  # slow to import

        try:
            if rules := read_sheets(sheets):
                names = {tag.source: names_of(tag) for tag in (*distinct, *roots) if not tag.closes}
                first, *others = cascades(rules, set().union(*(keys for _, keys in names.values())))
                hidden, elements = _walk(tags, roots, first.style_of, names)
                for cascade in others:
                    there = _Looks(cascade.style_of)
                    hidden = {at: look for at, look in hidden.items() if there.hides(elements[at], at < 0)}
                return hidden
        except TooMuchWorkError:
            cuts.append("the style sheets were too involved to apply")
    return _walk(tags, roots, None, {})[0] if may_hide(inline) else {}


class _Looks:
    """On a further screen only what the first hides is in question, so only its looks are worked out."""

    def __init__(self, cascade: _Cascade) -> None:
        self._cascade = cascade
        self._known: dict[Element | None, Look] = {None: Look()}

    def hides(self, element: Element | None, is_picture: bool) -> bool:
        unknown = []
        while element and element not in self._known:
            unknown.append(element)
            element = element.parent
        look = self._known[element]
        for inner in reversed(unknown):
            if (style := self._cascade(inner)) or inner.tag.url:
                look = _inside(look, style, inner.tag.name)
            self._known[inner] = look
        return (look.removed or look.invisible) if is_picture else look.hides


def _inside(outside: Look, style: Style | None, name: str) -> Look:
    look = outside.styled(_LINK_STYLE) if name == "a" else outside
    return look.styled(style) if style else look


def _may_matter(sheets: Sequence[str], inline: Sequence[Style]) -> bool:
    """False if nothing could be hidden whatever their selectors match, which spares parsing most sheets."""
    if may_hide(inline) or any(map(_NOT_PLAINLY_HARMLESS.search, sheets)):
        return True
    blocks = {block for sheet in sheets for block in re.split("[{}]", sheet) if ":" in block}
    return may_hide([*inline, *filter(None, (read_style(inline_declarations(block)) for block in blocks))])


def _root(name: str, distinct: Collection[Tag]) -> Tag:
    written = (tag.source[len(name) :] for tag in distinct if tag.name == name and not tag.closes)
    return read_tag(name + " ".join(written))


def _walk(
    tags: Sequence[Tag], roots: Sequence[Tag], cascade: _Cascade | None, names: Mapping[str, Names]
) -> tuple[Hidden, dict[int, Element | None]]:
    """With a cascade, it also gives the element at each hidden place."""
    look, parent, previous = Look(), None, None
    for root in roots:
        style = root.style
        if cascade:
            parent = Element(root, names[root.source], parent, None)
            style = cascade(parent)
        look = _inside(look, style, root.name)
    hides = look.hides
    found: Hidden = {}
    elements: dict[int, Element | None] = {}
    stack: list[tuple[str, Look, bool, Element | None]] = []  # each open element, with the state outside it
    depths: defaultdict[str, list[int]] = defaultdict(lambda: [-1])  # so that no end tag has to search
    tables = depths["table"]
    looks: dict[tuple[Look, Style | None, bool], tuple[Look, bool]] = {}
    for place, tag in enumerate(tags):
        name, closes, url, style, alt, source = tag
        keep = size = len(stack)
        if closes:
            # An end tag does not reach out of the table that it is in.
            if 0 <= (depth := depths[name][-1]) >= tables[-1]:
                keep = depth
        elif name in _IMPLIED_ENDS:
            ended, fence = _IMPLIED_ENDS[name]
            for other in ended:
                if 0 <= (depth := depths[other][-1]) < keep and depths[fence][-1] < depth:
                    keep = depth
        while size > keep:
            size -= 1
            previous = parent
            closed, look, hides, parent = stack.pop()
            depths[closed].pop()
        if not closes and name not in _NO_ELEMENT:
            element = None
            if cascade:
                previous = element = Element(tag, names[source], parent, previous)
                style = cascade(element)
            if name not in _EMPTY:
                depths[name].append(keep)
                stack.append((name, look, hides, parent))
                parent, previous = element, None
                if style or url:
                    if not (known := looks.get(key := (look, style, name == "a"))):
                        inner = _inside(look, style, name)
                        known = looks[key] = inner, inner.hides
                    look, hides = known
            elif alt and ((picture := _inside(look, style, name)).removed or picture.invisible):
                found[~place], elements[~place] = picture, element
        if hides:
            found[place], elements[place] = look, parent
    return found, elements
