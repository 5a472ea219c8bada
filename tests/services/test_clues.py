"""Tokens in plain words."""

import pytest

from mailsort.mail.parse import parse
from mailsort.views.clues import ClueWords
from tests.support.cabinet import SPAMMY

MESSAGE = parse(b"Subject: Your e-mail\n\nI don't see it.\nWrite to ann@far.example")


@pytest.mark.parametrize(
    ("token", "words"),
    [
        ("t see", "“don't see”"),
        ("far", "“ann@far.example”"),
        ("write", "“Write”"),
        ("elsewhere", "“elsewhere”"),
        ("subject:mail", "subject “e-mail”"),
        ("stem:writ", "“writ…”"),
        ("shape:a: Aa", "a style of writing"),
        ("from:Ann {0} <ann@far.example>", "from ann@far.example"),
        ("from:@example", "from a .example address"),
        ("link:far.example", "link to far.example"),
        ("auth:spf=softfail", "failed a sender check"),
        ("received:shape:a a", "a server it came by"),
        ("file:application/pdf", "a pdf attachment"),
        ("header:Date From", "a technical detail"),
    ],
)
def test_wording(token, words):
    assert ClueWords(MESSAGE)(token) == words


def test_a_wording_stands_once_and_the_exact_tokens_are_a_flag_away(cabinet, run):
    id = cabinet.decided(SPAMMY | {"shape:a: Aa": 0.99, "shape:A!": 0.99}, body="Hello")
    plain = run("explain", id).out
    assert plain.count("a style of") == 1 and "shape:" not in plain
    assert "shape:a: Aa" in run("explain", id, "--numbers").out
