"""The receiving server's SPF, DKIM and DMARC checks, from Authentication-Results (RFC 8601).

Anybody can write such a field, so one counts only by its name (the authserv-id) and its place among the
Received fields.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from mailsort.mail.hosts import same_site, site
from mailsort.mail.message import Message
from mailsort.mail.route import is_microsoft, read_hop
from mailsort.terms import Checks

_FIELD = "authentication-results"
_MAX_FIELDS = 40
_MAX_FIELD_CHARS = 16_000
_MAX_CHECKS = 20
# authres takes quadratic time, and recurses into comments: it is given one short check at a time.
_MAX_CHECK_CHARS = 600

_PIECE = re.compile(r'\\.|"(?:[^"\\]|\\.){0,300}+"|[();]|[^\\"();]+|.', re.DOTALL)
_NEEDLESS_QUOTES = re.compile(r'="([\w.@=+/-]+)"(?= )', re.ASCII)
# Without these, a sender's checks are the same from one message to the next, and are parsed once.
_PER_MESSAGE = re.compile(r' header\.b=(?:"[\w/+=]*"|[\w/+=]+)|(?<=smtp\.mailfrom=)[\w.=+/-]+(?=@)')
_METHOD = re.compile(r"(?:spf|dkim|dmarc)(?: ?/ ?\d+)? ?= ?[a-z]{1,12}")
_DOMAIN_PROPERTIES = {"spf": ("mailfrom", "mail", "helo"), "dkim": ("d", "i"), "dmarc": ("from",)}
_FAILURES = ("fail", "softfail", "hardfail", "reject", "quarantine")  # some give DMARC's policy as its result


class Check(NamedTuple):
    method: str
    """spf, dkim or dmarc."""
    result: str
    domain: str
    """The domain that was checked, or "" if the server does not say."""


class _Results(NamedTuple):
    """One field."""

    name: str
    checks: tuple[Check, ...]
    above_entry: bool
    """Whether it stands above the hop by which the message came in, where no sender can write."""
    names_a_receiver: bool


def server_checks(
    message: Message, configured: Collection[str] = (), learned: Collection[str] = ()
) -> list[Check]:
    """The checks that the receiving server made.

    `configured` are its only authserv-ids, each with the names under it. Without them, `learned` are
    what `server_names` has usually given. With neither, the message's own route decides.
    """

    def is_servers(field: _Results) -> bool:
        if configured:
            return any(f".{field.name}".endswith(f".{name.lower()}") for name in configured)
        if field.names_a_receiver:
            return True
        return site(field.name) in learned if learned else field.above_entry

    fields = _own_fields(message, is_servers)
    # With no hop between them, the sender's fields follow straight on the server's.
    return [
        check
        for field in fields
        for check in field.checks
        if check.result != "pass"
        or configured
        or field.names_a_receiver
        or same_site(field.name, fields[0].name)
    ]


def server_names(message: Message) -> set[str]:
    """The sites in the authserv-ids that may be the receiving server's, by their place alone."""
    fields = _own_fields(message, lambda _: True)
    return {site(field.name) for field in [*fields[:1], *(field for field in fields if field.above_entry)]}


def outcome(checks: Collection[Check], address: str) -> Checks:
    """What the checks say of the address in From."""
    domain = address.rpartition("@")[2]
    if any(check.method == "dmarc" and check.result in _FAILURES for check in checks):
        return Checks.FAILED
    if domain and any(check.result == "pass" and same_site(check.domain, domain) for check in checks):
        return Checks.VOUCHED
    if any(check.method == "spf" and check.result in ("fail", "hardfail") for check in checks):
        return Checks.FAILED
    return Checks.UNKNOWN


def passed_domains(checks: Iterable[Check]) -> set[str]:
    """Who carried the message: the registered domains that passed DKIM or SPF."""
    passed = (check for check in checks if check.result == "pass" and check.method in ("dkim", "spf"))
    return {site(check.domain) for check in passed if check.domain}


def signature_covers(message: Message, checks: Iterable[Check], fields: Collection[str]) -> bool:
    """Whether a DKIM signature that passed, by From's registered domain, signs all of these fields."""
    domain = message.sender_address.rpartition("@")[2]
    passed = {check.domain for check in checks if check[:2] == ("dkim", "pass")}
    signatures = [
        dict(tag.partition("=")[::2] for tag in "".join(value.lower().split()).split(";"))
        for name, value in message.headers
        if name.lower() == "dkim-signature"
    ]
    own = [tags for tags in signatures if tags.get("d") in passed and same_site(tags["d"], domain)]
    wanted = {field.lower() for field in fields}
    return bool(own) and all(wanted <= set(tags.get("h", "").split(":")) for tags in own)


def disowns(checks: Collection[Check], address: str) -> bool:
    """Whether the checks speak against the address in From. No checks say nothing."""
    if any(check.method == "dmarc" and check.result in _FAILURES for check in checks):
        return True
    passed = [check.domain for check in checks if check.result == "pass"]
    if any(not domain or same_site(domain, address.rpartition("@")[2]) for domain in passed):
        return False
    # A forger passes with ease for a domain of their own.
    return bool(passed) or any(check.result in _FAILURES for check in checks)


def _own_fields(message: Message, is_servers: Callable[[_Results], bool]) -> list[_Results]:
    # A filter's report may leave the server's fields with the original.
    for headers in (message.wrapper_headers, message.headers):
        if _FIELD not in [name.lower() for name, _ in headers]:
            continue
        for stretch in _stretches(headers):
            if fields := _without_repeats(filter(is_servers, stretch)):
                return fields
    return []


def _stretches(headers: Iterable[tuple[str, str]]) -> Iterator[list[_Results]]:
    """The fields between hops that may have come from outside, down to just below the first that did.

    Gmail and some milters write below their own Received field, so that stretch is the last resort.
    """
    stretch: list[_Results] = []
    receivers: list[str] = []
    above_entry = True
    trace = ((name.lower(), value) for name, value in headers if name.lower() in (_FIELD, "received"))
    for field, value in islice(trace, _MAX_FIELDS):
        if field == _FIELD:
            name, checks = _read_field(value[:_MAX_FIELD_CHARS])
            # Microsoft gives no name.
            known = any(same_site(name, host) if name else is_microsoft(host) for host in receivers)
            stretch.append(_Results(name, checks, above_entry, known))
            continue
        if not above_entry:
            break
        hop = read_hop(value)
        receivers.append(hop.receiver)
        if not hop.local:
            yield [
                field._replace(names_a_receiver=True) if same_site(field.name, hop.receiver) else field
                for field in stretch
            ]
            stretch, above_entry = [], hop.within_site
    yield stretch


def _without_repeats(fields: Iterable[_Results]) -> list[_Results]:
    """Where a sender could have written, only the first field to give a method is heard on it."""
    kept: list[_Results] = []
    for field in fields:
        given = set() if field.above_entry else {check.method for above in kept for check in above.checks}
        if checks := tuple(check for check in field.checks if check.method not in given):
            kept.append(field._replace(checks=checks))
    return kept


@lru_cache(maxsize=64)
def _read_field(value: str) -> tuple[str, tuple[Check, ...]]:
    statements = _statements(value.lower())
    name, _, rest = statements[0].partition(" ")
    if "=" in name or _METHOD.match(statements[0]):
        name = ""
    else:  # not every server puts a semicolon after its name
        name, statements[0] = name.strip('"'), rest
    wanted = islice(filter(_METHOD.match, statements), _MAX_CHECKS)
    return name, tuple(_read_check(_PER_MESSAGE.sub("", check[:_MAX_CHECK_CHARS])) for check in wanted)


def _statements(value: str) -> list[str]:
    """What stands between semicolons, without comments. A bracket that is never closed opens none."""
    pieces: list[str] = []
    opened: list[int] = []
    for piece in _PIECE.findall(value):
        if piece == "(":
            opened.append(len(pieces))
        elif piece != ")":
            pieces.append("\n" if piece == ";" else piece)
        elif opened:
            pieces[opened.pop() :] = [" "]
    return [" ".join(statement.split()) for statement in "".join(pieces).split("\n")]


@lru_cache(maxsize=512)
def _read_check(statement: str) -> Check:
    import authres  # slow to import, and old mail has no such fields

    method, _, rest = statement.partition("=")
    plain = _NEEDLESS_QUOTES.sub(r"=\1", statement)  # authres drops a quoted value unless it comes last
    try:
        [found] = authres.AuthenticationResultsHeader.parse_value(f"server; {plain}").results
    except (authres.AuthResError, ValueError):
        # A failure must not be lost to odd properties, nor a pass be taken for any domain.
        result = re.findall("[a-z]{1,12}", rest)[0]
        return Check(method.split("/")[0].strip(), "neutral" if result == "pass" else result, "")
    properties = {property.name: property.value for property in reversed(found.properties)}
    checked = next(filter(None, map(properties.get, _DOMAIN_PROPERTIES[found.method])), "")
    return Check(found.method, found.result[:12], checked.rpartition("@")[2])
