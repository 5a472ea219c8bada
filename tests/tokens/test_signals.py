"""The named signals, and the tokens of a forged sender."""

import pytest

from mailsort.mail.parse import parse
from mailsort.tokens.signals import SIGNALS
from mailsort.tokens.tokenizer import tokenize
from tests.support.letters import letter


def signals(sender="a@example.org", urls=()):
    return SIGNALS.intersection(tokenize(parse(letter(["see", *urls], sender))))


@pytest.mark.parametrize(
    ("sender", "expected"),
    [
        ("Marlow Books <news@marlowbooks.co.uk>", {"from:name fits the domain"}),
        ("Ann Okafor <ann.okafor@post.example>", set()),
        (
            "Parcel Desk <x7@kqzv.online>",
            {"from:unusual top-level domain"},
        ),
        ("ann@post.example", set()),
        ("<>", set()),
    ],
)
def test_the_senders_name_and_domain(sender, expected):
    assert signals(sender) == expected


@pytest.mark.parametrize(
    ("urls", "expected"),
    [
        (["https://a.example/"], set()),
        (["https://a.example/x", "https://a.example/y"] * 2, {"link:a few", "link:the same few, repeated"}),
        ([f"https://{name}.example/" for name in "abcd"], {"link:a few", "link:to many sites"}),
        ([f"https://a.example/{n}" for n in range(16)], {"link:a great many"}),
    ],
)
def test_the_links(urls, expected):
    anchors = "".join(f'<a href="{url}">here {n}</a>' for n, url in enumerate(urls))
    message = parse(f"Content-Type: text/html\r\n\r\n{anchors}".encode())
    assert SIGNALS.intersection(tokenize(message)) == expected


def test_a_forgery_shares_no_token_of_the_real_senders_name_or_address():
    def tokens(result):
        fields = (
            f"Authentication-Results: mx.example.org; dmarc={result} header.from=marlow.example\r\n"
            "Return-Path: <ann@marlow.example>\r\nReply-To: ann@marlow.example\r\n"
        )
        return set(tokenize(parse(fields.encode() + letter(["hello"], "Ann <ann@marlow.example>"))))

    of_ann = {token for token in tokens("pass") if "marlow" in token or "ann" in token}
    assert {"from:ann", "from:@marlow.example", "return-path:<ann@marlow.example>"} <= of_ann
    assert not of_ann & tokens("fail")
    assert of_ann <= tokens("none")
