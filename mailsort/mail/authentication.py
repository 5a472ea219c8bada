"""The receiving server's SPF, DKIM and DMARC checks, from Authentication-Results (RFC 8601).

Anybody can write such a field, so one counts only by its name (the authserv-id) and its place among the
Received fields. A pass needs more proof than a failure, which no sender gains by forging.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from mailsort.mail.hosts import same_site, site
from mailsort.mail.message import Message
from mailsort.mail.route import read_hop
from mailsort.terms import Checks

_Headers = Sequence[tuple[str, str]]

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
_METHOD = re.compile(r"(?:spf|dkim|dmarc|compauth|arc)(?: ?/ ?\d+)? ?= ?[a-z]{1,12}")
_DOMAIN_PROPERTIES = {"spf": ("mailfrom", "mail", "helo"), "dkim": ("d", "i"), "dmarc": ("from",)}
_FAILURES = ("fail", "softfail", "hardfail", "reject", "quarantine")  # some give DMARC's policy as its result
# Anybody can seal an ARC record, true or not. These record what they found.
_TRUSTED_SEALERS = ("google.com", "microsoft.com", "messagingengine.com")


class Check(NamedTuple):
    method: str
    """spf, dkim, dmarc, Microsoft's summary compauth, or arc for what a forwarder found."""
    result: str
    domain: str
    """The domain that was checked, or "" if the server does not say. For arc, the forwarder's."""


class _Provider(NamedTuple):
    """One that always reports its checks, first among the results, but where a sender could also write."""

    hosts: re.Pattern[str]
    """How it names itself in Received."""
    sites: tuple[str, ...]
    """Of its authserv-ids."""
    last_methods: frozenset[str] = frozenset()
    """If it writes a field for each method: its fields end once all of these are given."""


_PROVIDERS = (
    _Provider(re.compile(r"\.google\.com$"), ("google.com",)),
    _Provider(re.compile(r"\.(?:outlook|office365|exchangelabs)\.com$"), ("", "microsoft.com")),
    _Provider(re.compile(r"^p\d+-mailgateway-|\.(?:me|icloud)\.com$"), ("icloud.com",), frozenset({"spf"})),
    _Provider(re.compile(r"\.protonmail\.ch$"), ("protonmail.ch",), frozenset({"spf", "dkim", "dmarc"})),
)


class _Results(NamedTuple):
    """One field."""

    name: str
    checks: tuple[Check, ...]
    position: int
    """In the header."""
    beyond_reach: bool = False
    """Whether it stands where no sender can write, as above every hop that may have come from outside."""
    above_entry: bool = False
    """Whether it stands above the hop by which the message seems to have come in."""
    names_a_receiver: bool = False
    by_provider: bool = False


def server_checks(
    message: Message, configured: Collection[str] = (), learned: Collection[str] = (), host: str = ""
) -> list[Check]:
    """The checks that the receiving server made.

    `configured` are its only authserv-ids, each with the names under it. Without them, `learned` are what
    `server_names` has usually given, and `host` is the account's. With none, the message's route decides.
    """

    def is_expected(field: _Results) -> bool:
        if configured:
            return any(f".{field.name}".endswith(f".{name.lower()}") for name in configured)
        return field.by_provider or site(field.name) in learned

    def is_servers(field: _Results) -> bool:
        if is_expected(field) or configured:
            return is_expected(field)
        names_the_host = bool(host) and same_site(field.name, host)
        return field.names_a_receiver or names_the_host or (field.above_entry and not learned)

    headers, fields = _own_fields(message, is_servers)
    if not fields:
        return []
    first = fields[0]
    if first.beyond_reach or first.by_provider:
        # With no hop recorded at all, the sender's fields follow straight on the server's.
        named = (f for f in fields if is_expected(f) or f.names_a_receiver or same_site(f.name, first.name))
        sure = [field for field in named if field.beyond_reach]
    else:
        # A server that is not known to report may have written nothing, so that even this is the sender's.
        sure = [first] if is_expected(first) else []
    checks = _heard(fields, sure)
    if any(check.method == "arc" for check in checks):
        checks = [check for check in checks if check.method != "arc"]
        checks += _forwarders_check(headers[first.position :], message.sender_address)
    return checks


def server_names(message: Message) -> set[str]:
    """The sites in the authserv-ids that may be the receiving server's, by their place alone."""
    _, fields = _own_fields(message, lambda _: True)
    return {site(field.name) for field in [*fields[:1], *(field for field in fields if field.above_entry)]}


def outcome(checks: Collection[Check], address: str) -> Checks:
    """What the checks say of the address in From. A forwarder's word may excuse a failure, but not vouch."""
    domain = address.rpartition("@")[2]
    failed = {check.method for check in checks if _is_failure(check)}
    aligned = {
        check.method
        for check in checks
        if check.result == "pass"
        and (same_site(check.domain, domain) if check.domain else check.method == "dmarc")
    }
    if domain and aligned & {"spf", "dkim", "dmarc"} and not failed & {"dmarc", "compauth"}:
        return Checks.VOUCHED
    excused = any(check[:2] == ("arc", "pass") for check in checks)
    return Checks.FAILED if failed and not excused else Checks.UNKNOWN


def passed_domains(checks: Iterable[Check]) -> set[str]:
    """Who carried the message: the registered domains that passed DKIM or SPF."""
    passed = (check for check in checks if check.result == "pass" and check.method in ("dkim", "spf"))
    return {site(check.domain) for check in passed if check.domain}


def signature_covers(message: Message, checks: Iterable[Check], fields: Collection[str]) -> bool:
    """Whether a DKIM signature that passed, by From's registered domain, signs all of these fields.

    Anybody can add a signature under that domain's name, so each that bears it must sign them. A field
    must be signed as often as it occurs, or a copy could have been added.
    """
    domain = message.sender_address.rpartition("@")[2]
    passed = {check.domain for check in checks if check[:2] == ("dkim", "pass")}
    if not any(signer and same_site(signer, domain) for signer in passed):
        return False
    names = [name.lower() for name, _ in message.headers]
    signatures = map(_tags, _values(message.headers, "dkim-signature"))
    signed = [tags.get("h", "").split(":") for tags in signatures if same_site(tags.get("d", ""), domain)]
    return bool(signed) and all(
        each.count(field) >= max(names.count(field), 1) for each in signed for field in map(str.lower, fields)
    )


def _is_failure(check: Check) -> bool:
    """Forwarding breaks signatures and softly fails SPF every day, so those prove nothing."""
    return check.result in _FAILURES and check.method != "dkim" and check[:2] != ("spf", "softfail")


def _own_fields(message: Message, is_servers: Callable[[_Results], bool]) -> tuple[_Headers, list[_Results]]:
    # A filter's report may leave the server's fields with the original.
    for headers in (message.wrapper_headers, message.headers):
        if _FIELD not in [name.lower() for name, _ in headers]:
            continue
        for stretch in _stretches(headers):
            if fields := [field for field in stretch if field.checks and is_servers(field)]:
                return headers, fields
    return (), []


def _stretches(headers: _Headers) -> Iterator[list[_Results]]:
    """The fields between hops that may have come from outside, down to just below the first that did.

    Some servers write below their own Received field, so that stretch is the last resort.
    """
    stretch: list[_Results] = []
    receivers: list[str] = []
    beyond_reach = above_entry = True
    trace = ((at, *field) for at, field in enumerate(headers) if field[0].lower() in (_FIELD, "received"))
    for position, kind, value in islice(trace, _MAX_FIELDS):
        if kind.lower() == _FIELD:
            name, checks = _read_field(value[:_MAX_FIELD_CHARS])
            known = bool(name) and any(same_site(name, host) for host in receivers)
            stretch.append(_Results(name, checks, position, beyond_reach, above_entry, known))
            continue
        if not above_entry:
            break
        hop = read_hop(value)
        receivers.append(hop.receiver)
        if hop.local:
            continue
        yield [
            field._replace(names_a_receiver=True) if same_site(field.name, hop.receiver) else field
            for field in stretch
        ]
        if beyond_reach:
            yield _providers_fields(headers, hop.receiver)
        stretch, beyond_reach, above_entry = [], False, hop.within_site
    yield stretch


def _providers_fields(headers: _Headers, receiver: str) -> list[_Results]:
    """Found by name alone: they follow inner hops, and Proton Bridge puts them below the sender's hops."""
    provider = next((each for each in _PROVIDERS if each.hosts.search(receiver)), None)
    if provider is None:
        return []
    found = ((at, value) for at, (name, value) in enumerate(headers) if name.lower() == _FIELD)
    fields: list[_Results] = []
    awaited, within_its_own = set(provider.last_methods), True
    for position, value in islice(found, _MAX_FIELDS):
        name, checks = _read_field(value[:_MAX_FIELD_CHARS])
        if site(name) in provider.sites:
            fields.append(_Results(name, checks, position, beyond_reach=within_its_own, by_provider=True))
            awaited -= {check.method for check in checks}
            within_its_own = bool(awaited)
    return fields


def _heard(fields: list[_Results], sure: list[_Results]) -> list[Check]:
    """A field that a sender may have written cannot give a pass, or speak on a method that is settled."""
    checks = [check for field in sure for check in field.checks]
    for field in fields:
        given = {check.method for check in checks}
        checks += [check for check in field.checks if check.method not in given and check.result != "pass"]
    return checks


def _forwarders_check(headers: _Headers, address: str) -> list[Check]:
    """What the last forwarder found (ARC, RFC 8617), given that the server has verified the seals.

    Only the last seal covers the message as it is now. The server's own stands above these fields.
    """
    seals = {tags.get("i", ""): tags.get("d", "") for tags in map(_tags, _values(headers, "arc-seal"))}
    last = max(seals, key=lambda number: (len(number), number), default="")
    records = [value.partition(";") for value in _values(headers, f"arc-{_FIELD}")]
    results = [rest for number, _, rest in records if _tags(number).get("i") == last]
    if len(results) != 1:
        return []
    checks = [check for check in _read_field(results[0][:_MAX_FIELD_CHARS])[1] if check.method != "arc"]
    if any(
        check.method == "dmarc" and not same_site(check.domain, address.rpartition("@")[2])
        for check in checks
    ):
        return []  # a list has put its own address in From since
    found, sealer = outcome(checks, address), site(seals[last])
    if found is Checks.VOUCHED and sealer in _TRUSTED_SEALERS:
        return [Check("arc", "pass", sealer)]
    return [Check("arc", "fail", sealer)] if found is Checks.FAILED else []


def _values(headers: _Headers, name: str) -> list[str]:
    return [value for written, value in headers if written.lower() == name][:_MAX_FIELDS]


def _tags(value: str) -> dict[str, str]:
    """Of a DKIM signature or an ARC seal."""
    return dict(tag.partition("=")[::2] for tag in "".join(value.lower().split()).split(";"))


@lru_cache(maxsize=64)
def _read_field(value: str) -> tuple[str, tuple[Check, ...]]:
    statements = _statements(value.lower())
    name, _, rest = statements[0].partition(" ")
    if "=" in name or _METHOD.match(statements[0]):
        name = ""
    else:  # not every server puts a semicolon after its name
        name, statements[0] = name.strip('"'), rest
    wanted = islice(filter(_METHOD.match, statements), _MAX_CHECKS)
    checks = (_read_check(_PER_MESSAGE.sub("", check[:_MAX_CHECK_CHARS])) for check in wanted)
    # A broken chain of seals says nothing of the sender.
    return name, tuple(check for check in checks if check.method != "arc" or check.result == "pass")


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
    method, result = method.split("/")[0].strip(), re.findall("[a-z]{1,12}", rest)[0]
    if method not in _DOMAIN_PROPERTIES:
        return Check(method, result, "")
    plain = _NEEDLESS_QUOTES.sub(r"=\1", statement)  # authres drops a quoted value unless it comes last
    try:
        [found] = authres.AuthenticationResultsHeader.parse_value(f"server; {plain}").results
    except (authres.AuthResError, ValueError):
        # A failure must not be lost to odd properties, nor a pass be taken for any domain.
        return Check(method, "neutral" if result == "pass" else result, "")
    properties = {property.name: property.value for property in reversed(found.properties)}
    checked = next(filter(None, map(properties.get, _DOMAIN_PROPERTIES[found.method])), "")
    return Check(found.method, found.result[:12], checked.rpartition("@")[2])
