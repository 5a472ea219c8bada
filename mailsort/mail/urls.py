"""Where a link leads, once the wrapping of a link-checking service is taken off."""

import re
from urllib.parse import unquote

from mailsort.mail.hosts import ascii_host

_MAX_WRAPPINGS = 3
# Browsers read a backslash as a slash, and what stands before "@" as a user name.
_URL = re.compile(r"(?:[\w+.-]++:(?!\d+(?:/|$))[/\\]*+|//)?(?:[^/\\?#]*@)?([^/\\?#]*)([^?#]*)")
_PORT = re.compile(r":\d*$")

# Only these are believed: any other host could name a bank in its URL and lead elsewhere.
_SERVICES = {
    r"safelinks\.protection\.(?:outlook\.com|office365\.us)": r"[?&]url=([^&#]+)",
    r"urldefense\.(?:com|us|proofpoint\.com)": r"/v3/__(.+?)__;|/v[12]/url\?u=([^&#]+)",
    r"linkprotect\.cudasvc\.com": r"[?&]a=([^&#]+)",
    r"secure-web\.cisco\.com": r"/(https?%3[aA][^/]+)$",
    r"protect\.checkpoint\.com": r"/___(.+?)___",
    r"(?:clicktime\.symantec|protect2\.fireeye|lm?\.facebook)\.com": r"[?&]u=([^&#]+)",
    r"trendmicro\.com": r"/clicktime/v1/query\?url=([^&#]+)",
    r"protection\.sophos\.com": r"[?&]d=([^&#]+)",
    r"mimecast(?:protect)?\.com": r"[?&]domain=([^&#]+)",
    r"deref-(?:gmx\.net|web\.de)": r"[?&]redirectUrl=([^&#]+)",
    r"(?<![^.])www\.google\.com": r"\.com/url\?(?:[^#]*?&)?(?:q|url)=([^&#]+)",
}
_SERVICE_HOST = re.compile(r"(?<![^.])(?:" + "|".join(f"({host})" for host in _SERVICES) + ")$")
_TARGETS = list(_SERVICES.values())


def destination(url: str) -> tuple[str, str]:
    """The host, as DNS knows it, and the path."""
    host, path = split_url(url)
    for _ in range(_MAX_WRAPPINGS):
        service = _SERVICE_HOST.search(host)
        if not (
            service and service.lastindex and (target := re.search(_TARGETS[service.lastindex - 1], url))
        ):
            break
        url = target[target.lastindex or 0]
        if "/v2/url?" in target[0]:  # Proofpoint's own spelling of percent-encoding
            url = url.replace("-", "%").replace("_", "/")
        url = unquote(url)
        host, path = split_url(url)
    return host, path


def split_url(url: str) -> tuple[str, str]:
    found = _URL.match(url)
    assert found, "every part of the pattern is optional"
    host = _PORT.sub("", found[1]) if ":" in found[1] else found[1]
    return ascii_host(unquote(host)), found[2]
