"""The text and links of a page.

No HTML5 tree builder is used: one needs quadratic time and memory for markup that any sender can write.
"""

import re
from dataclasses import dataclass, field

from mailsort.mail.charsets import clean
from mailsort.mail.html.hiding import Hidden, find_hidden
from mailsort.mail.html.tags import TAGS, Tag, decode_entities
from mailsort.mail.limits import SelectorBudget

# Once a branch has started it cannot fail, so nothing is scanned twice. Running to the next "<" or "-"
# is twice as fast as `.*?`.
_MARKUP = re.compile(
    r"""<(
        /[^>]*+
      | (?=[sStT])(?i: script(?=[\s/>]) [^<]*+ (?:<(?!/script)[^<]*+)*+ [^>]*+
                     | style(?=[\s/>])  [^<]*+ (?:<(?!/style)[^<]*+)*+  [^>]*+
                     | title(?=[\s/>])  [^<]*+ (?:<(?!/title)[^<]*+)*+  [^>]*+)
      | [a-zA-Z][^>=]*+ (?:=\s*+(?:"[^"]*+"?|'[^']*+'?|[^\s>]*+)[^>=]*+)*+
      | !--(?:-?(?=>)|[^-]*+(?:-(?!-!?>)[^-]*+)*+[^>]*+)
      | [!?][^>]*+
    )>?""",
    re.VERBOSE | re.ASCII,
)
_TAG_NAME = re.compile(r"[a-z][a-z0-9:-]{0,19}")
_BLOCKS = frozenset(
    "address article aside blockquote br button caption center dd details div dl dt fieldset "  # noqa: SIM905
    "figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr legend li main marquee nav ol option p pre "
    "section select summary table td textarea th tr ul".split()
)
# Tags give way to these marks, so that the text can be joined and tidied all at once. No entity yields them.
_LINK_START, _LINK_END, _BREAK = "\1", "\2", "\3"
_MARKS = {"a": _LINK_END, **dict.fromkeys(_BLOCKS, _BREAK)}


@dataclass(slots=True)
class Page:
    """What one part, or several together, shows and hides."""

    text: str = ""
    hidden_text: str = ""
    links: list[tuple[str, str]] = field(default_factory=list)
    """URL and text."""
    tags: set[str] = field(default_factory=set)
    alt_texts: list[str] = field(default_factory=list)
    cuts: list[str] = field(default_factory=list)


def read_html(source: str, budget: SelectorBudget) -> Page:
    for mark in ("\0", _LINK_START, _LINK_END, _BREAK):
        source = source.replace(mark, "") if mark in source else source
    pieces = _MARKUP.split(source)  # text and tags by turns
    written = pieces[1::2]
    in_order = list(map(TAGS.__getitem__, written))
    tags = dict(zip(written, in_order, strict=True))
    marks = {
        source: _LINK_START if tag.url and tag.name == "a" else _MARKS.get(tag.name, "")
        for source, tag in tags.items()
    }
    pieces[1::2] = marks_in_order = list(map(marks.__getitem__, written))
    cuts: list[str] = []
    hidden = find_hidden(in_order, tags.values(), budget, cuts)
    unseen_links = _unseen_links(pieces, in_order, hidden) if hidden else set()
    hidden_text = _take_hidden(pieces, in_order, hidden)

    shown = _tidy("".join(pieces))
    anchors = [place for place, mark in enumerate(marks_in_order) if mark == _LINK_START]
    links = [
        (in_order[place].url, text)
        for place, after in zip(anchors, shown.split(_LINK_START)[1:], strict=True)
        if (text := " ".join(after.partition(_LINK_END)[0].replace(_BREAK, " ").split()))
        or place not in unseen_links
    ]
    links += [(tag.url, "") for tag in tags.values() if tag.url and tag.name != "a"]
    names = set(filter(_TAG_NAME.fullmatch, {tag.name for tag in tags.values()}))
    seen = (
        [tag for place, tag in enumerate(in_order) if tag.alt and ~place not in hidden]
        if hidden
        else tags.values()
    )
    alts = dict.fromkeys([tag.alt for tag in seen if tag.alt])
    alt_texts = list(filter(None, (_tidy(alt).strip() for alt in alts)))
    return Page(_lines(shown), _lines(_tidy(hidden_text)), links, names, alt_texts, cuts)


def _unseen_links(pieces: list[str], tags: list[Tag], hidden: Hidden) -> set[int]:
    """A link around a picture is seen whatever its font and colour."""
    return {
        place
        for place, look in hidden.items()
        if place >= 0 and tags[place].name == "a" and (look.removed or pieces[2 * place + 2].strip())
    }


def _take_hidden(pieces: list[str], tags: list[Tag], looks: Hidden) -> str:
    """Remove hidden text from `pieces`, so that the words around it close up, and return it."""
    hidden = []
    previous = -1
    for place, look in looks.items():
        if place < 0:
            continue
        removed = look.removed
        mark, text = 2 * place + 1, 2 * place + 2
        if place != previous + 1 or pieces[mark] == _BREAK:
            hidden.append(_BREAK)
        hidden.append(pieces[text])
        pieces[text] = ""
        if removed and pieces[mark] == _BREAK:
            pieces[mark] = ""
        # The end of a removed block is no break either.
        if removed and place + 1 < len(tags) and tags[place + 1].closes and pieces[mark + 2] == _BREAK:
            pieces[mark + 2] = ""
            hidden.append(_BREAK)
        previous = place
    return "".join(hidden)


def _tidy(text: str) -> str:
    return clean(decode_entities(text))


def _lines(text: str) -> str:
    text = clean(" ".join(text.replace(_LINK_START, "").replace(_LINK_END, "").split()))
    return "\n".join(filter(None, map(str.strip, text.split(_BREAK))))
