"""The tree of a message's parts. Bodies stay encoded until someone reads them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from mailsort.mail.headers import (
    Fields,
    decode_parameter,
    join_split_header,
    read_fields,
    read_parameters,
    split_header,
    unwrap,
)
from mailsort.mail.limits import MAX_DEPTH, MAX_HEADER_BYTES, MAX_PARTS
from mailsort.mail.transfer import decode_transfer

NESTED_TYPES = ("message/rfc822", "message/global")
AMP_TYPE = "text/x-amp-html"

_READABLE_TYPES = frozenset(
    {
        "text/plain",
        "text/html",
        AMP_TYPE,
        "text/watch-html",
        "text/enriched",
        "text/richtext",
        "message/delivery-status",
    }
)
_TYPE = re.compile(r"""["'\s]*([a-z0-9.+_-]{1,40})\s*/\s*([a-z0-9.+_-]{1,100})""")
_WORD = re.compile("[a-z0-9-]+")
_LIKELY_BOUNDARY = re.compile(rb"^--(\S{1,200})[ \t]*\n(?i:content-)", re.MULTILINE)
_STARTS_AS_HTML = re.compile(rb"\s*<(?:!doctype html|html|body)", re.IGNORECASE)


@dataclass(slots=True)
class Part:
    number: int
    fields: Fields
    content_type: str
    parameters: dict[str, str]
    encoding: str
    filename: str
    attached: bool
    """Whether the sender marked it as a file to save rather than to show."""
    body: bytes
    open_ended: bool
    """Whether it runs to the last byte that was read."""
    children: list["Part"] = field(default_factory=list)

    @property
    def readable(self) -> bool:
        return self.content_type in _READABLE_TYPES

    @property
    def is_attachment(self) -> bool:
        container = self.children or self.content_type.startswith("multipart/")
        return not container and (self.attached or not self.readable)

    def walk(self) -> Iterator["Part"]:
        yield self
        for child in self.children:
            yield from child.walk()


def read_tree(raw: bytes) -> tuple[Part, list[str]]:
    """The top part, and a phrase for each limit passed."""
    splitter = _Splitter()
    return splitter.part(join_split_header(unwrap(raw)), depth=0, open_ended=True), splitter.cuts


class _Splitter:
    def __init__(self) -> None:
        self.cuts: list[str] = []
        self.parts = 0

    def part(self, data: bytes, depth: int, open_ended: bool, default_type: str = "") -> Part:
        self.parts += 1
        header, body = split_header(data)
        if len(header) > MAX_HEADER_BYTES:
            self.cuts.append(f"only the first {MAX_HEADER_BYTES // 1024} KiB of the header were read")
        part = _describe(self.parts, read_fields(header), body, open_ended, default_type)
        nested = part.content_type in NESTED_TYPES
        if not body or not (nested or part.content_type.startswith("multipart/")):
            return part
        if depth >= MAX_DEPTH:
            self.cuts.append(f"parts nested more than {MAX_DEPTH} deep were not read")
        elif nested:
            self._adopt(part, [unwrap(decode_transfer(body, part.encoding))], depth, open_ended)
        else:
            self._split(part, depth)
        return part

    def _split(self, part: Part, depth: int) -> None:
        pieces, closed = _between(part.body, part.parameters.get("boundary", "").encode("latin-1").rstrip())
        if not pieces and (likely := _LIKELY_BOUNDARY.search(part.body)):
            pieces, closed = _between(part.body, likely[1])
        # With no boundary to be found, the body is shown as it stands.
        self._adopt(part, pieces or [b"\n" + part.body], depth, part.open_ended and not closed)

    def _adopt(self, parent: Part, pieces: list[bytes], depth: int, open_ended: bool) -> None:
        default_type = NESTED_TYPES[0] if parent.content_type == "multipart/digest" else ""
        for number, piece in enumerate(pieces, 1):
            if self.parts >= MAX_PARTS:
                self.cuts.append(f"only the first {MAX_PARTS} parts were read")
                return
            parent.children.append(
                self.part(piece, depth + 1, open_ended and number == len(pieces), default_type)
            )


def _describe(number: int, fields: Fields, body: bytes, open_ended: bool, default_type: str) -> Part:
    content = {name.lower(): value for name, value in reversed(fields) if name[0] in "Cc"}
    stated = content.get("content-type", "")
    if found := _TYPE.match(stated.lower()):
        content_type = f"{found[1]}/{found[2]}"
    else:
        content_type = default_type or ("text/html" if _STARTS_AS_HTML.match(body) else "text/plain")
    parameters = read_parameters(stated)
    disposition = content.get("content-disposition", "")
    filename = decode_parameter(read_parameters(disposition), "filename") if "=" in disposition else ""
    if not filename and "name" in stated.lower():
        filename = decode_parameter(parameters, "name")
    encoding = _WORD.search(content.get("content-transfer-encoding", "").lower())
    transfer = encoding[0] if encoding else ""
    attached = disposition.lower().startswith("attachment")
    return Part(number, fields, content_type, parameters, transfer, filename, attached, body, open_ended)


def _between(body: bytes, boundary: bytes) -> tuple[list[bytes], bool]:
    """The pieces that a boundary sets apart, and whether the closing boundary was seen."""
    if not boundary:
        return [], False
    delimiter = b"\n--" + boundary
    pieces: list[list[bytes]] = []
    closed = False
    for stretch in (b"\n" + body).split(delimiter)[1:]:
        rest_of_line, _, piece = stretch.partition(b"\n")
        ending = rest_of_line.strip()
        if ending == b"--":
            closed = True
            break
        if not ending:
            pieces.append([piece])
        elif pieces:  # a longer boundary that starts with this one
            pieces[-1].append(stretch)
    return [delimiter.join(piece) for piece in pieces], closed
