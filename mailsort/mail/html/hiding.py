"""Which stretches of an HTML page a reader cannot see."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from mailsort.mail.html.colours import UNKNOWN
from mailsort.mail.html.styles import Look, Style, inline_declarations, may_hide, read_style
from mailsort.mail.html.tags import Element, Tag, read_tag

_EMPTY = frozenset({"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"})
# Wherever these tags stand, they speak for the whole page.
_ROOTS = ("html", "body")
_NO_ELEMENT = frozenset({"", "head", *_ROOTS})
# A start tag ends these open elements, unless the element named second has been opened since.
_IMPLIED_ENDS = {
    **dict.fromkeys(("td", "th"), (("td", "th"), "table")),
    **dict.fromkeys(("dd", "dt"), (("dd", "dt"), "dl")),
    **dict.fromkeys(("p", "div", "ul", "ol", "h1", "h2", "h3", "blockquote"), (("p",), "table")),
    "tr": (("td", "th", "tr"), "table"),
    "li": (("li",), "ul"),
    "a": (("a",), "table"),
}
# Escapes and comments disguise a declaration, and the others hide only together with one from elsewhere.
_NOT_PLAINLY_HARMLESS = re.compile(r"\\|/\*|overflow|position|var\(", re.IGNORECASE)
_LINK_STYLE = Style(colour=UNKNOWN)

Hidden = dict[int, Look]
"""By the place of a tag, the look of the hidden text that follows it. A hidden picture is at ~place."""


def find_hidden(tags: Sequence[Tag], distinct: Collection[Tag], cuts: list[str]) -> Hidden:
    """What neither a desktop nor a phone shows."""
    inline = [tag.style for tag in distinct if tag.style and (tag.alt or tag.name not in _EMPTY)]
    roots = [_root(name, distinct) for name in _ROOTS]
    sheets = [tag.source for tag in distinct if tag.name == "style" and tag.source]
    if sheets and _may_matter(sheets, inline):
        from mailsort.mail.html.selectors import TooMuchWorkError
        from mailsort.mail.html.sheets import cascades, read_sheets  # slow to import

        try:
            if rules := read_sheets(sheets):
                first, *others = cascades(rules)
                hidden = _walk(tags, roots, first.style_of)
                for cascade in others if hidden else ():
                    there = _walk(tags, roots, cascade.style_of)
                    hidden = {place: look for place, look in hidden.items() if place in there}
                return hidden
        except TooMuchWorkError:
            cuts.append("the style sheets were too involved to apply")
    return _walk(tags, roots, None) if may_hide(inline) else {}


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
    tags: Sequence[Tag], roots: Sequence[Tag], cascade: Callable[[Element], Style | None] | None
) -> Hidden:
    look, parent, previous = Look(), None, None
    for root in roots:
        parent = Element(root, parent, None)
        look = look.styled((cascade(parent) if cascade else root.style) or Style())
    hides = look.hides
    found: Hidden = {}
    stack: list[tuple[str, Look, bool, Element | None]] = []  # each open element, with the state outside it
    depths: defaultdict[str, list[int]] = defaultdict(lambda: [-1])  # so that no end tag has to search
    tables = depths["table"]
    looks: dict[tuple[Look, Style | None, bool], tuple[Look, bool]] = {}
    for place, tag in enumerate(tags):
        name, closes, url, style, alt, _ = tag
        keep = len(stack)
        if closes:
            # An end tag does not reach out of the table that it is in.
            if 0 <= depths[name][-1] >= tables[-1]:
                keep = depths[name][-1]
        elif name in _IMPLIED_ENDS:
            ended, fence = _IMPLIED_ENDS[name]
            for other in ended:
                if depths[fence][-1] < depths[other][-1] < keep:
                    keep = depths[other][-1]
        while len(stack) > keep:
            previous = parent
            closed, look, hides, parent = stack.pop()
            depths[closed].pop()
        if not closes and name not in _NO_ELEMENT:
            element = None
            if cascade:
                previous = element = Element(tag, parent, previous)
                style = cascade(element)
            if name not in _EMPTY:
                depths[name].append(keep)
                stack.append((name, look, hides, parent))
                parent, previous = element, None
                if style or url:
                    if (key := (look, style, name == "a")) not in looks:
                        inner = (look.styled(_LINK_STYLE) if name == "a" else look).styled(style or Style())
                        looks[key] = inner, inner.hides
                    look, hides = looks[key]
            elif alt and ((picture := look.styled(style or Style())).removed or picture.invisible):
                found[~place] = picture
        if hides:
            found[place] = look
    return found
