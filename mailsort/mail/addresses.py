"""The addresses in a From, To or Cc field, in one pass however odd the field is."""

import re

from mailsort.mail.charsets import clean, decode
from mailsort.mail.headers import ENCODED_WORD

_TOKEN = re.compile(r"""\\.|"[^"\\]*(?:\\.[^"\\]*)*"(?:@[^\s"(),:;<>]+)?|<[^<>]*>?|[(),;]|[^\s"(),:;<>\\]+""")
_SPECIAL = re.compile(r'["(),:;<>@\\]')
_ADDRESS = re.compile(r"""(?:"[^"]*"|[^\s"(),:;<>@]+)@[^\s"(),:;<>@]+""")
_MOST_LABELS = 127  # in a domain, by the limits of DNS
_COMMENT = re.compile(r"\([^()]*\)")


def addresses(value: str) -> list[str]:
    """Lower-case addresses from a value that is not yet decoded, so that no name can pose as one."""
    return [address for address, _ in _mailboxes(value) if address]


def main_address(value: str) -> str:
    """The one address of a From. Text before an address in angle brackets is a name, commas and all."""
    mailboxes = _mailboxes(value)
    return max(mailboxes, key=lambda mailbox: mailbox[1])[0] if mailboxes else ""


def covering(address: str) -> list[str]:
    """The address, its domain, and each domain above that."""
    if "@" not in address:
        return []
    labels = address.rpartition("@")[2].split(".")[-_MOST_LABELS:]
    return [address, *(".".join(labels[start:]) for start in range(len(labels)))]


def _mailboxes(value: str) -> list[tuple[str, bool]]:
    """Each address, and whether it stood in angle brackets."""
    value = ENCODED_WORD.sub(lambda word: " " if _SPECIAL.search(word[0]) else word[0], value)
    if not value.isascii():
        value = decode(value.encode("latin-1"))
    mailboxes = []
    address, bracketed, comments = "", False, 0
    # A bracket that is never closed is part of a name, and must not swallow the address.
    closers = value.count(")")
    for token in _TOKEN.findall(value):
        if token == "(":
            comments += comments < closers
        elif token == ")":
            comments, closers = max(comments - 1, 0), closers - 1
        elif comments:
            unseen = token.count(")")
            comments, closers = max(comments - unseen, 0), closers - unseen
        elif token in ",;":
            mailboxes.append((address, bracketed))
            address, bracketed = "", False
        elif token[0] == "<":
            address, bracketed = _inside_brackets(token), True
        elif not bracketed and "@" in token and _ADDRESS.fullmatch(token):
            address = token
    mailboxes.append((address, bracketed))
    return [(clean(address).lower(), bracketed) for address, bracketed in mailboxes if address or bracketed]


def _inside_brackets(token: str) -> str:
    address = _COMMENT.sub("", token.strip("<>")).strip()
    if not address.startswith('"'):
        address = address.rpartition(":")[2]  # a source route, or "mailto:"
    return address if _ADDRESS.fullmatch(address) else ""
