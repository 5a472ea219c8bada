"""Bodies: charsets, transfer encodings and MIME structure."""

import base64
import binascii
import quopri
import unicodedata

import pytest

from mailsort.mail.message import Attachment, Link
from mailsort.mail.parse import parse

FRENCH = "Déjà payé : “très” bon café à 5 €"
RUSSIAN = "Здравствуйте, ваш заказ отправлен сегодня утром. Спасибо за покупку!"
CHINESE = "您好，您的订单已经发货，请注意查收。谢谢朱镕先生的支持！"
TRADITIONAL = "您好，您的訂單已經發貨，請注意查收。謝謝您的支持！"
JAPANESE = "こんにちは、ご注文の商品を本日発送しました。ありがとうございます。"
KOREAN = "안녕하세요, 주문하신 상품이 오늘 발송되었습니다. 감사합니다."
GREEK = "Γεια σας, η παραγγελία σας στάλθηκε σήμερα το πρωί. Ευχαριστούμε!"
HEBREW = "שלום, ההזמנה שלך נשלחה הבוקר. תודה רבה על הקנייה"
POLISH = "Przesyłka została wysłana, dziękujemy za cierpliwość"

TRANSFERS = {
    "8bit": lambda data: data,
    "base64": base64.encodebytes,
    "Quoted-Printable": quopri.encodestring,
    "x-uuencode": lambda data: (
        b"begin 644 note\n"
        + b"".join(binascii.b2a_uu(data[at : at + 45]) for at in range(0, len(data), 45))
        + b"`\nend\n"
    ),
}


def note(body, content_type="text/plain", encoding="8bit"):
    return f"Content-Type: {content_type}\nContent-Transfer-Encoding: {encoding}\n\n".encode() + body


def multipart(*parts, kind="mixed", boundary=b"b"):
    body = b"".join(b"--%s\n%s\n" % (boundary, part) for part in parts) + b"--%s--\n" % boundary
    return note(b"preamble\n" + body + b"epilogue\n", f'multipart/{kind};\n boundary="{boundary.decode()}"')


@pytest.mark.parametrize("transfer", TRANSFERS)
@pytest.mark.parametrize(
    ("text", "codec", "label"),
    [
        (FRENCH, "utf-8", "UTF-8"),
        (FRENCH, "utf-8-sig", "utf8"),
        (FRENCH, "utf-7", "unicode-1-1-utf-7"),
        (FRENCH, "utf-16", "utf-16"),
        (FRENCH, "utf-16-be", "utf-16"),
        (FRENCH, "cp1252", "windows-1252"),
        (POLISH, "iso8859-2", "ISO-8859-2"),
        (RUSSIAN, "koi8-r", "koi8-r"),
        (JAPANESE, "iso2022-jp", "ISO-2022-JP"),
        (JAPANESE, "shift-jis", "x-sjis"),
        (KOREAN, "euc-kr", "ks_c_5601-1987"),
        ("煤", "gbk", "gbk"),  # also valid as UTF-8
        # Mislabelled
        (FRENCH, "utf-8", "us-ascii"),
        (FRENCH, "utf-8", "iso-8859-1"),
        (FRENCH, "utf-8", "utf-16"),
        (FRENCH, "cp1252", "iso-8859-1"),
        (FRENCH, "cp1252", "utf-8"),
        (FRENCH, "cp1252", "default_charset"),
        (FRENCH, "cp1252", "punycode"),
        (POLISH, "cp1250", "iso-8859-2"),
        (CHINESE, "gbk", "gb2312"),
        (CHINESE, "utf-8", "gb2312"),
        (RUSSIAN, "cp1251", "iso-8859-1"),
        # Not labelled
        (FRENCH, "utf-8", None),
        (FRENCH, "cp1252", None),
        (RUSSIAN, "cp1251", None),
        (RUSSIAN, "koi8-r", None),
        (CHINESE, "gbk", None),
        (TRADITIONAL, "big5", None),
        (JAPANESE, "shift-jis", None),
        (JAPANESE, "euc-jp", None),
        (JAPANESE, "iso2022-jp", None),
        (KOREAN, "euc-kr", None),
        (GREEK, "cp1253", None),
        (HEBREW, "cp1255", None),
    ],
    ids=lambda value: ascii(value)[1:13],
)
def test_text_is_the_same_in_any_charset_and_transfer_encoding(text, codec, label, transfer):
    content_type = f"text/plain; charset={label}" if label else "text/plain"
    assert parse(note(TRANSFERS[transfer](text.encode(codec)), content_type, transfer)).text == text


@pytest.mark.parametrize(
    ("raw", "text"),
    [
        (note(unicodedata.normalize("NFD", FRENCH + KOREAN).encode()), FRENCH + KOREAN),
        (note("f\u200br\u200ce\u200de\u2060 mo\xadne\ufeffy cafe\u200b\u0301".encode()), "free money café"),
        (note("f\u200ar\u200aee m\u0336o\u0336n\u0332ey".encode()), "free money"),
        (note(b"nu\0ll"), "null"),
        (note(b"a+2AA-b", "text/plain; charset=utf-7"), "ab"),
        (note("Grüße für Jörg\n".encode() + b"caf\xe9\n"), "Grüße für Jörg\ncafé"),
        (note("Grüße €".encode()[:-1], "text/plain; charset=utf-8"), "Grüße"),
        (note(b"<meta charset=iso-8859-2>" + POLISH.encode("iso8859-2"), "text/html"), POLISH),
        (note(b"unbro \nken", "text/plain; format=flowed; delsp=yes"), "unbroken"),
        (note(b"so= \nft 100=% caf=c3=a9=", encoding="quoted-printable"), "soft 100=% café"),
        (note(b"as it is", encoding="x-unknown"), "as it is"),
    ],
)
def test_untidy_text_is_tidied(raw, text):
    assert parse(raw).text == text


@pytest.mark.parametrize(
    ("body", "text"),
    [
        (b"aGVsbG8gd29ybGQ", "hello world"),
        (b"aGVs!bG8g\n  d29y*bGQ===", "hello world"),
        (b"aGVsbG8=\nIHdvcmxk", "hello world"),
        (b"aGVsb\nG8gd2\n9ybGQ", "hello world"),
        (b"aGVsbG8gd", "hello"),
        (b"b25lIHR3byAg\nICAgICAgICA\ndGhyZWUgZm91\ncg==", "one two          three four"),
        (b"aGVsbG8gd29ybGQ=\n\n-- \nList footer", "hello world\n-- \nList footer"),
        (b"Hello,\nthis was never encoded.", "Hello,\nthis was never encoded."),
        (b"It was not encoded", "It was not encoded"),
        (b"====", ""),
    ],
)
def test_broken_base64_gives_what_it_can(body, text):
    assert parse(note(body, encoding="base64")).text == text


@pytest.mark.parametrize("start", [b"", b"\xef\xbb\xbf", b"From a@example.org Mon Jan  1 00:00:00 2024\n"])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r", b"\r\r\n"])
def test_line_ends_and_file_openings_change_nothing(start, line_end):
    raw = start + b"Subject: two\n lines\n" + multipart(note(b"on=\ne\ntwo", encoding="quoted-printable"))
    message = parse(raw.replace(b"\n", line_end))
    assert (message.headers[0], message.text) == (("Subject", "two lines"), "one\ntwo")


@pytest.mark.parametrize(
    ("raw", "subject", "text"),
    [
        (b"", "", ""),
        (b"Subject: alone", "alone", ""),
        (b"Subject: alone\r\n\r\n", "alone", ""),
        (b"Subject: alone\nContent-Type: multipart/mixed; boundary=b\n\n", "alone", ""),
        (b"Dear friend: no headers\n\nhere", "", "Dear friend: no headers\n\nhere"),
        (b"From the workspace of a prince\n\nhello", "", "From the workspace of a prince\n\nhello"),
        (b"http://example.org/\n", "", "http://example.org/"),
        (b"\nbody only", "", "body only"),
        (b"Subject: no gap\nbody at once\n\nmore", "no gap", "body at once\n\nmore"),
        (b"To: a@example.org,\nb@example.org\nSubject: late\n\nbody", "late", "body"),
        (b"Subject: untyped\n\n<html><b>bold</b></html>", "untyped", "bold"),
        (b"Content-Type: nonsense\n\nbody", "", "body"),
    ],
)
def test_missing_pieces(raw, subject, text):
    message = parse(raw)
    assert (message.subject, message.text, message.attachments, message.cuts) == (subject, text, (), ())


@pytest.mark.parametrize(
    ("content_type", "body", "text"),
    [
        ("multipart/mixed", b"--x\nContent-Type: text/html\n\n<b>one</b>\n--x--\n", "one"),
        ("multipart/mixed; boundary=y", b"--x\nContent-Type: text/html\n\n<b>one</b>\n--x--\n", "one"),
        ("multipart/mixed; boundary=x", b"no parts at all", "no parts at all"),
        ("multipart/mixed; boundary=x", b"--x\n\none\n--x\n\nnever closed", "one\n\nnever closed"),
        ("multipart/mixed; boundary=x", b"--x \t\nno header\n--xy\n--x-- \n", "no header\n--xy"),
        ("Multipart/Mixed charset=ascii BOUNDARY==_x=", b"--=_x=\n\none\n--=_x=--", "one"),
        ('multipart/mixed; a="; boundary=y"; boundary="x;z"', b"--x;z\n\none\n--x;z--", "one"),
    ],
)
def test_odd_boundaries(content_type, body, text):
    assert parse(note(body, content_type)).text == text


def test_alternatives_give_what_a_reader_sees():
    plain, html = note(b"decoy http://decoy.example/"), note(b"<p>real</p>", "text/html")
    related = multipart(html, note(b"GIF89a", "image/gif"), kind="related", boundary=b"b1")
    for parts in [(plain, html), (html, plain), (plain, related)]:
        message = parse(multipart(*parts, kind="alternative"))
        assert (message.text, message.links) == ("real", ())


def test_html_without_text_falls_back_to_plain_and_keeps_its_links():
    html = note(b"<img src='http://example.org/a.png'>&nbsp;&zwnj;", "text/html")
    message = parse(multipart(note(b"words"), html, kind="alternative"))
    assert (message.text, message.links) == ("words", (Link("http://example.org/a.png"),))
    assert message.part_types == ("multipart/alternative", "text/plain", "text/html")


@pytest.mark.parametrize("transfer", ["8bit", "base64"])
def test_nested_messages_are_read_with_their_sender_and_subject(transfer):
    inner = b"From: a@example.org\nTo: b@example.org\nSubject: =?utf-8?q?caf=C3=A9?=\n\ninner"
    wrapped = b"Content-Disposition: attachment\n" + note(
        TRANSFERS[transfer](inner), "message/rfc822", transfer
    )
    message = parse(b"Subject: outer\n" + multipart(note(b"see below"), wrapped))
    assert message.subject == "outer"
    assert message.text == "see below\n\nFrom: a@example.org\nSubject: café\n\ninner"


def test_parts_of_a_digest_are_messages():
    assert parse(multipart(b"\nSubject: one\nTo: x\n\nfirst", kind="digest")).text == "Subject: one\n\nfirst"


@pytest.mark.parametrize(
    "parameter",
    [
        'filename="été voilà"',
        "filename=été voilà",
        'filename="=?utf-8?b?w6l0w6kgdm9pbMOg?="',
        "filename*=iso-8859-1'fr'%E9t%E9%20voil%E0",
        "filename*1*=%A9t%C3%A9; filename*0*=utf-8''%C3;\n filename*2=\" voilà\"",
    ],
)
def test_attachments_are_listed_and_not_read(parameter):
    attached = f"Content-Disposition: attachment; {parameter}\n".encode() + note(b"unread")
    message = parse(multipart(note(b"note"), attached, note(b"%PDF", "Application/PDF; name=a.pdf")))
    assert message.text == "note"
    assert message.attachments == (
        Attachment("text/plain", "été voilà"),
        Attachment("application/pdf", "a.pdf"),
    )


def test_an_attached_page_is_read_when_there_is_nothing_else():
    attached = b"Content-Disposition: attachment\n" + note(b"<p>sign in</p>", "text/html")
    assert parse(multipart(note(b" "), attached)).text == "sign in"


def test_bare_urls_are_links():
    body = "(http://a.example/x?y=1), <HTTPS://b.example/>; www.c.example. Awww.no http://www.d.example，好"
    urls = ["http://a.example/x?y=1", "HTTPS://b.example/", "http://www.d.example", "http://www.c.example"]
    assert [link.url for link in parse(note(body.encode())).links] == urls
