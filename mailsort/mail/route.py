"""What a Received field says of the step that it records."""

import re
from typing import NamedTuple

from mailsort.mail.hosts import ascii_host, same_site

_LONGEST_FIELD = 2000
_COMMENT = re.compile(r"\([^()]*\)")
_FROM = re.compile(r"\s*from\s+([^\s;()]*)")
_BY = re.compile(r"\sby\s+([^\s;()]+)")
_WITH = re.compile(r"\swith\s+(\w+)")
_ADDRESS = re.compile(
    r"(?<=[\[( ])(?:ipv6:)?(\d{1,3}(?:\.\d{1,3}){3}|[0-9a-f]*:[0-9a-f]*:[0-9a-f:.]*)(?=[\])])"
)
_PRIVATE = re.compile(r"(?:::ffff:)?(?:127|10|192\.168|172\.(?:1[6-9]|2\d|3[01]))\.|::1$|f[cd]\w\w:|fe80:")
_LOCAL_PROTOCOLS = ("lmtp", "local", "spamassassin", "mapi")
_SUBMISSION = re.compile(r"(?:utf8|e)smtps?a|asmtp|mapi|https?")


class Hop(NamedTuple):
    origin: str
    """The name that the sending host gave itself, which may be a lie."""
    receiver: str
    local: bool
    """Whether the receiver itself shows that the message came from its own machine or network."""
    submitted: bool
    """Whether a signed-in user handed the message over."""
    has_address: bool

    @property
    def within_site(self) -> bool:
        """Whether the sending host seems to be the receiver's own. Of a stranger, it notes the address."""
        return same_site(self.origin, self.receiver) or not self.has_address


def read_hop(received: str) -> Hop:
    route = received[:_LONGEST_FIELD].lower()
    bare = " " + _COMMENT.sub(lambda comment: " " * len(comment[0]), route)
    start, by, how = _FROM.match(route), _BY.search(bare), _WITH.search(bare)
    origin, protocol = start[1] if start else "", how[1] if how else ""
    if addresses := _ADDRESS.findall(route, 0, by.start() if by else len(route)):
        local = all(map(_PRIVATE.match, addresses))
    else:
        local = not start or origin.partition(".")[0] == "localhost"
    return Hop(
        origin,
        ascii_host(by[1]) if by else "",
        local or protocol.startswith(_LOCAL_PROTOCOLS),
        bool(_SUBMISSION.fullmatch(protocol)),
        bool(addresses),
    )
