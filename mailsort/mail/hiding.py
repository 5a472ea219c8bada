"""Which stretches of an HTML page a reader cannot see."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from mailsort.mail.styles import Style
from mailsort.mail.tags import Tag

_EMPTY = frozenset({"", "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"})
# A start tag ends these open elements, unless the element named second has been opened since.
_IMPLIED_ENDS = {
    **dict.fromkeys(("td", "th"), (("td", "th"), "table")),
    **dict.fromkeys(("dd", "dt"), (("dd", "dt"), "dl")),
    **dict.fromkeys(("p", "div", "ul", "ol", "h1", "h2", "h3", "blockquote"), (("p",), "table")),
    "tr": (("td", "th", "tr"), "table"),
    "li": (("li",), "ul"),
    "a": (("a",), "table"),
}
_LINK_COLOUR = Style(colour="")


def may_hide(tags: Iterable[Tag]) -> bool:
    """False if no nesting of these tags could hide anything, which spares most pages `hidden_after`."""
    styles = {tag.style for tag in tags if tag.style and tag.name not in _EMPTY}
    colours = {style.colour for style in styles if style.colour}
    return any(style.background in colours or style.hides for style in styles)


def hidden_after(tags: Iterable[Tag]) -> Iterator[tuple[int, bool]]:
    """The place of each tag that hidden text follows, and whether that text takes up no room at all."""
    style, hidden = Style(), False
    stack: list[tuple[str, Style, bool]] = []  # each open element, with the state outside it
    depths: defaultdict[str, list[int]] = defaultdict(lambda: [-1])  # so that no end tag has to search
    tables = depths["table"]
    for place, (name, closes, _, own_style) in enumerate(tags):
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
            closed, style, hidden = stack.pop()
            depths[closed].pop()
        if not closes and name not in _EMPTY:
            depths[name].append(keep)
            stack.append((name, style, hidden))
            if name == "a" and style.colour:
                style = _LINK_COLOUR.inside(style)
                hidden = style.hides
            if own_style:
                style = own_style.inside(style)
                hidden = style.hides
        if hidden:
            yield place, style.removed
