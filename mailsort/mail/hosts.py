"""Host names: one spelling for each, and the site that it belongs to."""

from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path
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
    return str(_suffixes(host.rpartition(".")[2]).privatesuffix(host) or host)


def same_site(one: str, other: str) -> bool:
    one, other = ascii_host(one), ascii_host(other)
    if one.split(".")[-2:] != other.split(".")[-2:]:
        return False
    return one == other or site(one) == site(other)


def has_known_ending(host: str) -> bool:
    """Whether it ends in a real top-level domain, unlike `report.pdf`."""
    return unicode_label(ascii_host(host).rpartition(".")[2]) in _rules_by_ending()


def unicode_label(label: str) -> str:
    try:
        return label[4:].encode().decode("punycode") if label.startswith("xn--") else label
    except UnicodeError:
        return label


# Loading the whole list takes longer than judging a hundred messages, so each ending is loaded when met.
@lru_cache(maxsize=64)
def _suffixes(ending: str) -> "PublicSuffixList":
    from publicsuffixlist import PublicSuffixList

    rules = _rules_by_ending().get(unicode_label(ending), "")
    return PublicSuffixList(rules, accept_encoded_idn=not rules.isascii())


@cache
def _rules_by_ending() -> dict[str, str]:
    """From the public suffix list that ships in its package."""
    from publicsuffixlist import PSLFILE

    rules = defaultdict(list)
    for line in Path(PSLFILE).read_text(encoding="utf-8").split("\n"):
        if line and line[0] != "/":
            rules[line.rpartition(".")[2]].append(line)
    return {ending: "\n".join(lines) for ending, lines in rules.items()}
