"""The styles that evidence and charts are drawn in."""

from typing import NamedTuple

from rich.style import Style

from mailsort.terms import Label, Verdict

_STRONG = 0.4


class Palette(NamedTuple):
    """The defaults use the terminal's own colours."""

    ham: Style = Style(color="green")
    unsure: Style = Style(color="yellow")
    spam: Style = Style(color="red")
    accent: Style = Style(color="blue")
    muted: Style = Style(dim=True)
    faint: Style = Style(dim=True)
    ham_wash: Style = Style(bold=True)
    """Added to a strongly hammy word."""
    spam_wash: Style = Style(bold=True)
    corner_wash: Style = Style()
    """Behind the q corner."""
    monochrome: bool = False

    def of(self, kind: Verdict | Label) -> Style:
        style: Style = getattr(self, kind.value)
        return style

    def leaning(self, probability: float) -> Style:
        return self.spam if probability > 0.5 else self.ham

    def word(self, probability: float) -> Style:
        """For a word in the text of a message."""
        spammy, strong = probability > 0.5, abs(probability - 0.5) >= _STRONG
        if self.monochrome:
            return Style(underline=spammy, italic=not spammy, bold=strong)
        wash = self.spam_wash if spammy else self.ham_wash
        return self.leaning(probability) + (wash if strong else None)
