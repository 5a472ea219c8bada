"""The shapes of hosts, mail addresses and URLs in the config."""

import ipaddress
import re
from collections.abc import Collection
from urllib.parse import urlsplit

from mailsort.settings.checks import require

_DOMAIN = re.compile(r"[\w-]{1,63}(\.[\w-]{1,63})*\.?")
_LOCAL_PART = re.compile(r'[^\s@<>,;:"*\x00-\x1f\x7f]+')


def _ip_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_host(text: str) -> bool:
    return bool(_DOMAIN.fullmatch(text) or _ip_address(text))


def is_loopback(host: str) -> bool:
    address = _ip_address(host)
    return address.is_loopback if address else host == "localhost"


def is_within(host: str, domain: str) -> bool:
    return f".{host}".endswith(f".{domain}")


def is_address(text: str) -> bool:
    local, _, domain = text.rpartition("@")
    return bool(_LOCAL_PART.fullmatch(local) and _DOMAIN.fullmatch(domain))


def is_private_url(text: str) -> bool:
    """Whether a secret sent there is safe from onlookers."""
    try:
        url = urlsplit(text)
    except ValueError:
        return False
    host = url.hostname or ""
    return is_host(host) and (url.scheme == "https" or (url.scheme == "http" and is_loopback(host)))


def sender_entry(key: str, written: str) -> str:
    entry = written.strip().lower().removeprefix("*@").removeprefix("@").removesuffix(".")
    require(
        is_address(entry) or bool(_DOMAIN.fullmatch(entry)),
        key,
        f'holds "{written}"; write an address or a domain, such as "ann@example.org" or "example.org"',
    )
    return entry


def account_name_for(address: str, taken: Collection[str]) -> str:
    """A name for a new account: "gmail" for ann@gmail.com."""
    stem = re.sub("[^a-z0-9-]", "", address.lower().rpartition("@")[2].partition(".")[0]).strip("-") or "mail"
    names = [stem, *(f"{stem}{number}" for number in range(2, len(taken) + 2))]
    return next(name for name in names if name not in taken)
