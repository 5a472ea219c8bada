"""Header fields: finding them, and decoding their values.

Until it is decoded, a value is a string with one character for each byte (Latin-1).
"""

import binascii
import codecs
import re
from itertools import groupby

from mailsort.mail.charsets import clean, decode
from mailsort.mail.limits import MAX_HEADER_BYTES
from mailsort.mail.transfer import decode_base64

Fields = list[tuple[str, str]]

ENCODED_WORD = re.compile(r"=\?([^?\s]+)\?([bBqQ])\?([^?]*)\?=")
FIELD_START = rb"[A-Za-z0-9][!-9;-~]{0,99}[ \t]{0,9}:(?!//)"

_FIELD_START = re.compile(FIELD_START)
_FIELD = re.compile(r"\n([!-9;-~]+)[ \t]*:(?!//)[ \t]*(.*)")
_PADDED = re.compile(r"\n(?<=[ \t]\n)")
_FOLD = re.compile(r"\n[ \t]+")
_THROUGH_LAST_FIELD = re.compile(rb"(?s:.*\n)?" + FIELD_START + rb".*(?:\n[ \t].*)*")
_ENVELOPE = re.compile(rb">?From (?![ \t]*:).*\n(?=" + FIELD_START + rb")")
_BLANKS_BEFORE_HEADER = re.compile(rb"(?:[\s\0]|\xef\xbb\xbf|\xc2?\xa0)++(?=From |" + FIELD_START + rb")")
_AUTHORS_FIELD = re.compile(rb"\n(?:from|subject|content-type):", re.IGNORECASE)
_PARAMETER = re.compile(r"""[;\s]([\w*-]+)\s*=\s*(?:"([^"\\]*(?:\\.[^"\\]*)*)"?|([^;]*))""", re.ASCII)
_NEXT_PARAMETER = re.compile(r"\s[\w*-]+=", re.ASCII)
_PERCENT = re.compile("%([0-9A-Fa-f]{2})")


def unify_line_ends(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def unwrap(raw: bytes) -> bytes:
    """A message with LF line ends, and without what a file puts before its first field."""
    data = unify_line_ends(raw).removeprefix(codecs.BOM_UTF8).lstrip(b"\n")
    if blanks := _BLANKS_BEFORE_HEADER.match(data):
        data = data[blanks.end() :]
    envelope = _ENVELOPE.match(data)
    return data[envelope.end() :] if envelope else data


def join_split_header(data: bytes) -> bytes:
    """A server puts its own fields above a blank first line, which turns the sender's header into body."""
    blank = data.find(b"\n\n")
    if data.find(b"\nFrom:", 0, blank) >= 0:  # nearly all mail, and far quicker than the search below
        return data
    if blank < 0 or not _FIELD_START.match(data) or _AUTHORS_FIELD.search(b"\n" + data[:blank]):
        return data
    rest = data[blank:].lstrip()
    header, _ = split_header(rest)
    return data[: blank + 1] + rest if len(_AUTHORS_FIELD.findall(b"\n" + header)) > 1 else data


def split_header(data: bytes) -> tuple[bytes, bytes]:
    """Header and body. A stray line between fields stays in the header; after the last, it opens the body."""
    if not _FIELD_START.match(data):
        return b"", data.removeprefix(b"\n")
    blank = data.find(b"\n\n")
    fields = _THROUGH_LAST_FIELD.match(data, 0, len(data) if blank < 0 else blank)
    end = fields.end() if fields else 0
    return data[:end], data[end + (2 if end == blank else 1) :]


def read_fields(header: bytes) -> Fields:
    """Names as written and unfolded values, not yet decoded."""
    unfolded = _FOLD.sub(" ", f"\n{header[:MAX_HEADER_BYTES].decode('latin-1')}\n")
    fields = _FIELD.findall(unfolded)
    return [(name, value.rstrip(" \t")) for name, value in fields] if _PADDED.search(unfolded) else fields


def is_plain(value: str) -> bool:
    """Whether there is nothing to decode."""
    return value.isascii() and "=?" not in value and "\0" not in value and "\x1b" not in value


def decode_value(value: str, charset: str = "") -> str:
    """Readable text. `charset` is the best guess for raw 8-bit bytes."""
    if is_plain(value):
        return value
    pieces = ENCODED_WORD.split(value)
    runs = [(charset, pieces[0].encode("latin-1"))]
    for at in range(1, len(pieces), 4):
        label, encoding, word, after = pieces[at : at + 4]
        data = word.encode("latin-1")
        data = decode_base64(data) if encoding in "bB" else binascii.a2b_qp(data, header=True)
        runs.append((label.partition("*")[0].lower(), data))
        if after.strip(" \t"):
            runs.append((charset, after.encode("latin-1")))
    # Senders split a character between two words, so neighbours are decoded together.
    text = "".join(
        decode(b"".join(data for _, data in run), label) for label, run in groupby(runs, lambda run: run[0])
    )
    return clean(text).replace("\r", " ").replace("\n", " ").strip()


def read_parameters(value: str) -> dict[str, str]:
    """The `name=value` pairs of a Content-Type or Content-Disposition, not yet decoded."""
    parameters: dict[str, str] = {}
    at = 0
    while found := _PARAMETER.search(value, at):
        name, quoted, bare = found.groups()
        at = found.end()
        if bare is None:
            parameters.setdefault(name.lower(), re.sub(r"\\(.)", r"\1", quoted) if "\\" in quoted else quoted)
            continue
        # Semicolons get left out, and names with spaces go unquoted.
        bare, *others = _NEXT_PARAMETER.split(bare)
        parameters.setdefault(name.lower(), bare.strip(" \t"))
        for other, text in zip(_NEXT_PARAMETER.findall(found[3]), others, strict=True):
            parameters.setdefault(other[1:-1].lower(), text.strip(' \t"'))
    return parameters


def decode_parameter(parameters: dict[str, str], name: str) -> str:
    """One parameter as readable text, with RFC 2231's pieces and charset if it uses them."""
    keys = [f"{name}*"] if f"{name}*" in parameters else []
    for number in range(0 if keys else len(parameters)):
        keys += [key for key in (f"{name}*{number}*", f"{name}*{number}") if key in parameters]
    if not keys:
        return decode_value(parameters.get(name, ""))
    charset, pieces = "", [parameters[key] for key in keys]
    if keys[0].endswith("*") and pieces[0].count("'") >= 2:
        charset, _language, pieces[0] = pieces[0].split("'", 2)
    value = "".join(
        _PERCENT.sub(lambda found: chr(int(found[1], 16)), piece) if key.endswith("*") else piece
        for key, piece in zip(keys, pieces, strict=True)
    )
    return decode_value(value, charset)
