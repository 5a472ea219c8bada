"""A message's kind, and why it was taken for that."""

from mailsort.mail.kind import KindFinding, KindReason

_REASONS = {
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


def kind_phrase(finding: KindFinding) -> str:
    """Such as "receipt, since it gives a total"."""
    return f"{finding.kind}, since {_REASONS[finding.reason]}"
