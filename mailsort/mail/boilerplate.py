"""Whether a filter's report says nothing of its own, so that nothing is lost by not reading it."""

import re
from collections.abc import Collection

from mailsort.mail.hosts import site

RULE_WITH_POINTS = re.compile(rb"^[ *]*-?\d+\.\d+ [A-Z][A-Z0-9_]{3,}.*(?:\n {8}.*)*", re.MULTILINE)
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


def links_stay_within(report: bytes, original: bytes, hosts: Collection[str]) -> bool:
    """Whether each link is the original's, a filter's, or at the site of one of these hosts."""
    sites = {*_FILTERS_SITES, *map(site, hosts)}
    own = set(_LINK.findall(report)) - set(_LINK.findall(original))
    return all(site(link.decode().strip(".")) in sites for link in own)


def is_boilerplate(report: bytes, original: bytes, hosts: Collection[str]) -> bool:
    """Whether it holds only a filter's usual words, its table of rules, and quotations of the original."""
    if len(report) > _MOST_BYTES:
        return False
    prose = RULE_WITH_POINTS.sub(b"", report)
    words = _WORD.findall(_TAG_OR_ADDRESS.sub(b" ", prose).lower())
    quoted = original[: 10 * _MOST_BYTES].lower()
    odd = sum(word not in _USUAL and word not in quoted for word in words)
    return odd <= _ODD_SHARE * len(words) and links_stay_within(prose, original, hosts)
