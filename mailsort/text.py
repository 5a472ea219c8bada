"""Text from mail or a server, made fit for a terminal or a log."""

import re
import unicodedata

# Controls drive a terminal, direction marks reorder the text around them, and surrogates cannot be encoded.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """One line in which every control character is shown as its escape, such as `\\x1b`."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text.replace("\t", " "))


def counted(number: int, noun: str) -> str:
    """Such as "1 message" or "2,000 messages"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def folded(text: str) -> str:
    """For searching: case, runs of spaces and the way that an accent is encoded make no difference."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
