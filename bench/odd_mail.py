"""Show that reading odd mail takes time and memory in proportion to its size.

Each shape is read at a tenth of MAX_BYTES (a usual size for mail), at MAX_BYTES, and at ten times that,
under caps on CPU time and address space. Exits 1 if any grows much faster than its size.

    python -m bench.odd_mail
"""

import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from itertools import count

from mailsort.mail.html import sheets, styles, tags
from mailsort.mail.identity import identify
from mailsort.mail.limits import MAX_BYTES
from mailsort.mail.parse import parse

SIZES = (MAX_BYTES // 10, MAX_BYTES, MAX_BYTES * 10)
CPU_SECONDS = 120
ADDRESS_SPACE = 512 * 2**20
WORST_GROWTH = 25  # for ten times the size: linear is 10, quadratic 100
NOISE_SECONDS = 0.001
NOISE_BYTES = 50_000

Shape = Callable[[int], bytes]

HTML = b"Content-Type: text/html\n\n"
MIXED = b"Content-Type: multipart/mixed; boundary=b\n\n"
BASE64 = b"Content-Transfer-Encoding: base64\n\n"


def repeated(start: bytes, unit: bytes, end: bytes = b"") -> Shape:
    return lambda size: start + unit * ((size - len(start) - len(end)) // len(unit)) + end


def numbered(start: bytes, unit: bytes) -> Shape:
    """Each "#" becomes a number never used before, so that no cache flatters a repeated reading."""
    numbers = count(1_000_000)

    def shape(size: int) -> bytes:
        units = (unit.replace(b"#", b"%d" % next(numbers)) for _ in range(size // len(unit)))
        return start + b"".join(units)[:size]

    return shape


SHAPES: dict[str, Shape] = {
    "plain words": repeated(b"\n", b"some plain words\n"),
    "note and attachment": repeated(
        MIXED + b"--b\n\nhi\n--b\nContent-Type: image/png\n\n", b"QUJD" * 19 + b"\n"
    ),
    "carriage returns": repeated(b"A: b", b"\r"),
    "many fields": repeated(b"", b"A: \xe9\n"),
    "many fields of unknown script": numbered(b"", b"A: \xc1\xe2\xd3\xf4\xb5\xc6#\n"),
    "folded field": repeated(b"Subject: a", b"\n b"),
    "stray header lines": repeated(b"A: b\n", b"a" * 90 + b"\n"),
    "spaces in a field": repeated(b"Content-Type: a/b; c", b" ", b"d"),
    "encoded words": repeated(b"Subject: ", b"=?utf-8?q?a?= =?x?b?weLT9LXG?= "),
    "unclosed encoded words": repeated(b"From: ", b"=?a?q?"),
    "addresses": numbered(b"To: ", b"a#@example.org, "),
    "nested comments": repeated(b"From: ", b"((a)"),
    "quotes in an address": repeated(b'From: "', b'\\"<'),
    "parameters": numbered(b"Content-Type: a/b", b"; name*#*=%41 c=d"),
    "many parts": repeated(MIXED, b"--b\n\na\n"),
    "parts of unknown script": numbered(MIXED, b"--b\n\n" + b"\xc1\xe2\xd3\xf4\xb5\xc6 " * 70 + b"#\n"),
    "near boundaries": repeated(MIXED + b"--b\n", b"--bb\n"),
    "nested parts": numbered(b"", b"Content-Type: multipart/alternative; boundary=#\n\n--#\n"),
    "nested messages": repeated(b"", b"Subject: \xe9\nContent-Type: message/rfc822\n\n"),
    "broken base64": repeated(BASE64, b"QQ=!\n"),
    "soft breaks": repeated(b"Content-Transfer-Encoding: quoted-printable\n\n=", b" "),
    "unknown script": repeated(b"\n", b"\xc1\xe2\xd3\xf4\xb5\xc6 "),
    "combining marks": repeated(b"\na", "\u0301\u0316\u0f73".encode()),
    "bare URLs": numbered(b"\n", b"http://example.org/# www.#.example "),
    "URL of punctuation": repeated(b"\nhttp://", b".:"),
    "nested elements": repeated(HTML + b"<i hidden>", b"<div>"),
    "stray end tags": repeated(HTML + b"<i hidden>", b"<b></u>"),
    "reopened formatting": numbered(HTML, b"<p><b style='color:#;background:#'>a"),
    "nested tables": repeated(HTML + b"<i hidden>", b"<table><td><li>"),
    "unclosed links": numbered(HTML, b"<a href=#>a"),
    "unclosed tags": repeated(HTML, b"<a b="),
    "unclosed comments": repeated(HTML, b"<!--"),
    "unclosed styles": repeated(HTML, b"<style </styl"),
    "long style": repeated(HTML + b"<p style='opacity:", b"0", b"1'>"),
    "entities": repeated(HTML, b"&notanentity&#1"),
    "style rules": numbered(HTML + b"<style>", b".a#{display:none}"),
    "many selectors": repeated(HTML + b"<style>", b"a,", b"a{display:none}</style><a>"),
    "nested blocks": repeated(HTML + b"<style>a{overflow:", b"{"),
    "deep selector": repeated(HTML + b"<style>i b b b{display:none}</style>", b"<b>"),
    "many pages": repeated(
        MIXED, b"--b\n" + HTML + b"<style>i b b b b b{display:none}</style><i></i>" + b"<b>" * 40 + b"x\n"
    ),
    "unclosed at-rules": repeated(HTML + b"<style>", b"@a(/*'", b"{}"),
    "look-alikes": numbered(b"\n", "paс#сa ".encode()),
}


def read(raw: bytes) -> object:
    for memo in (sheets._SHEETS, styles.DECLARATIONS, sheets._SELECTORS, tags.TAGS):
        memo.clear()  # or a second reading would be flattered
    message = parse(raw)
    return message.sender_address, message.recipients, message.received_at, identify(raw)


def seconds(shape: Shape, size: int) -> float:
    """CPU time for one reading, averaged over enough of them for a coarse clock."""
    spent, rounds = 0.0, 0
    while spent < 0.1:
        raw = shape(size)
        start = time.process_time()
        read(raw)
        spent += time.process_time() - start
        rounds += 1
    return spent / rounds


def peak_bytes(raw: bytes) -> int:
    tracemalloc.start()
    read(raw)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def main() -> int:
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    print(f"{'':30}{'CPU ms at 1x':>14}{'10x':>8}{'100x':>8}{'peak MB at 1x':>16}{'10x':>8}")
    steep = 0
    for name, shape in SHAPES.items():
        times = [seconds(shape, size) for size in SIZES]
        peaks = [peak_bytes(shape(size)) for size in SIZES[:2]]
        growth = max(max(times) / max(times[0], NOISE_SECONDS), peaks[1] / max(peaks[0], NOISE_BYTES))
        steep += growth > WORST_GROWTH
        print(
            f"{name:30}{times[0] * 1e3:14.1f}{times[1] * 1e3:8.1f}{times[2] * 1e3:8.1f}"
            f"{peaks[0] / 1e6:16.1f}{peaks[1] / 1e6:8.1f}{'  too steep' if growth > WORST_GROWTH else ''}"
        )
    return 1 if steep else 0


if __name__ == "__main__":
    sys.exit(main())
