"""The two themes, and the palette that any theme gives to evidence and charts."""

from contextlib import suppress
from typing import Any

from rich.style import Style
from textual.app import App
from textual.color import Color
from textual.theme import Theme

from mailsort.settings.schema import Settings
from mailsort.views.palette import Palette

# Teal against rose, which differ for people who cannot tell green from red.
DARK = Theme(
    name="mailsort-dark",
    primary="#8f9bff",
    secondary="#6cc4f5",
    accent="#b79cff",
    success="#45d6b5",
    warning="#f5c265",
    error="#ff7490",
    foreground="#dfe3f0",
    background="#12141f",
    surface="#1a1d2c",
    panel="#252a3f",
    variables={"footer-background": "#1a1d2c", "footer-key-foreground": "#8f9bff"},
)
LIGHT = Theme(
    name="mailsort-light",
    primary="#4650c8",
    secondary="#14709f",
    accent="#7446d0",
    success="#007a68",
    warning="#9a6400",
    error="#c9234d",
    foreground="#23263a",
    background="#fbfaf7",
    surface="#efeeea",
    panel="#e0e0e6",
    dark=False,
    variables={"footer-background": "#efeeea", "footer-key-foreground": "#4650c8"},
)


class ThemeMemory:
    """A file beside the database: there may be no config, and the first frame cannot wait for a query."""

    def __init__(self, settings: Settings) -> None:
        self._path = settings.database.with_name("tui-theme")

    def read(self) -> str:
        try:
            return self._path.read_text(encoding="utf-8-sig", errors="replace").strip()
        except OSError:
            return ""

    def write(self, theme: str) -> None:
        with suppress(OSError):
            self._path.write_text(f"{theme}\n", encoding="utf-8")


def palette_of(app: App[Any]) -> Palette:
    if app.current_theme.ansi:
        return Palette(monochrome=app.no_color)
    names = ("background", "foreground", "success", "warning", "error", "primary")
    paper, ink, ham, unsure, spam, accent = (Color.parse(app.theme_variables[name]) for name in names)

    def wash(color: Color, strength: float) -> Style:
        return Style(bgcolor=paper.blend(color, strength, 1).rich_color)

    return Palette(
        ham=Style(color=ham.rich_color),
        unsure=Style(color=unsure.rich_color),
        spam=Style(color=spam.rich_color),
        accent=Style(color=accent.rich_color),
        muted=Style(color=paper.blend(ink, 0.64, 1).rich_color),
        faint=Style(color=paper.blend(ink, 0.22, 1).rich_color),
        ham_wash=wash(ham, 0.16),
        spam_wash=wash(spam, 0.16),
        corner_wash=wash(unsure, 0.09),
        monochrome=app.no_color,
    )
