"""Who wrote a message (their record, the server's checks, any warning), and what kind of mail it is."""

from rich.style import Style
from rich.text import Text

from mailsort.mail.kind import KindFinding, KindReason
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
_KIND_REASONS = {
    KindReason.LIST_FIELDS: "it came by a list that members post to",
    KindReason.AUTOMATIC_REPLY: "it is a bounce or an automatic reply",
    KindReason.REPLY: "it answers or forwards a message",
    KindReason.MAIL_PROGRAM: "it was written in a mail program",
    KindReason.FORM: "it came by a contact form or a ticket system",
    KindReason.MARKUP: "it is marked up as an order, a bill, a booking or a parcel",
    KindReason.SUBJECT: "its subject says so",
    KindReason.CODE: "it gives a code",
    KindReason.TOKEN_LINK: "it is short, with one link that holds a secret",
    KindReason.NAMES_ADDRESS: "it is a short automatic notice about your address",
    KindReason.REFERENCE: "it gives an order or tracking number",
    KindReason.TOTAL: "it gives a total",
    KindReason.DOCUMENT: "it is automatic, and encloses a PDF",
    KindReason.SENDER: "the sender's address says so",
    KindReason.UNSUBSCRIBE: "it offers a way to unsubscribe",
    KindReason.CAMPAIGN: "it has the form of a mailing",
    KindReason.AUTOMATIC: "a program sent it",
    KindReason.LETTER: "nothing shows that a program sent it",
}


def impostor_mark(palette: Palette) -> Text:
    """It stands out with no colour too."""
    return Text.assemble((IMPOSTOR, palette.spam + Style(bold=True, reverse=True)), " ")


def warning_text(sender: Profile) -> str:
    phrase = warning_phrase(sender)
    return f"{phrase[0].upper()}{phrase[1:]}."


def sender_phrase(sender: Profile) -> str:
    return f"{STANDINGS[sender.standing]}; {_CHECKS[sender.checks]}"


def kind_phrase(finding: KindFinding) -> str:
    """Such as "receipt, since it gives a total"."""
    return f"{finding.kind}, since {_KIND_REASONS[finding.reason]}"
