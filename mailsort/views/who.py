"""Who wrote a message: their record, the server's checks, and any warning."""

from rich.style import Style
from rich.text import Text

from mailsort.senders.profile import Profile
from mailsort.terms import Checks
from mailsort.views.palette import Palette
from mailsort.views.routes import STANDINGS, warning_phrase

IMPOSTOR = "IMPOSTOR?"
ADVICE = "Before you pay, click or reply, ask them some other way."

_CHECKS = {
    Checks.VOUCHED: "your server confirmed its domain",
    Checks.UNKNOWN: "your server could not confirm the address",
    Checks.FAILED: "it failed your server's checks of the address",
}


def impostor_mark(palette: Palette) -> Text:
    """It stands out with no colour too."""
    return Text.assemble((IMPOSTOR, palette.spam + Style(bold=True, reverse=True)), " ")


def warning_text(sender: Profile) -> str:
    phrases = (warning_phrase(warning, sender) for warning in sender.warnings)
    return " ".join(f"{phrase[0].upper()}{phrase[1:]}." for phrase in phrases)


def sender_phrase(sender: Profile) -> str:
    return f"{STANDINGS[sender.standing]}; {_CHECKS[sender.checks]}"
