"""What CSS declarations and old-style attributes say about whether text can be seen."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple

from mailsort.mail.html.colours import BLACK, UNKNOWN, WHITE, Colour, attribute_colour, read_colour
from mailsort.mail.memo import TextMemo

Declarations = dict[str, str]
"""Property and value, in lower case. The name of an important one starts with "!"."""
Pairs = tuple[tuple[str, str], ...]
"""Declarations in order, where a later one overrides an earlier one of its name."""

_SIDES = ("height", "max-height", "width", "max-width")
_MARGINS = ("text-indent", "margin-left", "margin-top")
_OFFSETS = ("left", "top", "right", "bottom")
_EFFECTS = ("filter", "scale", "zoom", "content-visibility")
_HEEDED = frozenset(
    (
        *("display", "visibility", "opacity", "overflow", "position", "clip", "clip-path", "transform"),
        *("color", "background-color", "background-image", "background-clip", "font-size"),
        *_EFFECTS,
        *_SIDES,
        *_MARGINS,
        *_OFFSETS,
    )
)
_MAY_REMOVE = frozenset(
    {"display", "opacity", "overflow", "position", "clip-path", "transform", *_MARGINS, *_EFFECTS}
)
_ALIASES = {
    **dict.fromkeys(("overflow-x", "overflow-y"), "overflow"),
    "-webkit-text-fill-color": "color",
    "-webkit-background-clip": "background-clip",
    "-webkit-transform": "transform",
}
_READ = _HEEDED | {"background", "font", *_ALIASES}
_LONGEST_VALUE = 300
_NEEDS_A_PARSER = re.compile(r"""\\|/\*|\{|"[^";]*;[^";]*"|'[^';]*;[^';]*'|\([^();]*;""")
_NUMBER = r"[-+]?(?:\d{1,12}(?:\.\d*)?|\.\d+)(?:e[-+]?\d\d?)?"
_INHERITED = ("inherit", "unset", "revert")
_VALUES = {
    name: re.compile(rf"{known}|inherit|initial|unset|revert|[a-z-]+\(.*")
    for name, known in {
        "display": r"none|contents|list-item|(?:block|inline|flex|grid|table|flow|-\w+)(?:[ -][a-z-]+)?",
        "visibility": "visible|hidden|collapse",
        "opacity": rf"{_NUMBER}%?",
        "font-size": rf"(?!-){_NUMBER} ?[a-z%]*|(?:x+-)?(?:small|large)|smaller|larger|medium",
    }.items()
}
_LONG_NUMBER = re.compile(r"([0-9]{40})[0-9]+")
_LENGTH = re.compile(rf"(?:calc\( ?)?({_NUMBER})([a-z%]*)(?: ?\))?")
_PIXELS = {"": 1, "px": 1, "pt": 4 / 3, "pc": 16, "in": 96, "cm": 38, "mm": 3.8, "vw": 8, "vh": 8, "rem": 16}
_OF_FONT = {"em": 1, "ex": 0.5, "ch": 0.5, "%": 0.01}
_FONT_SIZE = re.compile(r"(?:^| )(0|[\d.]+[a-z%]+)(?=[ /])")
_WORD = re.compile(r"[^\s(]+(?:\([^)]*\)?)?")
_NEXT_TO_NOTHING = r"(?:0|0?\.0\d*|\d%)"
_SHRUNK = re.compile(
    rf"scale[xy]?\((?:[^(),]*,)? ?{_NEXT_TO_NOTHING} ?[,)]|rotate[xy]\( ?-?90deg"
    r"|translate[xy]?\((?:[^(),]*,)? ?-(?:\d{4}|\d{3}r?em)"
)
_FADED = re.compile(rf"opacity\( ?{_NEXT_TO_NOTHING} ?\)")
_PICTURE = re.compile(r"""url\((?!["' ]*\))|gradient\((?!([^,()]+), ?\1\))""")
_CLIPPED = re.compile(
    r"rect\((?:[ ,]*[01](?:px)?){4} ?\)|inset\( ?(?:[5-9]\d|100)% ?\)|circle\( ?0(?:px|%)? ?\)"
)
_VARIABLE = re.compile(r"var\( ?(--[\w-]+) ?(?:, ?([^()]*))?\)")
_INVISIBLE = {"hidden": True, "collapse": True, "visible": False, "initial": False}
_COLOUR_ATTRIBUTES = {"font": "color", "body": "text"}
_TAKE_BACKGROUNDS = frozenset({"body", "table", "thead", "tbody", "tfoot", "tr", "td", "th", "marquee"})
NEVER_SHOWN = frozenset({"template", "datalist", "noembed", "noframes"})

_USUAL_FONT = 16
_SMALLEST_FONT = 3.5
_SMALLEST_BOX = 3
_FAR_OFF = 999
_FAINTEST = 0.1


class Style(NamedTuple):
    """What one element states. None is inherited from the element outside."""

    removed: bool = False
    invisible: bool | None = None
    font_pixels: float | None = None
    font_scale: float = 1
    colour: Colour | None = None
    background: Colour | None = None


class Look(NamedTuple):
    """How text comes out. A client starts with black on white."""

    removed: bool = False
    invisible: bool = False
    font_pixels: float = _USUAL_FONT
    colour: Colour = BLACK
    background: Colour = WHITE
    hides: bool = False
    """Whether text cannot be seen."""

    @property
    def gone(self) -> bool:
        """Whether not even a picture can be seen."""
        return self.removed or self.invisible

    def styled(self, style: Style) -> "Look":
        """Only removal cannot be undone by an inner element."""
        removed = self.removed or style.removed
        invisible = self.invisible if style.invisible is None else style.invisible
        pixels = self.font_pixels * style.font_scale if style.font_pixels is None else style.font_pixels
        colour = style.colour or self.colour
        background = style.background.over(self.background) if style.background else self.background
        hides = removed or invisible or pixels < _SMALLEST_FONT or colour.blends_into(background)
        return Look(removed, invisible, pixels, colour, background, hides)


def implied_declarations(tag: str, attributes: Mapping[str, str]) -> Declarations:
    """What the element and its attributes other than `style` stand for. Any CSS overrides these."""
    css = {}
    if "hidden" in attributes or tag in NEVER_SHOWN:
        css["display"] = "none"
    if tag in _COLOUR_ATTRIBUTES and (
        colour := attribute_colour(attributes.get(_COLOUR_ATTRIBUTES[tag], ""))
    ):
        css["color"] = colour
    if tag in _TAKE_BACKGROUNDS:
        if "bgcolor" in attributes and (colour := attribute_colour(attributes["bgcolor"])):
            css["background-color"] = colour
        if attributes.get("background"):
            css["background-image"] = "url(picture)"
    elif tag == "font" and "size" in attributes:
        css["font-size"] = "medium"
    elif tag == "img":
        css |= {side: attributes[side] for side in ("width", "height") if side in attributes}
        css["overflow"] = "hidden"
    return css


def _read_block(block: str) -> Pairs:
    if _NEEDS_A_PARSER.search(block):
        from tinycss2 import parse_blocks_contents  # many times slower than splitting

        return tuple(_parsed_declarations(parse_blocks_contents(with_short_numbers(block))).items())
    return tuple(chain.from_iterable(map(_LINES.__getitem__, block.lower().split(";"))))


def _read_line(line: str) -> Pairs:
    css: Declarations = {}
    name, _, value = line.partition(":")
    if _matters(name := name.strip()):
        value, _, priority = value.partition("!")
        _declare(css, name, value, "important" in priority)
    return tuple(css.items())


# Styles that differ are mostly made of the same declarations.
_LINES = TextMemo(_read_line, 500_000)
DECLARATIONS = TextMemo(_read_block, 600_000)
"""By the text of a `style` attribute or of a rule, those that bear on what is seen."""


def with_short_numbers(css: str) -> str:
    """Python refuses to convert a number with thousands of digits, which would stop tinycss2."""
    return _LONG_NUMBER.sub(r"\1", css) if len(css) > _LONGEST_VALUE else css


def _parsed_declarations(nodes: Iterable[Any]) -> Declarations:
    """From what tinycss2 has found in a block."""
    css: Declarations = {}
    for node in nodes:
        if node.type == "declaration" and _matters(node.lower_name):
            _declare(css, node.lower_name, "".join(map(_spelled, node.value)).lower(), node.important)
    return css


def _spelled(token: Any, nested: bool = False) -> str:
    """Without comments or escapes, and only one level deep: tinycss2's own `serialize` recurses."""
    if token.type == "function":
        inside = "" if nested else "".join(_spelled(argument, True) for argument in token.arguments)
        return f"{token.name}({inside})"
    return "" if token.type == "comment" or token.type.endswith("block") else str(token.serialize())


def _matters(name: str) -> bool:
    return name in _READ or name[:2] == "--"


def _declare(css: Declarations, name: str, value: str, important: bool) -> None:
    name = _ALIASES.get(name, name)
    value, mark = " ".join(value.split())[:_LONGEST_VALUE], "!" if important else ""
    if name == "background":
        pictured = "(" in value and _PICTURE.search(value)
        colours = (word for word in _WORD.findall(value)[:8] if _is_colour(word))
        css[mark + "background-image"] = "url(picture)" if pictured else "none"
        css[mark + "background-color"] = "transparent" if pictured else next(colours, "transparent")
    elif name == "font":
        if size := _FONT_SIZE.search(value):
            css[mark + "font-size"] = size[1]
    # A client skips a value that it does not know, so such a one must not undo the one before.
    elif name in ("color", "background-color"):
        if _is_colour(value) or value in _INHERITED:
            css[mark + name] = value
    elif value and (name not in _VALUES or _VALUES[name].fullmatch(value)):
        css[mark + name] = value


def _is_colour(value: str) -> bool:
    return bool(read_colour(value)) or value == "currentcolor" or value.startswith("var(")


def _with_variables(css: Declarations) -> Declarations:
    def value_of(variable: re.Match[str]) -> str:
        return css.get(variable[1]) or variable[2] or ""

    stated = [(name, value) for name, value in css.items() if "var(" in value]
    return css | {name: _VARIABLE.sub(value_of, value, count=4) for name, value in stated}


def _read_style(declared: Pairs) -> Style | None:
    css = dict(declared)
    if "var(" in "".join(css.values()):
        css = _with_variables(css)
    if "!" in "".join(css):
        css = css | {name[1:]: value for name, value in css.items() if name[0] == "!"}
    colour = read_colour(css["color"]) if "color" in css else None
    background = read_colour(css["background-color"]) if "background-color" in css else None
    if "background-image" in css and _PICTURE.search(css["background-image"]):
        background = UNKNOWN
        if css.get("background-clip") == "text":  # the picture fills the letters
            colour = UNKNOWN
    elif css.get("background-color") == "currentcolor":
        colour = background = colour or BLACK
    style = Style(
        _removes(css),
        _INVISIBLE.get(css["visibility"]) if "visibility" in css else None,
        *_font_size(css.get("font-size", "inherit")),
        colour,
        background,
    )
    return None if style == _PLAIN else style


_PLAIN = Style()
STYLES = TextMemo(_read_style, 1_000_000, lambda pairs: len("".join(chain.from_iterable(pairs))))
"""By all that is declared of an element, its style. None if that changes nothing."""


def may_hide(styles: Iterable[Style]) -> bool:
    """False if no nesting of these could hide anything, which spares most pages a walk through their tags."""
    colours, backgrounds = {BLACK}, {WHITE}
    for removed, invisible, pixels, scale, colour, background in styles:
        if removed or invisible or scale < 0.6 or (pixels is not None and pixels < _SMALLEST_FONT):
            return True
        colours.add(colour or BLACK)
        backgrounds.add(background or WHITE)
    if len(colours) * len(backgrounds) > 400:
        return True
    return any(colour.blends_into(background) for colour in colours for background in backgrounds)


def _removes(css: Declarations) -> bool:
    if _MAY_REMOVE.isdisjoint(css):
        return False
    if css.get("display") in ("none", "table-column") or css.get("content-visibility") == "hidden":
        return True
    for name in ("opacity", "scale", "zoom"):
        factor = _LENGTH.fullmatch(css[name]) if name in css else None
        # A zoom of 0 means none.
        if (
            factor
            and float(factor[1]) < _FAINTEST * (100 if factor[2] else 1)
            and (name != "zoom" or float(factor[1]))
        ):
            return True
    if "filter" in css and _FADED.search(css["filter"]):
        return True
    if css.get("overflow", "").partition(" ")[0] in ("hidden", "clip", "auto", "scroll") and any(
        0 <= size < _SMALLEST_BOX for size in _lengths(css, _SIDES)
    ):
        return True
    if any(margin <= -_FAR_OFF for margin in _lengths(css, _MARGINS)):
        return True
    if css.get("position", "static") != "static" and (
        any(abs(offset) >= _FAR_OFF * (1 if offset < 0 else 5) for offset in _lengths(css, _OFFSETS))
        or _CLIPPED.match(css.get("clip", ""))
    ):
        return True
    return bool(_CLIPPED.match(css.get("clip-path", "")) or _SHRUNK.search(css.get("transform", "")))


def _lengths(css: Declarations, names: Iterable[str]) -> list[float]:
    """In pixels, roughly."""
    found = (_LENGTH.fullmatch(css[name]) for name in names if name in css)
    return [float(length[1]) * _PIXELS.get(length[2], _USUAL_FONT) for length in found if length]


def _font_size(size: str) -> tuple[float | None, float]:
    """In pixels, or else as a multiple of the size outside."""
    if not (length := _LENGTH.fullmatch(size)) or length[1][0] == "-":
        return (None if size in (*_INHERITED, "smaller", "larger") else _USUAL_FONT), 1
    if length[2] in _OF_FONT:
        return None, float(length[1]) * _OF_FONT[length[2]]
    return float(length[1]) * _PIXELS.get(length[2], 1), 1
