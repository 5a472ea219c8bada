import pytest

from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES, MAX_DEPTH, MAX_LINKS, MAX_PARTS, MAX_TEXT_CHARS
from mailsort.mail.parse import parse, wants_more

MIXED = b"Content-Type: multipart/mixed; boundary=b\n\n"
NOTE = b"--b\n\nsee attached\n"
FILLER = b"QUJD" * 19 + b"\n"
PDF = b"--b\nContent-Type: application/pdf\n\n"
LOG = b"--b\nContent-Type: text/plain\nContent-Disposition: attachment\n\n"


@pytest.mark.parametrize("attachment", [PDF, LOG])
def test_reading_stops_inside_an_attachment_that_follows_text(attachment):
    raw = MIXED + NOTE + attachment + FILLER * 10_000
    message = parse(raw)
    assert not wants_more(raw[:FIRST_BYTES])
    assert (message.raw, message.text, len(message.attachments)) == (raw[:FIRST_BYTES], "see attached", 1)
    assert message.cuts == ("reading stopped after 32 KiB, inside an attachment",)
    assert parse(message.raw) == message


@pytest.mark.parametrize(
    "start",
    [
        MIXED + PDF + FILLER * 1000,
        MIXED + b"--b\n\n \n" + PDF + FILLER * 1000,
        MIXED + NOTE + PDF + b"small\n--b\n\n" + FILLER * 1000,
        b"X-Long: " + FILLER.strip() * 1000 + b"\n" + MIXED,
    ],
    ids=["no text yet", "blank text", "inside text", "inside the header"],
)
def test_otherwise_reading_goes_on(start):
    message = parse(start + NOTE)
    assert wants_more(start[:FIRST_BYTES])
    assert (message.raw, message.cuts) == (start + NOTE, ())
    assert message.text.endswith("see attached")


def nested(depth):
    levels = (b"Content-Type: multipart/mixed; boundary=%d_\n\n--%d_\n" % (n, n) for n in range(depth))
    return b"".join(levels) + b"\ncore"


def urls(count):
    return b"\n" + b" ".join(b"http://example.org/%d" % n for n in range(count))


def test_mail_at_the_limits_is_read_whole():
    assert parse(nested(MAX_DEPTH)).text == "core"
    for raw in (nested(MAX_DEPTH), MIXED + NOTE * (MAX_PARTS - 1), b"a" * MAX_TEXT_CHARS, urls(MAX_LINKS)):
        assert parse(raw).cuts == ()


@pytest.mark.parametrize(
    ("raw", "cut"),
    [
        (MIXED + PDF + FILLER * 10_000, "only the first 256 KiB were read"),
        (nested(MAX_DEPTH + 1), "parts nested more than 20 deep were not read"),
        (b"Content-Type: message/rfc822\n\n" * 2000, "parts nested more than 20 deep were not read"),
        (MIXED + NOTE * MAX_PARTS, "only the first 500 parts were read"),
        (b"X-Filler: 1\n" * 12_000 + b"\nbody", "only the first 128 KiB of the header were read"),
        (b"a" * (MAX_TEXT_CHARS + 1), "only the first 100,000 characters of text were read"),
        (urls(MAX_LINKS + 1), "only the first 1,000 links were read"),
    ],
    ids=["bytes", "depth", "nested messages", "parts", "header", "text", "links"],
)
def test_a_limit_passed_is_named(raw, cut):
    message = parse(b"Subject: kept\n" + raw)
    assert (message.subject, message.cuts) == ("kept", (cut,))
    assert len(message.raw) <= MAX_BYTES
    assert len(message.text) <= MAX_TEXT_CHARS
    assert len(message.links) <= MAX_LINKS
    assert len(message.part_types) <= MAX_PARTS
    assert parse(message.raw) == message
