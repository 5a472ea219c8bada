"""Content transfer encodings, decoded as far as they can be."""

import binascii
import re
from contextlib import suppress

_NOT_BASE64 = re.compile(rb"[^A-Za-z0-9+/=\n]+")
_BASE64_RUN = re.compile(rb"[A-Za-z0-9+/]{24}")
_PROSE = re.compile(rb"^(?:--|__)|[A-Za-z][,.:]? [A-Za-z]")
_PADDED_SOFT_BREAK = re.compile(rb"=[ \t]+\n")


def decode_transfer(body: bytes, encoding: str) -> bytes:
    """The bytes behind a body with LF line ends. An unknown encoding is taken as none."""
    if encoding.startswith("quoted"):
        return binascii.a2b_qp(_PADDED_SOFT_BREAK.sub(b"=\n", body))
    if encoding == "base64":
        try:
            return binascii.a2b_base64(body.translate(None, b"\n"), strict_mode=True)
        except binascii.Error:
            return _salvage_base64(body)
    if encoding in ("x-uuencode", "uuencode", "x-uue"):
        return _uudecode(body) or body
    return body


def decode_base64(data: bytes) -> bytes:
    """Skips stray characters, supplies missing padding and reads on after early padding."""
    runs = _NOT_BASE64.sub(b"", data).replace(b"\n", b"").split(b"=")
    return b"".join(binascii.a2b_base64((run[:-1] if len(run) % 4 == 1 else run) + b"==") for run in runs)


def _salvage_base64(body: bytes) -> bytes:
    lines = body.split(b"\n")
    # Mailing lists add plain footers to encoded bodies, and some bodies were never encoded at all.
    prose_at = next(
        (at for at, line in enumerate(lines) if _PROSE.search(line) and not _BASE64_RUN.search(line)),
        len(lines),
    )
    encoded, prose = b"\n".join(lines[:prose_at]), b"\n".join(lines[prose_at:])
    if prose and b"=" not in encoded and not _BASE64_RUN.search(encoded):
        return body
    rows = _NOT_BASE64.sub(b"", encoded).split()
    # Where lines hold whole groups of four, a lost character need spoil only its own line.
    aligned = 2 * sum(len(row) % 4 == 0 for row in rows[:-1]) >= len(rows) - 1
    decoded = decode_base64((b"=" if aligned else b"").join(rows))
    return decoded + b"\n" + prose if prose else decoded


def _uudecode(body: bytes) -> bytes:
    decoded = []
    for line in body.partition(b"begin ")[2].split(b"\n")[1:]:
        if line.strip() == b"end":
            break
        with suppress(binascii.Error):
            decoded.append(binascii.a2b_uu(line) if line else b"")
    return b"".join(decoded)
