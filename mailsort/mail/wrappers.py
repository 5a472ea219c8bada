"""The report that a spam filter puts around a message, with the original attached.

SpamAssassin's report_safe, Amavis's defanging and MailScanner's attachment action all make one. A sender
can imitate it, to have a decoy read in place of what the reader sees, so the report's own text is dropped
only if it reads as a notice, and the route shows that it was written after the message came in.
"""

import re
from typing import NamedTuple

from mailsort.mail.addresses import main_address
from mailsort.mail.headers import Fields, decode_value
from mailsort.mail.mime import NESTED_TYPES, Part, read_tree
from mailsort.mail.other_filters import calls_it_spam, untagged
from mailsort.mail.route import read_hop
from mailsort.mail.transfer import decode_transfer

_DESCRIPTION = re.compile(r"original message before", re.IGNORECASE)
_FILTERS_OWN_ADDRESS = re.compile(r"postmaster|mailer-daemon|amavis|mailscanner|r?spam|quarantine")
_ABOUT_SPAM = re.compile(rb"spam|junk|filt[er]|scan|original|attach|warning", re.IGNORECASE)
_RULE_WITH_POINTS = re.compile(rb"^[ *]*-?\d+\.\d+ [A-Z][A-Z0-9_]{3,}", re.MULTILINE)
_LINK = re.compile(rb"(?:://|www\.)([\w.-]+)")
_ROUTE_FIELDS = ("received", "authentication-results")


class Unwrapped(NamedTuple):
    original: Part
    report: list[Part]
    """The report's own parts, if it may be the sender's work."""
    route: Fields
    """Likewise, the fields that say how the report came in."""


def unwrap_report(top: Part) -> Unwrapped | None:
    """None for any other message, such as one that a person has forwarded as an attachment."""
    if not (top.content_type.startswith("multipart/") and 2 <= len(top.children) <= 3):
        return None
    *report, last = top.children
    marked = last.parameters.get("x-spam-type") == "original" or (
        last.content_type in NESTED_TYPES and _DESCRIPTION.match(_value(last, "content-description"))
    )
    if not (marked or last.content_type in NESTED_TYPES) or any(part.is_attachment for part in report):
        return None
    if not (marked or calls_it_spam((name, decode_value(value)) for name, value in top.fields)):
        return None
    # report_safe 2 attaches the original as plain text.
    original = last.children[0] if last.children else read_tree(decode_transfer(last.body, last.encoding))[0]
    entry = next((hop for hop in _hops(top) if not read_hop(hop).local), None)
    made_here = entry is None or entry in _hops(original)
    genuine = made_here and _is_notice(report, last)
    sender = main_address(_value(top, "from"))
    alike = sender == main_address(_value(original, "from")) and _subject(top) == _subject(original)
    from_filter = _FILTERS_OWN_ADDRESS.match(sender) and top.content_type != "multipart/report"
    if not (alike or (genuine and (marked or from_filter))):
        return None
    if genuine:
        return Unwrapped(original, [], [])
    route = [] if made_here else [field for field in top.fields if field[0].lower() in _ROUTE_FIELDS]
    return Unwrapped(original, report, route)


def _is_notice(report: list[Part], attached: Part) -> bool:
    """Whether it reads as a filter's: plain text, with no link of its own but in a table of rules."""
    if any(part.content_type != "text/plain" for part in report):
        return False
    text = b"\n".join(decode_transfer(part.body, part.encoding) for part in report)
    if _RULE_WITH_POINTS.search(text):
        return True
    return bool(_ABOUT_SPAM.search(text)) and set(_LINK.findall(text)) <= set(_LINK.findall(attached.body))


def _value(part: Part, name: str) -> str:
    return next((value for written, value in part.fields if written.lower() == name), "")


def _hops(part: Part) -> list[str]:
    return [" ".join(value.split()) for name, value in part.fields if name.lower() == "received"]


def _subject(part: Part) -> list[str]:
    return untagged(decode_value(_value(part, "subject"))).split()
