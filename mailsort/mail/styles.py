"""Whether inline styles and attributes hide an element's text."""

import re
from typing import NamedTuple

_DECLARATION = re.compile(r"(?:^|;)\s*([a-z-]+)\s*:([^;!]*)")
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
_ZERO = re.compile(r"(?:0+(?:\.0*)?|\.0+)[a-z%]*")
_TINY = re.compile(r"[01]?(?:\.\d+)?p[xt]")
_RELATIVE = re.compile(r"[\d.]+(?:em|ex|%)|inherit|smaller|larger")
_FAR_OFF = re.compile(r"-\d{4,}(?:px|pt|em)")
_RGB = re.compile(r"rgb\((\d{1,3}),(\d{1,3}),(\d{1,3})\)")
_NAMED = {"white": "ffffff", "black": "000000"}


class Look(NamedTuple):
    """What an element's text inherits. Only `removed` cannot be undone by an element inside it."""

    removed: bool = False
    invisible: bool = False
    tiny: bool = False
    colour: str = ""
    background: str = ""

    @property
    def hidden(self) -> bool:
        # A colour counts only against a stated background: style sheets, which are not read, may set another.
        blends_in = self.colour == "transparent" or (self.colour != "" and self.colour == self.background)
        return self.removed or self.invisible or self.tiny or blends_in


def restyle(look: Look, tag: str, attributes: dict[str, str]) -> Look:
    """The look of an element whose parent has `look`."""
    removed, invisible, tiny, colour, background = look
    style = _declarations(attributes["style"]) if "style" in attributes else {}
    removed = removed or _removes(style) or ("hidden" in attributes and "display" not in style)
    if "visibility" in style:
        invisible = style["visibility"] in ("hidden", "collapse")
    if size := style.get("font-size"):
        tiny = bool(_ZERO.fullmatch(size) or _TINY.fullmatch(size) or (tiny and _RELATIVE.fullmatch(size)))
    elif "font" in style or (tag == "font" and "size" in attributes):
        tiny = False
    if stated := style.get("color") or attributes.get({"font": "color", "body": "text"}.get(tag, "")):
        colour = colour if stated == "inherit" else _colour(stated)
    elif tag == "a":
        colour = ""
    if "background" in attributes or "background-image" in style:
        background = ""
    elif stated := style.get("background-color") or style.get("background") or attributes.get("bgcolor"):
        background = background if stated in ("transparent", "none", "inherit") else _colour(stated)
    return Look(removed, invisible, tiny, colour, background)


def _declarations(style: str) -> dict[str, str]:
    style = _COMMENT.sub("", style) if "/*" in style else style
    return {name: value.strip() for name, value in _DECLARATION.findall(style.lower())}


def _removes(style: dict[str, str]) -> bool:
    if not style:
        return False
    if style.get("display") == "none" or _ZERO.fullmatch(style.get("opacity", "")):
        return True
    if style.get("overflow") == "hidden" and any(
        _ZERO.fullmatch(style.get(side, "")) for side in ("height", "max-height", "width", "max-width")
    ):
        return True
    offsets = ("text-indent", "left", "top") if "position" in style else ("text-indent",)
    return any(_FAR_OFF.fullmatch(style[offset]) for offset in offsets if offset in style)


def _colour(stated: str) -> str:
    colour = stated.lower().replace(" ", "")
    if rgb := _RGB.fullmatch(colour):
        return "".join(f"{int(channel):02x}" for channel in rgb.groups())
    if len(colour) == 4 and colour[0] == "#":
        return "".join(digit * 2 for digit in colour[1:])
    return _NAMED.get(colour) or colour.removeprefix("#")
