"""The report that a spam filter puts around a message, with the original attached.

SpamAssassin's report_safe, Amavis's defanging and MailScanner's attachment action all make one. A sender
can imitate it, to have a decoy read in place of what the reader sees, so the report's own text is dropped
only if the route shows that it was written after the message came in, or if it says nothing of its own.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from mailsort.mail.addresses import main_address
from mailsort.mail.headers import Fields, decode_value
from mailsort.mail.hosts import site
from mailsort.mail.mime import NESTED_TYPES, Part, read_tree
from mailsort.mail.other_filters import calls_it_spam, mentions_spam, untagged
from mailsort.mail.route import read_hop
from mailsort.mail.transfer import decode_transfer

_DESCRIPTION = re.compile(r"original message before", re.IGNORECASE)
_FILTERS_OWN_ADDRESS = re.compile(
    r"postmaster|mailer-daemon|amavis|mailscanner|quarantine|no-?reply|[\w.-]{0,20}(?:spam|filter)"
)
_ABOUT_FILTERING = re.compile(
    rb"filt[er]|scan|origin[ae]l|attach|warning|anhang|bijlage|adjunto|allegato|anexo|jointe", re.IGNORECASE
)
_NOTICE_BYTES = 4000
_ROUTE_FIELDS = ("received", "authentication-results")

# For telling whether a report says nothing of its own.
_RULE_WITH_POINTS = re.compile(rb"^[ *]*-?\d+\.\d+ [A-Z][A-Z0-9_]{3,}.*(?:\n {8}.*)*", re.MULTILINE)
_LINK = re.compile(rb"(?:://|www\.)([\w.-]+)")
_TAG_OR_ADDRESS = re.compile(rb"<[^<>]{0,200}>|(?<!\S)\S{0,80}?(?:://|\w[.@]\w)\S*")
_WORD = re.compile(rb"[a-z\x80-\xff]{3,}")
_FILTERS_SITES = ("spamassassin.org", "apache.org", "mailscanner.info", "rspamd.com", "amavis.org", "w3.org")
_USUAL_WORDS = b"""about address administrator amavis analysis and any are attached attachment been below
    believe block blocked can caution classified clients completely confirm considered contact contain content
    description details detected detection editor email error file filter filtering flagged following for
    found from future gateway has have help here hits identified incoming information isn its junk label
    likely mail mailscanner marked may message more name not open original our particular plain please points
    possible postmaster preview probable probably pts questions receive report required rspamd rule running
    safer save scanned scanner score see server similar software some spam spamassassin suspected system text
    that the this threshold unsafe unsolicited unwanted view virus warning was which wish with you your"""
_USUAL = frozenset(_USUAL_WORDS.split())
_ODD_SHARE = 0.05
_MOST_BYTES = 8000


class Unwrapped(NamedTuple):
    original: Part
    report: list[Part]
    """The report's own parts, if it may be the sender's work."""
    route: Fields
    """The fields that say how the report came in, if it came from outside."""


def unwrap_report(top: Part) -> Unwrapped | None:
    """None for any other message, such as one that a person has forwarded as an attachment."""
    outer = _unwrap(top)
    # A gateway's report may be wrapped again by the server behind it.
    return (_unwrap(outer.original) or outer) if outer and not (outer.report or outer.route) else outer


def _unwrap(top: Part) -> Unwrapped | None:
    if not (top.content_type.startswith("multipart/") and len(top.children) <= 3):
        return None
    attached = next(filter(_holds_a_message, reversed(top.children)), None)
    if attached is None:
        return None
    report = [part for part in top.children if part is not attached]
    if any(part.is_attachment and part.content_type != "text/plain" for part in report):
        return None
    marked, text = _is_marked(attached), _text(report)
    flagged = marked or calls_it_spam((name, decode_value(value)) for name, value in top.fields)
    if not (flagged or _names_spam(text)):
        return None
    # report_safe 2 attaches the original as plain text.
    [original] = attached.children or read_tree(decode_transfer(attached.body, attached.encoding))[:1]
    hops = _hops(top)
    entry = next((hop for hop in hops if not read_hop(hop).local), None)
    receivers = [read_hop(hop).receiver for hop in (hops[: hops.index(entry) + 1] if entry else hops)]
    mere_text = all(leaf.content_type in ("text/plain", "text/html") for leaf in _leaves(report))
    quoted = attached.body + _text([original])
    # No sender can know the field by which a message will come in.
    made_here = entry is None or entry in _hops(original)
    if entry is None:  # which is less proof: a server behind a proxy sees only private addresses
        domain = main_address(_value(top, "to")).rpartition("@")[2]
        genuine = mere_text and _is_notice(text, quoted, [*receivers, domain])
    else:
        genuine = made_here
    sender = main_address(_value(top, "from"))
    alike = sender == main_address(_value(original, "from")) and _subject(top) == _subject(original)
    from_filter = _FILTERS_OWN_ADDRESS.match(sender) and top.content_type != "multipart/report"
    if genuine and (alike or marked or (flagged and from_filter)):
        return Unwrapped(original, [], [])
    if not (flagged and alike):
        return None
    route = [] if made_here else [field for field in top.fields if field[0].lower() in _ROUTE_FIELDS]
    # Learned with each spam, a gateway's boilerplate would leave the spam itself nothing to teach.
    return Unwrapped(
        original, [] if mere_text and _is_boilerplate(text, quoted, receivers) else report, route
    )


def _holds_a_message(part: Part) -> bool:
    if part.content_type.startswith("multipart/"):
        return False
    return part.content_type in NESTED_TYPES or _is_marked(part) or part.filename.lower().endswith(".eml")


def _is_marked(part: Part) -> bool:
    """As the original, in SpamAssassin's way."""
    described = part.content_type in NESTED_TYPES and _DESCRIPTION.match(_value(part, "content-description"))
    return part.parameters.get("x-spam-type") == "original" or bool(described)


def _leaves(report: list[Part]) -> list[Part]:
    return [leaf for part in report for leaf in part.walk() if not leaf.content_type.startswith("multipart/")]


def _text(report: list[Part]) -> bytes:
    return b"\n".join(decode_transfer(leaf.body, leaf.encoding) for leaf in _leaves(report) if leaf.readable)


def _names_spam(text: bytes) -> bool:
    return mentions_spam(text[:_NOTICE_BYTES].decode(errors="replace"))


def _is_notice(text: bytes, original: bytes, hosts: list[str]) -> bool:
    """Whether it reads as a filter's, with no link to a stranger but in a table of rules."""
    if not text.strip() or _RULE_WITH_POINTS.search(text):
        return True
    on_topic = _names_spam(text) or bool(_ABOUT_FILTERING.search(text))
    return on_topic and _links_stay_within(text, original, hosts)


def _value(part: Part, name: str) -> str:
    return next((value for written, value in part.fields if written.lower() == name), "")


def _hops(part: Part) -> list[str]:
    return [" ".join(value.split()) for name, value in part.fields if name.lower() == "received"]


def _subject(part: Part) -> list[str]:
    return untagged(decode_value(_value(part, "subject"))).split()


def _links_stay_within(report: bytes, original: bytes, hosts: Collection[str]) -> bool:
    """Whether each link is the original's, a filter's, or at the site of one of these hosts."""
    sites = {*_FILTERS_SITES, *map(site, hosts)}
    own = set(_LINK.findall(report)) - set(_LINK.findall(original))
    return all(site(link.decode().strip(".")) in sites for link in own)


def _is_boilerplate(report: bytes, original: bytes, hosts: Collection[str]) -> bool:
    """Whether it holds only a filter's usual words, its table of rules, and quotations of the original."""
    if len(report) > _MOST_BYTES:
        return False
    prose = _RULE_WITH_POINTS.sub(b"", report)
    words = _WORD.findall(_TAG_OR_ADDRESS.sub(b" ", prose).lower())
    quoted = original[: 10 * _MOST_BYTES].lower()
    odd = sum(word not in _USUAL and word not in quoted for word in words)
    return odd <= _ODD_SHARE * len(words) and _links_stay_within(prose, original, hosts)
