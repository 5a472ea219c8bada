"""What inline styles and attributes say about whether text can be seen."""

import re
from typing import NamedTuple

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
_ZERO = re.compile(r"(?:0+(?:\.0*)?|\.0+)[a-z%]*")
_TINY = re.compile(rf"{_ZERO.pattern}|[01]?(?:\.\d+)?p[xt]")
_RELATIVE = ("em", "ex", "%", "inherit", "smaller", "larger")
_FAR_OFF = re.compile(r"-\d{4,}(?:px|pt|em)")
_RGB = re.compile(r"rgb\((\d{1,3}),(\d{1,3}),(\d{1,3})\)")
_NAMED = {"white": "ffffff", "black": "000000"}
_COLOUR_ATTRIBUTES = {"font": "color", "body": "text"}
_SIDES = ("height", "max-height", "width", "max-width")


class Style(NamedTuple):
    """None is inherited from the element outside; an empty colour is one that is not known."""

    removed: bool = False
    invisible: bool | None = None
    tiny: bool | None = None
    colour: str | None = None
    background: str | None = None

    @property
    def hides(self) -> bool:
        # A colour counts only against a stated background: style sheets, which are not read, may set another.
        blends_in = self.colour == "transparent" or (self.colour and self.colour == self.background)
        return bool(self.removed or self.invisible or self.tiny or blends_in)

    def inside(self, outer: "Style") -> "Style":
        """Only removal cannot be undone by an inner element."""
        removed, invisible, tiny, colour, background = self
        return Style(
            removed or outer.removed,
            outer.invisible if invisible is None else invisible,
            outer.tiny if tiny is None else tiny,
            outer.colour if colour is None else colour,
            outer.background if background is None else background,
        )


def read_style(tag: str, attributes: dict[str, str]) -> Style:
    """The names of `attributes` are in lower case."""
    css = _declarations(attributes["style"].lower()) if "style" in attributes else {}
    colour = css.get("color") or attributes.get(_COLOUR_ATTRIBUTES.get(tag, ""))
    background = css.get("background-color") or css.get("background") or attributes.get("bgcolor")
    if attributes.get("background") or "background-image" in css:
        background = ""
    elif background in ("transparent", "none", "inherit", ""):
        background = None
    return Style(
        ("hidden" in attributes and "display" not in css) or (bool(css) and _removes(css)),
        css["visibility"] in ("hidden", "collapse") if "visibility" in css else None,
        _is_tiny(css) if css else None,
        _colour(colour) if colour and colour != "inherit" else None,
        background and _colour(background),
    )


def _declarations(style: str) -> dict[str, str]:
    style = _COMMENT.sub("", style) if "/*" in style else style
    pairs = [line.partition(":") for line in "".join(style.split()).replace("!important", "").split(";")]
    return {name: value for name, _, value in pairs}


def _removes(css: dict[str, str]) -> bool:
    if css.get("display") == "none" or ("opacity" in css and _ZERO.fullmatch(css["opacity"])):
        return True
    if css.get("overflow") == "hidden" and any(_ZERO.fullmatch(css.get(side, "")) for side in _SIDES):
        return True
    offsets = ("text-indent", "left", "top") if "position" in css else ("text-indent",)
    return any(_FAR_OFF.fullmatch(css[offset]) for offset in offsets if offset in css)


def _is_tiny(css: dict[str, str]) -> bool | None:
    size = css.get("font-size")
    if not size:
        return False if "font" in css else None
    if _TINY.fullmatch(size):
        return True
    return None if size.endswith(_RELATIVE) and not size.endswith("rem") else False


def _colour(stated: str) -> str:
    colour = stated.strip().lower()
    if colour.startswith("#"):
        return "".join(digit * 2 for digit in colour[1:]) if len(colour) == 4 else colour[1:]
    if rgb := _RGB.fullmatch(colour):
        return "".join(f"{int(channel):02x}" for channel in rgb.groups())
    return _NAMED.get(colour, colour)
