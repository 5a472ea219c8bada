import hashlib

import pytest

from mailsort.mail.identity import header_identifies, identify
from mailsort.mail.parse import parse

RECEIVED = b"Received: from a by b; 1 Jan 2024 12:00 GMT\nReceived: from c\n"
FIELDS = (
    b"From: a@example.org\nTo: b@example.org\nCc: c@example.org\nSubject: two words\n"
    b"Date: 1 Jan 2024\nMessage-ID: <1@example.org>\n"
)
BODY = b"\nHello\nFrom here on\n"


def test_the_rules_are_frozen():
    """Stored identities depend on exactly these bytes being hashed."""
    received = b"received:fromabyb;1Jan202412:00GMT\nreceived:fromc\n"
    fields = (
        b"message-id:<1@example.org>\ndate:1Jan2024\nfrom:a@example.org\nto:b@example.org\n"
        b"cc:c@example.org\nsubject:twowords\n"
    )
    assert identify(RECEIVED + FIELDS + BODY) == hashlib.sha256(received + fields).hexdigest()[:32]
    assert identify(FIELDS + BODY) == hashlib.sha256(fields + b"\nHelloFromhereon").hexdigest()[:32]
    assert identify(b"x" * 9000) == hashlib.sha256(b"\n" + b"x" * 8192).hexdigest()[:32]


@pytest.mark.parametrize("raw", [RECEIVED + FIELDS + BODY, FIELDS + BODY], ids=["received", "local"])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"\n", b"\r\n"),
        (b"\n", b"\r"),
        (b"two words", b"two\n\twords "),
        (b"Subject: ", b"SUBJECT:"),
        (b"\nFrom here", b"\n>From here"),
        (b"on\n", b"on\n\n"),
        (b"\nTo:", b"\nStatus: RO\nX-Keywords: a\n b\nX-To: c\nTo:"),
    ],
)
def test_rewriting_by_clients_changes_nothing(raw, old, new):
    assert identify(raw.replace(old, new)) == identify(raw)


@pytest.mark.parametrize(
    "start",
    [b"\xef\xbb\xbf", b"From - Mon Jan  1 00:00:00 2024\r\n", b"From \n", b"X-Mozilla-Status: 0001\n"],
)
def test_what_files_put_first_changes_nothing(start):
    assert identify(start + FIELDS + BODY) == identify(FIELDS + BODY)


@pytest.mark.parametrize("old", [b"by b", b"from c", b"a@", b"b@", b"c@", b"words", b"Date: 1", b"<1"])
def test_every_field_counts(old):
    raw = RECEIVED + FIELDS + BODY
    assert identify(raw.replace(old, old + b"2")) != identify(raw)


def test_the_body_counts_only_without_received():
    assert header_identifies(RECEIVED + FIELDS + b"\n")
    assert identify(RECEIVED + FIELDS) == identify(RECEIVED + FIELDS + BODY)
    assert not header_identifies(b"X-Received: a\n" + FIELDS + b"\nReceived: in the body")
    assert identify(FIELDS + b"\none") != identify(FIELDS + b"\ntwo")
    assert identify(FIELDS + b"no gap, one") != identify(FIELDS + b"no gap, two")
    assert identify(b"http://one.example") != identify(b"http://two.example")


@pytest.mark.parametrize("part", [b"text/plain", b"image/png"])
def test_a_long_message_is_the_same_whole_cut_and_with_crlf(part):
    raw = FIELDS + b"Content-Type: multipart/mixed; boundary=b\n\n--b\n\nhi\n--b\nContent-Type: %s\n\n" % part
    raw += b"".join(b"%d\n" % n for n in range(60_000))
    crlf = raw.replace(b"\n", b"\r\n")
    assert len(parse(raw).raw) < len(raw)
    assert identify(raw) == identify(parse(raw).raw) == identify(crlf) == identify(parse(crlf).raw)
