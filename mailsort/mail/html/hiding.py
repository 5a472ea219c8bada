"""Which stretches of an HTML page a reader cannot see.

No layout is done and no remote sheet is fetched. So text counts as seen if it lies under another box or on a
picture, or if only some clients hide it. A clipped box counts as hidden even where a browser would show it.
"""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from mailsort.mail.html.colours import UNKNOWN
from mailsort.mail.html.styles import Look, Style, may_hide
from mailsort.mail.html.tags import TAGS, Tag
from mailsort.mail.html.tree import EMPTY, NONE, ROOTS, Tree
from mailsort.mail.limits import SelectorBudget, TooMuchWorkError

if TYPE_CHECKING:
    from mailsort.mail.html.sheets import Cascade

_PAGE_WIDE = frozenset({"style", *ROOTS})
_LINK_STYLE = Style(colour=UNKNOWN)
_AT_FIRST = Look()

Hidden = dict[int, Look]
"""By the place of a tag, the look of the hidden text that follows it. A hidden picture is at ~place."""


def find_hidden(
    tags: Sequence[Tag], distinct: Collection[Tag], budget: SelectorBudget, cuts: list[str]
) -> Hidden:
    """What neither a desktop nor a phone shows."""
    page_wide = [tag for tag in distinct if tag.name in _PAGE_WIDE and tag.source]
    roots = [_root(name, page_wide) for name in ROOTS]
    if sheets := [tag.source for tag in page_wide if tag.name == "style"]:
        from mailsort.mail.html.sheets import cascades, read_sheets  # slow to import

        try:
            if rules := read_sheets(sheets, [*roots, *distinct], budget):
                tree = Tree(roots, tags)
                desktop, *others = cascades(rules, tree, budget)
                hidden = _hidden(tree, desktop)
                for other in others:
                    hidden = _also_hidden(hidden, tree, other)
                return hidden
        except TooMuchWorkError:
            cuts.append("the style sheets were too involved to apply")
    inline = [tag.style for tag in distinct if tag.style and (tag.alt or tag.name not in EMPTY)]
    return _hidden(Tree(roots, tags), None) if may_hide(inline) else {}


def _root(name: str, distinct: Collection[Tag]) -> Tag:
    written = (tag.source[len(name) :] for tag in distinct if tag.name == name and not tag.closes)
    return TAGS[name + " ".join(written)]


def _hidden(tree: Tree, cascade: "Cascade | None") -> Hidden:
    looks = [_AT_FIRST] * (len(tree.elements) + 1)  # the last is at NONE
    _work_out(looks, range(len(tree.elements)), tree, cascade)
    hidden = {place: looks[number] for place, number in enumerate(tree.around) if looks[number].hides}
    return hidden | {~place: looks[number] for place, number in tree.pictures.items() if looks[number].gone}


def _also_hidden(hidden: Hidden, tree: Tree, cascade: "Cascade") -> Hidden:
    """On a further screen, only the elements around what is hidden so far need a look."""
    holders = {at: tree.around[at] if at >= 0 else tree.pictures[~at] for at in hidden}
    needed = {NONE}
    for number in holders.values():
        while number not in needed:
            needed.add(number)
            number = tree.parents[number]
    looks = [_AT_FIRST] * (len(tree.elements) + 1)
    _work_out(looks, sorted(needed)[1:], tree, cascade)
    return {at: hidden[at] for at, n in holders.items() if (looks[n].hides if at >= 0 else looks[n].gone)}


def _work_out(looks: list[Look], numbers: Sequence[int], tree: Tree, cascade: "Cascade | None") -> None:
    """Fill in the looks of these elements, which come after their parents."""
    elements, parents = tree.elements, tree.parents
    affected = cascade.affected if cascade else ()
    for number in numbers:
        tag, look = elements[number], looks[parents[number]]
        style = cascade.style_of(number) if cascade and tag.keys in affected else tag.style
        looks[number] = _inside(look, style, tag.name == "a") if style or tag.url else look


@lru_cache(maxsize=1024)
def _inside(outside: Look, style: Style | None, is_link: bool) -> Look:
    look = outside.styled(_LINK_STYLE) if is_link else outside
    return look.styled(style) if style else look
