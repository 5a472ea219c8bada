"""Which element each tag opens, and which element it stands in. It takes linear time, whatever the markup."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from mailsort.mail.html.tags import Tag

EMPTY = frozenset({"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"})
ROOTS = ("html", "body")
"""Wherever these tags stand, they speak for the whole page."""
NONE = -1
"""In place of an element's number."""

_NO_ELEMENT = frozenset({"", "head", *ROOTS})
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


class Tree:
    """Elements are numbered in the order of their start tags, so a parent comes before its children."""

    def __init__(self, roots: Sequence[Tag], tags: Sequence[Tag]) -> None:
        elements, parents = list(roots), list(range(NONE, len(roots) - 1))
        current = len(roots) - 1
        around: list[int] = []
        pictures: dict[int, int] = {}
        # The open elements of each name, so that no end tag has to search.
        opened: defaultdict[str, list[int]] = defaultdict(lambda: [NONE])
        tables = opened["table"]
        for tag in tags:
            name, ends = tag.name, current + 1
            if tag.closes:
                # An end tag does not reach out of the table that it is in.
                if NONE < (last := opened[name][-1]) >= tables[-1]:
                    ends = last
            elif name in _IMPLIED_ENDS:
                names, fence = _IMPLIED_ENDS[name]
                for other in names:
                    if opened[fence][-1] < (last := opened[other][-1]) < ends:
                        ends = last
            while current >= ends:
                opened[elements[current].name].pop()
                current = parents[current]
            if not (tag.closes or name in _NO_ELEMENT):
                number = len(elements)
                elements.append(tag)
                parents.append(current)
                if name not in EMPTY:
                    opened[name].append(current := number)
                elif tag.alt:
                    pictures[len(around)] = number
            around.append(current)

        self.elements = elements
        """The start tag of each."""
        self.parents = parents
        self.around = around
        """By the place of a tag, the element that holds the text after it."""
        self.pictures = pictures
        """By the place of a picture that has a description, its element."""

    @cached_property
    def previous(self) -> list[int]:
        """The sibling before each element."""
        last_child: dict[int, int] = {}
        previous = []
        for number, parent in enumerate(self.parents):
            previous.append(last_child.get(parent, NONE))
            last_child[parent] = number
        return previous

    @cached_property
    def positions(self) -> list[int]:
        """Of each element among its siblings, from 1."""
        positions: list[int] = []
        for before in self.previous:
            positions.append(1 if before == NONE else positions[before] + 1)
        return positions
