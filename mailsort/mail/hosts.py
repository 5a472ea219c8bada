"""Host names: one spelling for each, and the site that it belongs to."""

from functools import cache, lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from publicsuffixlist import PublicSuffixList

_LONGEST_HOST = 253


def ascii_host(host: str) -> str:
    """As DNS knows it: in lower case, with `bücher` as `xn--bcher-kva`. A name that is invalid stays."""
    host = host.lower().rstrip(".")[-_LONGEST_HOST:]
    if host.isascii():
        return host
    import idna  # slow to import, and seldom needed

    try:
        return idna.encode(host, uts46=True).decode().rstrip(".")
    except (UnicodeError, ValueError):
        return host


@lru_cache(maxsize=1024)
def site(host: str) -> str:
    """The domain that its owner registered: `bank.co.uk` for `www.bank.co.uk`."""
    host = ascii_host(host)
    if host.count(".") < 2 or host.rpartition(".")[2].isdigit():
        return host
    return str(_suffixes().privatesuffix(host) or host)


def same_site(one: str, other: str) -> bool:
    one, other = ascii_host(one), ascii_host(other)
    if one.split(".")[-2:] != other.split(".")[-2:]:
        return False
    return one == other or site(one) == site(other)


@cache
def _suffixes() -> "PublicSuffixList":
    from publicsuffixlist import PublicSuffixList

    # The list that ships in the package. Hosts come in ASCII, which it then holds too.
    return PublicSuffixList()
