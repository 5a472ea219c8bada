import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mailsort.mail.message import Attachment, Link, Message
from mailsort.mail.parse import parse
from mailsort.tokens.body import MAX_FILES, MAX_LINKS, MAX_WORDS
from mailsort.tokens.header import MAX_FIELDS, from_header
from mailsort.tokens.tokenizer import MAX_TOKENS, token_cuts, tokenize

LETTER = """\
Received: from out.shop.example (out.shop.example [192.0.2.7]) by mx.example.org
 with ESMTPS id {queue}; {date}
Received: by relay.shop.example with HTTP {date}
Received: by api.shop.example {day} 10:00:00 +0000 UTC
From: Corner Shop <news@shop.example>
To: me@example.org
Subject: {subject}
Date: {date}
Message-ID: <{stamp}.77@shop.example>
Content-Type: multipart/mixed; boundary="b{stamp}"

--b{stamp}
Content-Type: text/html

<p>Fresh bread on {date} or {day}. <a href="https://www.shop.example/offers/{day}?u=1">Look</a><img src=x>
--b{stamp}
Content-Type: application/pdf; name="Menu.PDF"

x
--b{stamp}--
"""
MONDAY = {"date": "Mon, 12 Aug 2024 10:19:37 +0100", "day": "2024-08-12", "stamp": "20240812", "queue": "4A1"}
FRIDAY = {"date": "Fri, 03 Jan 2025 23:05:00 +0100", "day": "2025-01-03", "stamp": "20250103", "queue": "zz"}


def letter(fields="", subject="Free loaves", when=MONDAY):
    return tokenize(parse((fields + LETTER.format(subject=subject, **when)).encode()))


def message(text="", headers=(), **more):
    return Message(b"", tuple(headers), text, **more)


def test_tokens_show_their_origin():
    assert set(letter()) >= {
        "fresh",
        "fresh bread",
        "loaves",
        "shape:Aa a",
        "stem:brea",
        "first:fresh bread",
        "last:look",
        "subject:Free",
        "subject:shape:^ Aa",
        "subject:free",
        "subject:free loaves",
        "from:corner",
        "from:@shop.example",
        "to:me@example.org",
        "received:out.shop.example",
        "received:192.0.2.*",
        "received:with ESMTPS",
        "message-id:shape:<9.9",
        "header:From To",
        "link:shop.example",
        "link:/offers",
        "html:img",
        "file:.pdf",
        "parts:multipart/mixed text/html application/pdf",
    }


def test_no_token_depends_on_the_date():
    assert letter(when=MONDAY) == letter(when=FRIDAY)


@pytest.mark.parametrize(
    "field",
    [
        "X-Spam-Flag: YES",
        "X-Rspamd-Score: 15",
        "X-Microsoft-Antispam: BCL:9;",
        "X-Some-New-Filter: junk",
        "Status: RO",
        "X-Keywords: Junk",
        "X-Mozilla-Status: 0001",
        "X-Gmail-Labels: Spam",
        "ARC-Seal: i=1; b=AAAA",
        "Received: from localhost by mx.example.org with SpamAssassin (version 4.0.0); now",
    ],
)
def test_what_filters_and_clients_add_gives_no_token(field):
    assert letter(field + "\n") == letter()


@pytest.mark.parametrize(
    "tag", ["[SPAM]", "***SPAM***", "{Spam?}", "[Suspected Spam (7.1)]", "SPAM:", "[Junk]"]
)
def test_a_verdict_in_the_subject_gives_no_token(tag):
    assert letter(subject=f"{tag} Free loaves") == letter()


def test_a_subject_may_speak_of_spam():
    assert {"subject:spamtools", "subject:spam"} <= set(letter(subject="[spamtools] Too much spam"))


def test_only_the_receiving_servers_checks_are_read():
    top = "Authentication-Results: mx.example.org; spf=softfail; dmarc=FAIL compauth=fail\n"
    forged = "Authentication-Results: mx.example.org; dmarc=pass\nFrom:"
    tokens = tokenize(parse((top + LETTER.format(subject="", **MONDAY).replace("From:", forged)).encode()))
    assert [token for token in tokens if token.startswith("auth:")] == [
        "auth:spf=softfail",
        "auth:dmarc=fail",
    ]


def test_look_alike_letters_in_the_subject_read_as_plain_ones():
    assert {"subject:free", "free"} <= set(letter(subject="Frее loaves"))


def test_a_date_in_the_subject_gives_no_word():
    assert letter(subject="Offers, Monday 12:30") == letter(subject="Offers, Friday 09:15")


def test_the_forms_of_a_word_share_a_stem():
    one, other = (set(tokenize(message(word))) for word in ("семинаров", "семинары"))
    assert "stem:семи" in one & other


def test_a_signature_gives_only_its_domain():
    tokens = letter("DKIM-Signature: v=1; d=shop.example; t=1723454377; bh=Zm9v; b=YmFy/YmF6+cXV4\n")
    signed = [token for token in tokens if token.startswith("dkim-signature:")]
    assert signed == ["dkim-signature:shop.example", "dkim-signature:example"]


def test_a_name_that_poses_as_an_address_is_not_the_senders_domain():
    tokens = tokenize(message(headers=[("From", "help@bank.example <x@thief.example>")]))
    assert "from:@thief.example" in tokens
    assert "from:@bank.example" not in tokens


@pytest.mark.parametrize(
    ("url", "text", "misleads"),
    [
        ("https://thief.example/in", "https://bank.example/in", True),
        ("https://bank.example@thief.example/", "www.bank.example", True),
        ("https://bank.example.a.b.c.d.e.f.g.h.thief.example/", "www.bank.example", True),
        ("https://go.bank.example/in", "www.Bank.example", False),
        ("https://thief.example/in", "Sign in", False),
    ],
)
def test_a_link_that_shows_another_host(url, text, misleads):
    assert ("link:shows another host" in tokenize(message(links=(Link(url, text),)))) is misleads


@pytest.mark.parametrize(("times", "token"), [(1, "hidden:a line"), (50, "hidden:much text")])
def test_hidden_text_gives_only_its_size(times, token):
    padded = tokenize(message("pills", hidden_text="meeting agenda " * times))
    assert set(padded) - set(tokenize(message("pills"))) == {token}


def test_header_tokens_are_told_from_the_rest():
    tokens = tokenize(
        message("subject from", [("From", "a@example.org")], links=(Link("http://to.example"),))
    )
    bare = tokenize(message("subject from", links=(Link("http://to.example"),)))
    assert [token for token in tokens if not from_header(token)] == tokens[: len(bare)] == bare != tokens


@pytest.mark.parametrize("gap", [" ", " " * 50])
def test_words_past_the_limit_are_left_out_openly(gap):
    text = gap.join(f"w{number}" for number in range(MAX_WORDS))
    assert token_cuts(message(text)) == ()
    longer = message(f"{text} beyond")
    assert f"w{MAX_WORDS - 1}" in tokenize(longer)
    assert "beyond" not in tokenize(longer)
    assert token_cuts(longer) == (f"only the first {MAX_WORDS} words were scored",)


def test_a_padded_message_is_bounded_and_keeps_its_body():
    hops = [("Received", " ".join(f"h{hop}x{n}" for n in range(90))) for hop in range(MAX_FIELDS + 1)]
    links = tuple(Link(f"http://l{number}.example") for number in range(MAX_LINKS + 1))
    padded = message("pills", hops, links=links, attachments=(Attachment("image/png", ""),) * (MAX_FILES + 1))
    assert len(tokenize(padded)) == MAX_TOKENS
    assert "pills" in tokenize(padded)
    assert [cut.split()[4] for cut in token_cuts(padded)] == ["links", "attachments", "header", "tokens"]


NAMES = ["Subject", "From", "To", "Received", "Message-ID", "Content-Type", "DKIM-Signature", "X-Mailer"]
TEXT = st.text() | st.lists(st.sampled_from([*"a.@ ;\t\n\x00\x1b\x85\u202e\ud800", "d=", "boundary="])).map(
    "".join
)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.tuples(st.sampled_from(NAMES), TEXT), max_size=5), TEXT)
def test_any_message_gives_distinct_printable_tokens(headers, text):
    odd = {"links": (Link(text, text),), "attachments": (Attachment(text, text),), "part_types": (text,)}
    tokens = tokenize(message(text, headers, hidden_text=text, **odd))
    assert len(set(tokens)) == len(tokens)
    assert all(token and token.isprintable() for token in tokens)
