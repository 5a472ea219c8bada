"""What kind of mail a message is, with no training. It says nothing of whether it is spam.

The header and the form come first, since they are the same in every language. Calling a receipt or a code a
newsletter is the costly slip, so every sign of those is looked for before any sign of bulk mail.
"""

import re
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

from mailsort.mail.addresses import main_address
from mailsort.mail.hosts import same_site
from mailsort.mail.kind_words import topics_in
from mailsort.mail.limits import MAX_LINKS
from mailsort.mail.message import Message
from mailsort.mail.urls import destination
from mailsort.terms import Kind


class KindReason(StrEnum):
    LIST_FIELDS = "list-fields"
    AUTOMATIC_REPLY = "automatic-reply"
    REPLY = "reply"
    MAIL_PROGRAM = "mail-program"
    FORM = "form"
    MARKUP = "markup"
    SUBJECT = "subject"
    CODE = "code"
    TOKEN_LINK = "token-link"
    NAMES_ADDRESS = "names-address"
    REFERENCE = "reference"
    TOTAL = "total"
    DOCUMENT = "document"
    SENDER = "sender"
    UNSUBSCRIBE = "unsubscribe"
    CAMPAIGN = "campaign"
    AUTOMATIC = "automatic"
    LETTER = "letter"


class KindFinding(NamedTuple):
    kind: Kind
    reason: KindReason


# How much is read of the subject and the text. A notice is short, and says what it wants at the start.
_SUBJECT_CHARS, _TEXT_CHARS = 200, 3000
_NOTICE_CHARS, _TERSE_CHARS = 1200, 400
_MANY_LINKS = 10
_MOST_FIGURES, _LABEL_CHARS = 16, 24

_LIST_FIELDS = frozenset({"mailing-list", "x-mailing-list", "x-beenthere", "x-mailman-version", "x-ml-name"})
_CAMPAIGN_FIELDS = frozenset(
    {"x-campaign", "x-campaignid", "x-campaign-id", "x-rpcampaign", "x-maillist-id", "x-marketoid"}
)
_SERVICE_FIELDS = frozenset(
    {"feedback-id", "x-feedback-id", "x-ses-outgoing", "x-sg-eid", "x-mailgun-sid", "x-mandrill-user"}
    | {"x-pm-message-id", "x-msfbl", "x-mj-mid", "x-csa-complaints", "x-cron-env"}
)
_MAIL_PROGRAM = re.compile(
    r"thunderbird|mozilla|(?:apple|iphone|ipad) mail|outlook|mutt|roundcube|k-9|evolution"
)
_REPLY = re.compile(r"\s*(?:re|fwd?|aw|wg|sv|antw|tr|rv|enc|odp|ynt|回复|转发)\s?[:：]", re.IGNORECASE)

# Senders name their addresses in English, whatever language they write in.
_ROBOT = re.compile(
    r"no.?t?.?reply|nepasrepondre|ne.pas.repondre|^(?:auto|system|robot|bot|root|wordpress)\b"
)
_SENDERS = {
    Kind.RECEIPT: re.compile(
        r"\b(?:orders?|receipts?|invoic\w+|billing|payments?|statements?|ship(?:ping|ment)|tracking\w*"
        r"|pkginfo|parcel|paket|versand\w*|bestell\w+|rechnung\w*|factur\w+|commandes?|pedidos?)\b|delivery"
    ),
    Kind.ACCOUNT: re.compile(r"\b(?:security|verif\w+|password|otp|auth|login|signin)\b"),
    Kind.NOTIFICATION: re.compile(r"notif|invit|\b(?:alerts?|reminders?|calendar|builds?|jira|monitoring)\b"),
    Kind.NEWSLETTER: re.compile(r"newsletter|\b(?:e?news|marketing|promo\w*|offers?|deals|digest)\b"),
}

_MARKUP = re.compile(
    rb"""(?:schema\.org/|@type["']\s*:\s*["'])(?:Order|Invoice|ParcelDelivery|\w{1,20}Reservation)\b"""
)
_DISCOUNT = re.compile(r"\d ?%|% ?\d")
_FIGURE = re.compile(r"\d[\d.,-]{2,}")
_CURRENCY = r"(?:[$€£₹₽₺₪]|USD|EUR|GBP|CHF|[CA][AU]D|PLN|SEK|[DN][KO]K|TL|kr|zł|Kč|руб)"
# Offers name round sums, and bills exact ones.
_SUM = re.compile(rf"{_CURRENCY}\s?[\d.,]+[.,]\d\d\b|\d[.,]\d\d\s?{_CURRENCY}|[¥￥₩]\s?\d|\d[円元원]")
_REFERENCE = re.compile(r"\d{5}|\d{3}-\d{3}|#\s?[A-Z]*\d{3}")
# Of UPS, and of the world's postal services (UPU S10).
_TRACKING_NUMBER = re.compile(r"1Z[0-9A-Z]{16}\b|[A-Z][A-Z]\d{9}[A-Z][A-Z]\b")
_CODE = re.compile(r"(?<![A-Za-z\d/=#])(?!(?:19|20)\d\d\b)(?:\d{4,8}|\d{3}[ -]\d{3})(?![A-Za-z\d-]| \d)")
_BEFORE_CODE, _AFTER_CODE = re.compile(r"[\n:：] *$"), re.compile(r"[ .。]*(?:\n|$)")
_CODE_IN_SUBJECT = re.compile(r"^(?:\w-)?\d{6}\s|[\s:：]\d{6}$")
_SIX_DIGITS = re.compile(r"(?<![\w#.,/-])\d{6}(?![\w-]|[.,]\d)", re.ASCII)
_TOKEN = re.compile(r"[/=](?=[\w%-]{0,40}\d)[\w%-]{16}")
_SIGN_UP_LINK = re.compile(r"confirm|verif|activat|validat|opt.?in|(?<!un)subscribe", re.IGNORECASE)
_RESET_LINK = re.compile(r"reset|passw|unlock|magic|login", re.IGNORECASE)
_SECRET_LINK = re.compile(r"token|[?&](?:key|code)=", re.IGNORECASE)
_PAGES = (".htm", ".html", ".shtml", ".svg")
_ASKS_TO_CONFIRM = frozenset({"confirm", "membership"})

_TICKET_FIELDS = frozenset({"rt-ticket", "x-rt-ticket", "x-zendesk-from-account-id", "x-otrs-queue"})
_FORM_SENDER = re.compile(r"form|wordpress|web(?:site|master)|mailer|www|contact|kontakt")
_FILLED_FIELD = re.compile(r"^[^\W\d][\w -]{0,20}[:：] *\S", re.MULTILINE)
_FEWEST_FIELDS = 3
_LABELLED_ADDRESS = re.compile(r"(?:^|[:：])[^:：@\n]{0,60}?([\w.+-]{1,64}@[\w.-]+\w)>?[ \t]*$", re.MULTILINE)


class _Features:
    """What several steps ask of a message."""

    def __init__(self, message: Message) -> None:
        self.message = message
        self.fields = fields = message.fields
        self.subject = fields.get("subject", "")[:_SUBJECT_CHARS]
        self.mailbox = message.sender_address.rpartition("@")[0][:64].replace("_", "-")
        self.sender_kind = next((kind for kind, name in _SENDERS.items() if name.search(self.mailbox)), None)
        self.is_reply = "in-reply-to" in fields or bool(_REPLY.match(self.subject))
        self.is_generated = fields.get("auto-submitted", "").lower().startswith("auto")
        self.is_automatic = bool(
            self.is_generated
            or self.sender_kind
            or _ROBOT.search(self.mailbox)
            or fields.get("precedence", "").lower() in ("bulk", "list", "junk")
            or "list-unsubscribe" in fields
            or not _SERVICE_FIELDS.isdisjoint(fields)
            or not _CAMPAIGN_FIELDS.isdisjoint(fields)
        )


def kind_of(message: Message) -> KindFinding:
    """A header alone is enough for an answer, and the body makes it better."""
    features = _Features(message)
    if found := _conversation(features):
        return found
    bulk = _bulk_reason(features)
    if found := _transaction(features, bool(bulk)):
        return found
    if _is_form(features):
        return KindFinding(Kind.PERSONAL, KindReason.FORM)
    # Sites let people unsubscribe from their notifications too.
    if bulk and not (features.sender_kind is Kind.NOTIFICATION or "in-reply-to" in features.fields):
        return KindFinding(Kind.NEWSLETTER, bulk)
    if features.is_automatic or bulk:
        return KindFinding(Kind.NOTIFICATION, KindReason.AUTOMATIC)
    if len(message.links) >= _MANY_LINKS and "img" in message.html_tags:
        return KindFinding(Kind.NEWSLETTER, KindReason.CAMPAIGN)
    return KindFinding(Kind.PERSONAL, KindReason.LETTER)


def list_id(message: Message) -> str:
    """The identifier in List-Id (RFC 2919), bare and in lower case, or ""."""
    return message.header("List-Id").rpartition("<")[2].partition(">")[0].strip().lower()


def confirms_sign_up(message: Message) -> bool:
    """Whether it is a welcome, or asks to confirm a subscription or a new account."""
    kind, reason = kind_of(message)
    if kind in (Kind.LIST, Kind.RECEIPT) or reason in (KindReason.REPLY, KindReason.MAIL_PROGRAM):
        return False
    topics = topics_in(message.subject[:_SUBJECT_CHARS])
    if "welcome" in topics or topics >= _ASKS_TO_CONFIRM:
        return True
    if "account" in topics or kind is Kind.NEWSLETTER:  # a reset or an alert is what a flood is to bury
        return False
    opening, link = topics_in(message.text[:_TERSE_CHARS]), _token_link(message)
    if kind is not Kind.ACCOUNT:
        by_link = any(_SIGN_UP_LINK.search(each.url[:500]) for each in message.links[:_MANY_LINKS])
        return by_link or (bool(message.links) and opening >= _ASKS_TO_CONFIRM)
    return opening >= _ASKS_TO_CONFIRM or bool(
        link and "account" not in opening and not _RESET_LINK.search(link)
    )


def hints_at_sign_up(message: Message) -> bool:
    """Too weak a sign to show a flood, but enough during one."""
    reason = kind_of(message).reason
    if reason is KindReason.LETTER and len(message.text) < _TERSE_CHARS and _token_link(message):
        return True
    welcomes = "welcome" in topics_in(message.text[:_TERSE_CHARS])
    return welcomes and reason in (KindReason.LETTER, KindReason.AUTOMATIC)


def links_lead_home(message: Message) -> bool:
    """Whether every link leads to the sender's own registered domain. True with no links."""
    if any(file.filename.lower().endswith(_PAGES) for file in message.attachments):
        return False  # an attached page can lead anywhere
    domain = message.sender_address.rpartition("@")[2]
    urls = (link.url for link in message.links if not link.url.lower().startswith(("#", "tel:", "cid:")))
    return len(message.links) < MAX_LINKS and all(same_site(destination(url)[0], domain) for url in urls)


def is_from_a_program(message: Message) -> bool:
    """By its header and footer, whatever its subject speaks of."""
    features = _Features(message)
    return features.is_automatic or bool(_bulk_reason(features))


def is_contact_form(message: Message) -> bool:
    """Whether its From carries many authors, as a web form's or a ticket system's does."""
    return _is_form(_Features(message))


def _is_form(features: _Features) -> bool:
    """Fraud also asks for replies at another address, so one hint is not enough."""
    message = features.message
    if not _TICKET_FIELDS.isdisjoint(features.fields):
        return True
    opening = message.text[:_TERSE_CHARS].lower()
    if "list-unsubscribe" in features.fields or not ("reply-to" in features.fields or "@" in opening):
        return False
    own = {"", message.sender_address, *message.recipients}
    reply_to = {main_address(features.fields.get("reply-to", "").encode("ascii", "ignore").decode())} - own
    filled_in = set(_LABELLED_ADDRESS.findall(opening)) - own
    domain = message.sender_address.rpartition("@")[2]
    reply_to = {address for address in reply_to if not same_site(address.rpartition("@")[2], domain)}
    if not (reply_to or filled_in):
        return False
    hints = (
        bool(reply_to & filled_in),
        bool(filled_in) and len(_FILLED_FIELD.findall(opening)) >= _FEWEST_FIELDS,
        bool(_FORM_SENDER.search(features.mailbox) or _ROBOT.search(features.mailbox)),
        any("form" in topics_in(text) for text in (features.subject, message.text[-_SUBJECT_CHARS:])),
        any(same_site(address.rpartition("@")[2], domain) for address in message.recipients),
    )
    return sum(hints) >= 2


def _conversation(features: _Features) -> KindFinding | None:
    """Mail between people, and automatic answers to it. Its subject may speak of anything."""
    fields = features.fields
    if _is_list_post(features):
        return KindFinding(Kind.LIST, KindReason.LIST_FIELDS)
    if (
        features.mailbox == "mailer-daemon"
        or fields.get("content-type", "").lower().startswith("multipart/report")
        or fields.get("auto-submitted", "").lower().startswith("auto-replied")
    ):
        return KindFinding(Kind.NOTIFICATION, KindReason.AUTOMATIC_REPLY)
    if features.is_automatic:
        return None
    if features.is_reply:
        return KindFinding(Kind.PERSONAL, KindReason.REPLY)
    program = fields.get("user-agent") or fields.get("x-mailer", "")
    if _MAIL_PROGRAM.search(program.lower()) or fields.get("message-id", "").endswith("@mail.gmail.com>"):
        return KindFinding(Kind.PERSONAL, KindReason.MAIL_PROGRAM)
    return None


def _is_list_post(features: _Features) -> bool:
    """A newsletter may have a List-Id too, but nobody can post to it."""
    fields = features.fields
    if "x-list-administrivia" in fields:
        return False
    if not _LIST_FIELDS.isdisjoint(fields):
        return True
    if "@" in fields.get("list-post", ""):
        return features.sender_kind is not Kind.NOTIFICATION  # a code host takes replies by mail
    if "list-id" not in fields or features.sender_kind or _ROBOT.search(features.mailbox):
        return False
    addressed = (address.replace("@", ".") for address in features.message.recipients)
    return "in-reply-to" in fields or list_id(features.message) in addressed


def _bulk_reason(features: _Features) -> KindReason | None:
    message = features.message
    if "list-unsubscribe" in features.fields:
        return KindReason.UNSUBSCRIBE
    if features.sender_kind is Kind.NEWSLETTER:
        return KindReason.SENDER
    if not _CAMPAIGN_FIELDS.isdisjoint(features.fields):
        return KindReason.CAMPAIGN
    if not message.links:
        return None
    footer = " ".join(link.text[:40] for link in message.links[-5:]) + " " + message.text[-_TERSE_CHARS:]
    if any("unsub" in link.url for link in message.links) or "unsubscribe" in topics_in(footer):
        return KindReason.UNSUBSCRIBE
    return (
        KindReason.CAMPAIGN if len(message.links) >= _MANY_LINKS and _makes_offer(features.subject) else None
    )


def _makes_offer(subject: str) -> bool:
    return "offer" in topics_in(subject) or bool(_DISCOUNT.search(subject))


def _transaction(features: _Features, bulk: bool) -> KindFinding | None:
    """Mail about the person's own purchase or account."""
    message, topics = features.message, topics_in(features.subject)
    if b"schema.org" in message.raw and _MARKUP.search(message.raw):
        return KindFinding(Kind.RECEIPT, KindReason.MARKUP)
    if topics & {"receipt", "trade"} and _REFERENCE.search(features.subject) and "account" not in topics:
        return KindFinding(Kind.RECEIPT, KindReason.REFERENCE)
    if kind := _kind_by_subject(features, topics, bulk):
        return KindFinding(kind, KindReason.SUBJECT)
    # Plain text with no sign of a machine is a letter, whatever figures it holds.
    if not (features.is_automatic or message.html_tags or message.links):
        return None
    if found := _figures(features):
        return found
    if features.is_automatic and any(file.filename.lower().endswith(".pdf") for file in message.attachments):
        return KindFinding(Kind.RECEIPT, KindReason.DOCUMENT)
    if reason := _notice_form(features, bulk):
        return KindFinding(Kind.ACCOUNT, reason)
    if features.sender_kind in (Kind.RECEIPT, Kind.ACCOUNT) and not (bulk and _makes_offer(features.subject)):
        return KindFinding(features.sender_kind, KindReason.SENDER)
    if features.is_automatic and _names_one_sum(message.text) and not _makes_offer(features.subject):
        return KindFinding(Kind.RECEIPT, KindReason.TOTAL)
    if features.is_automatic and not bulk and "welcome" in topics:
        return KindFinding(Kind.ACCOUNT, KindReason.SUBJECT)
    return None


def _kind_by_subject(features: _Features, topics: frozenset[str], bulk: bool) -> Kind | None:
    if topics >= _ASKS_TO_CONFIRM and not topics & {"receipt", "total"}:
        return Kind.ACCOUNT  # even with a discount for confirming
    if bulk and _makes_offer(features.subject):
        return None
    automatic = features.is_automatic or bulk
    if "account" in topics:
        return Kind.ACCOUNT
    if "receipt" in topics or (automatic and "trade" in topics):
        return Kind.RECEIPT
    return Kind.ACCOUNT if automatic and topics >= {"yours", "code"} else None


def _figures(features: _Features) -> KindFinding | None:
    """A tracking number, a sum, an order number or a code, known by its shape and the words before it."""
    text = features.message.text[:_TEXT_CHARS]
    if _TRACKING_NUMBER.search(features.subject):
        return KindFinding(Kind.RECEIPT, KindReason.REFERENCE)
    for number in islice(_FIGURE.finditer(text), _MOST_FIGURES):
        start, end = number.span()
        label, around = text[max(start - _LABEL_CHARS, 0) : start], text[max(start - 10, 0) : end + 10]
        if _SUM.search(around):
            if "total" in topics_in(label):
                return KindFinding(Kind.RECEIPT, KindReason.TOTAL)
        elif _TRACKING_NUMBER.search(text, max(start - 16, 0), end + 16) or (
            _REFERENCE.search(around) and topics_in(label) & {"receipt", "trade"}
        ):
            return KindFinding(Kind.RECEIPT, KindReason.REFERENCE)
        elif start < _TERSE_CHARS and (code := _CODE.match(text, start)):
            stands_alone = _BEFORE_CODE.search(label) and _AFTER_CODE.match(text, code.end())
            if stands_alone or "code" in topics_in(label):
                return KindFinding(Kind.ACCOUNT, KindReason.CODE)
    if features.is_automatic and _CODE_IN_SUBJECT.search(features.subject):
        return KindFinding(Kind.ACCOUNT, KindReason.CODE)
    return None


def _names_one_sum(text: str) -> bool:
    """A bill is short, and asks for one exact sum. An offer lists several prices, or is long."""
    return len(text) < _TERSE_CHARS and len(_SUM.findall(text)) == 1


def _notice_form(features: _Features, bulk: bool) -> KindReason | None:
    message = features.message
    if len(message.text) > _NOTICE_CHARS:
        return None
    link = _token_link(message)
    if link and (
        _SIGN_UP_LINK.search(link) or _RESET_LINK.search(link) or (not bulk and _SECRET_LINK.search(link))
    ):
        return KindReason.TOKEN_LINK
    # "The password of ann@example.org was changed" has the same form in every language.
    terse = features.is_automatic and not bulk and len(message.text) < _TERSE_CHARS and len(message.links) < 2
    if terse and any(address in message.text.lower() for address in message.recipients[:1]):
        return KindReason.NAMES_ADDRESS
    # So have a few lines around one secret, unless the sender's address tells of another purpose.
    if not terse or features.sender_kind or features.is_reply:
        return None
    if link:
        return KindReason.TOKEN_LINK
    return KindReason.CODE if not message.links and len(_SIX_DIGITS.findall(message.text)) == 1 else None


def _token_link(message: Message) -> str:
    """The one link with a secret in it, or "". A campaign puts a tracking code in all of its links."""
    urls = {link.url[:500] for link in message.links[:_MANY_LINKS] if "unsub" not in link.url}
    with_token = [url for url in urls if _TOKEN.search(url)]
    return with_token[0] if len(with_token) == 1 else ""
