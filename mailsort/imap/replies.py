"""The data in a server's replies, as nested lists of bytes.

imapclient's own parser fails on a legal "[" in a folder name or keyword, and runs replies together.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

_ITEM = re.compile(
    rb"""(?P<open>\() | (?P<close>\)) | "(?P<quoted>(?:[^"\\]|\\.)*+)" | (?P<literal>\{\d+\})$
    | (?P<atom>[^\s()]+)""",
    re.VERBOSE,
)
_ESCAPE = re.compile(rb"\\(.)")


def parse_replies(pieces: Iterable[bytes | tuple[bytes, bytes]]) -> Iterator[list[Any]]:
    """imaplib gives a reply as a pair for each literal, with the text before it, and then the last text."""
    nest: list[list[Any]] = [[]]
    for piece in pieces:
        text, literal = piece if isinstance(piece, tuple) else (piece, None)
        for item in _ITEM.finditer(text):
            match item.lastgroup:
                case "open":
                    nest[-1].append(inner := list[Any]())
                    nest.append(inner)
                case "close" if len(nest) > 1:
                    nest.pop()
                case "quoted":
                    nest[-1].append(_ESCAPE.sub(rb"\1", item["quoted"]))
                case "literal":
                    nest[-1].append(literal)
                case "atom":
                    nest[-1].append(None if item[0] == b"NIL" else item[0])
        if literal is None:
            yield nest[0]
            nest = [[]]


def named(items: list[Any]) -> dict[bytes, Any]:
    """A list such as FETCH and STATUS give, in which names and values take turns."""
    return {name.upper(): value for name, value in zip(items[::2], items[1::2], strict=False)}
