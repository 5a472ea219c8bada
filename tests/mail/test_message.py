"""Header fields, and what a Message makes of them."""

import pytest

from mailsort.mail.parse import parse

NOON = 1_704_110_400  # 1 January 2024, UTC


@pytest.mark.parametrize(
    ("written", "subject"),
    [
        (b"  plain\n\tfolded  ", "plain folded"),
        (b"=?UTF-8?B?Y2Fmw6k=?= =?iso-8859-1?q?_cr=E8me?= now", "café crème now"),
        (b"=?utf-8?q?caf=C3?=\n =?UTF-8?q?=A9?=", "café"),
        (b"Re:=?utf-8*fr?b?Y2Fmw6k?=!", "Re:café!"),
        (b"=?unknown?q?caf=E9 noir?=", "café noir"),
        (b"=?iso-2022-jp?b?GyRCRnxLXBsoQg==?=", "日本"),
        (b"=?utf-8?q?two=0Alines=00?=", "two lines"),
        (b"=?utf-7?q?a+2AA-b?=", "ab"),
        (b"=?utf-8?x?broken?= =?", "=?utf-8?x?broken?= =?"),
        ("voilà".encode(), "voilà"),
        ("fr\u200bee cafe\u0301".encode(), "free café"),
        ("Ваш заказ отправлен".encode("koi8-r"), "Ваш заказ отправлен"),
        ("“café”".encode("cp1252"), "“café”"),
    ],
)
def test_subjects_are_decoded(written, subject):
    assert parse(b"SUBJECT:" + written + b"\n\n").subject == subject


@pytest.mark.parametrize(
    ("subject", "charset"), [("Да", "koi8-r"), ("发票", "gb2312"), ("żółć", "iso-8859-2")]
)
def test_raw_8bit_fields_take_the_charset_of_the_body(subject, charset):
    raw = f"Subject: {subject}\nContent-Type: multipart/mixed; boundary=b\n\n"
    raw += f"--b\nContent-Type: text/plain; charset={charset}\n\nhi\n--b--"
    assert parse(raw.encode(charset)).subject == subject


def test_fields_keep_their_order_and_spelling():
    message = parse(b"X-One: 1\nx-one : 2\nEmpty:\nFrom: =?utf-8?q?Zo=C3=AB?= <z@example.org>\n\nBody: no")
    assert message.headers == (("X-One", "1"), ("x-one", "2"), ("Empty", ""), ("From", "Zoë <z@example.org>"))
    assert (message.header("X-ONE"), message.header("Body")) == ("1", "")
    assert message.sender == "Zoë <z@example.org>"


@pytest.mark.parametrize(
    "sender",
    [
        "X@Evil.Example",
        '"friend@example.org" <x@evil.example>',
        '"<friend@example.org>" <x@evil.example>',
        r'"a\" <friend@example.org>" <x@evil.example>',
        "friend@example.org <x@evil.example>",
        "friend@example.org, Inc. <x@evil.example>",
        "<friend@example.org> <x@evil.example>",
        "x@evil.example (<friend@example.org>)",
        "(a (nested) <friend@example.org>) x@evil.example",
        "=?utf-8?q?=3Cfriend=40example.org=3E=2C?= <x@evil.example>",
        "=?utf-8?q?<friend@example.org>,?= <x@evil.example>",
        "=?utf-8?b?PGZyaWVuZEBleGFtcGxlLm9yZz4=?= x@evil.example",
        '"Unclosed <x@evil.example>',
        "Sad :( <x@evil.example>",
        "Zoë <x@evil.example",
        "<@relay.example:x@evil.example>",
        "< x@evil.example (me) >",
    ],
)
def test_a_name_cannot_pose_as_the_address(sender):
    assert parse(f"From: {sender}\n\n".encode()).sender_address == "x@evil.example"


@pytest.mark.parametrize(
    "sender",
    ["", "Nobody", '"friend@example.org"', "friend@example.org <>", "=?utf-8?q?friend=40example.org?="],
)
def test_a_sender_may_have_no_address(sender):
    assert parse(f"From: {sender}\n\n".encode()).sender_address == ""


def test_recipients():
    message = parse(
        'To: "Doe, J" <A@example.org>, Team: b@example.org, c@example.org;\nReply-To: no@example.org\n'
        "CC: =?utf-8?q?no=40example.org=2C?= <d@example.org>; a@example.org\n"
        "To: undisclosed-recipients:;\nBcc: é@example.org\n\n".encode()
    )
    assert message.recipients == tuple(f"{name}@example.org" for name in "abcdé")


@pytest.mark.parametrize(
    ("written", "message_id"),
    [("<A@b> (added)", "<A@b>"), ("\n <a@b>", "<a@b>"), ("a@b", "<a@b>"), ("<>", None), ("", None)],
)
def test_message_id(written, message_id):
    assert parse(f"Message-Id: {written}\n\n".encode()).message_id == message_id


@pytest.mark.parametrize(
    ("header", "moment"),
    [
        ("Received: a; b;\n Mon, 1 Jan 2024 13:00:00 +0100 (CET)\nReceived: c; 1 Jan 2020 00:00 GMT", NOON),
        ("Date: 1 Jan 2020 00:00 GMT\nReceived: a; 1 Jan 2024 07:00:00 EST", NOON),
        ("Received: undated\nDate: 1 Jan 24 12:00:00", NOON),
        ("Date: 1 Jan 99999999999999999999 12:00:00 +0000", None),
        ("Date: 1 Jan 2024 12:00:00 +99999999999999999999", None),
        ("Date: soon", None),
        ("Subject: none", None),
    ],
)
def test_received_at(header, moment):
    assert parse(header.encode()).received_at == moment
