"""Colours, and whether one can be told from another."""

import re
from functools import lru_cache
from typing import NamedTuple

_HEX = re.compile(r"#([0-9a-f]{3}|[0-9a-f]{6})")
_BARE_HEX = re.compile(r"[0-9a-f]{6}")
_NOT_HEX = re.compile(r"[^0-9a-f]")
# The client's own colours, as Outlook and Word write them.
_SYSTEM = {
    **dict.fromkeys(("initial", "windowtext", "canvastext", "buttontext"), "#000"),
    **dict.fromkeys(("window", "canvas"), "#fff"),
}
_LONGEST = 60
# Of 255. On white, #e0e0e0 is lost and #cccccc, the usual faint footer, is not.
_LEAST_SEEN = 32


class Colour(NamedTuple):
    red: float
    green: float
    blue: float
    alpha: float = 1

    def blends_into(self, background: "Colour") -> bool:
        if background == UNKNOWN or self == UNKNOWN:
            return not self.alpha
        gap = max(abs(self[0] - background[0]), abs(self[1] - background[1]), abs(self[2] - background[2]))
        return gap * self.alpha < _LEAST_SEEN

    def over(self, below: "Colour") -> "Colour":
        if self.alpha == 1:
            return self
        if below == UNKNOWN:
            return below
        return Colour(*(self[at] * self.alpha + below[at] * (1 - self.alpha) for at in range(3)))


WHITE = Colour(255, 255, 255)
BLACK = Colour(0, 0, 0)
UNKNOWN = Colour(-1, -1, -1)
"""That of a picture, or of a link in the client's own colour."""


@lru_cache(maxsize=1024)
def read_colour(stated: str) -> Colour | None:
    """None if a client would ignore it. `stated` is in lower case."""
    stated = _SYSTEM.get(stated, stated)
    if _BARE_HEX.fullmatch(stated):
        stated = "#" + stated
    if found := _HEX.fullmatch(stated):
        return Colour(*bytes.fromhex(found[1] if len(stated) == 7 else "".join(2 * d for d in found[1])))
    if len(stated) > _LONGEST:
        return None
    from tinycss2.color4 import parse_color  # slow to import, and most colours are in hex

    try:
        colour = parse_color(stated)
        if colour is None or isinstance(colour, str):
            return None
        channels = colour.to("srgb").coordinates
    except (NotImplementedError, ValueError, ArithmeticError):
        return UNKNOWN
    red, green, blue = (255 * min(max(channel or 0, 0), 1) for channel in channels)
    return Colour(red, green, blue, colour.alpha)


def attribute_colour(stated: str) -> str:
    """An attribute such as `bgcolor`, as CSS. By HTML's rules for legacy colours, any text is some colour."""
    return _as_css(stated.strip().lower()[:128])


@lru_cache(maxsize=256)
def _as_css(stated: str) -> str:
    if not stated or stated == "transparent":
        return ""
    if stated not in _SYSTEM and read_colour(stated):
        return stated
    digits = _NOT_HEX.sub("0", stated.removeprefix("#"))
    size = -(-len(digits) // 3) or 1
    parts = [digits[at * size : (at + 1) * size].ljust(size, "0")[-8:] for at in range(3)]
    while len(parts[0]) > 2 and all(part[0] == "0" for part in parts):
        parts = [part[1:] for part in parts]
    return "#" + "".join(part[:2].zfill(2) for part in parts)
