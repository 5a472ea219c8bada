"""Whatever the bytes, there is a Message, and it is fit to store."""

import random
import re
import unicodedata
from email.message import EmailMessage
from encodings.aliases import aliases

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mailsort.mail.identity import identify
from mailsort.mail.lookalikes import unmask
from mailsort.mail.mbox import read_mbox
from mailsort.mail.parse import parse

SEED = b"""Received: from a; Mon, 1 Jan 2024 12:00:00 +0100
From: "A \\" B" (c) =?utf-8?q?caf=C3=A9?= <a@example.org>
To: G: b@example.org, <c@example.org>;
Subject: =?gb2312?b?t6LGsQ==?= \xe9
Message-ID: <1@example.org>
Content-Type: multipart/mixed; boundary="b"

--b
Content-Type: text/html; charset=utf-8
Content-Transfer-Encoding: quoted-printable

<body bgcolor=3D#fff><table><td style=3D"color:rgb(1,2,3);font-size:0">a&#233;<!-- c --></table>
<a href=3D'http://example.org/?a&amp;b'>li<p hidden>nk</a> www.example.org <style>x</style>
--b
Content-Type: message/rfc822

Subject: inner
Content-Transfer-Encoding: base64

aGVsbG8gd29ybGQ=
--b
Content-Disposition: attachment; filename*0*=utf-8''%C3; filename*1=x

--b--
"""
FRAGMENTS = [
    *re.findall(rb"[\w-]+|\W", SEED),
    *SEED.splitlines(keepends=True),
    *(b"\0", b"\r", b"\1", b"\2", b"\xff\xfe", b"\xed\xa0\x80", b"\xcc\x81", b"\xe2\x80\x8b", b"\x1b$B"),
    *(
        b"\xc1\xe2\xd3\xf4\xb5\xc6",
        b"+2AA-",
        b"utf-7",
        b"utf-16",
        b"&#xD800;",
        b"&#1;",
        b"%00",
        b"=00",
        b"9" * 30,
    ),
]


def check(raw):
    message = parse(raw)
    strings = [
        *(message.text, message.hidden_text, message.sender_address, message.message_id or ""),
        *(*message.recipients, *message.part_types, *message.html_tags),
        *(text for field in message.headers for text in field),
        *(text for link in message.links for text in (link.url, link.text)),
        *(file.filename for file in message.attachments),
    ]
    assert not re.search("[\0\ud800-\udfff]", "".join(strings))
    assert unicodedata.is_normalized("NFC", message.text)
    assert message.received_at is None or message.received_at >= 0
    assert parse(message.raw) == message
    if b"\r" not in raw:
        crlf = raw.replace(b"\n", b"\r\n")
        assert (parse(crlf).text, identify(crlf)) == (message.text, identify(raw))


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.lists(st.sampled_from(FRAGMENTS) | st.binary(max_size=8), max_size=40).map(b"".join))
def test_any_bytes(raw):
    check(raw)


@pytest.mark.parametrize("rounds", [1000, pytest.param(20_000, marks=pytest.mark.sweep)])
def test_mutations_of_a_message(rounds):
    chance = random.Random(rounds)
    for _ in range(rounds):
        raw = bytearray(SEED)
        for _ in range(chance.randint(1, 12)):
            at = chance.randrange(len(raw) + 1)
            raw[at : at + chance.choice((0, 0, 1, 5, 40))] = chance.choice(FRAGMENTS) * chance.randrange(3)
        check(bytes(raw))


def test_every_codec_that_python_knows_is_safe_as_a_label():
    chance = random.Random(0)
    for label in sorted({*aliases.values(), "idna", "punycode", "unicode_escape", "undefined"}):
        for body in (chance.randbytes(12), b"\x1b.J\x1bN! \x1b$B\x1b( ~{\\ud800 +2AA"):
            check(b"Content-Type: text/plain; charset=%s\n\n%s" % (label.encode(), body))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.text("abcéßжя日本한", min_size=1, max_size=30), min_size=1, max_size=12).map(" ".join),
    st.sampled_from(["8bit", "base64", "quoted-printable"]),
)
def test_what_the_standard_library_writes_is_read_back(text, transfer):
    written = EmailMessage()
    written["Subject"] = text
    written.set_content(text, cte=transfer)
    written.add_attachment(b"\0", "image", "png", filename=text)
    message = parse(written.as_bytes())
    assert (message.text, message.attachments[0].filename) == (unmask(text), text)
    # Its folding can lose a space between encoded words.
    assert message.subject.replace(" ", "") == text.replace(" ", "")


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(
        st.lists(st.sampled_from([b"From ", b">", b"\n", b"x" * 200]), max_size=12), min_size=1, max_size=4
    ),
    st.integers(1, 700),
)
def test_an_mbox_gives_back_what_was_put_in(bodies, chunk):
    messages = [b"Subject: x\n\n" + b"".join(body) + b"\n" for body in bodies]
    quoted = [re.sub(rb"(?m)^(>*From )", rb">\1", message) + b"\n" for message in messages]
    mbox = b"From - Mon Jan 01 00:00:00 2024\n".join(quoted)
    assert list(read_mbox(mbox[at : at + chunk] for at in range(0, len(mbox), chunk))) == messages
