"""Scrambled style sheets, checks, links and events never stop the reading."""

import random

import pytest

from mailsort.mail.authentication import server_checks
from mailsort.mail.parse import parse
from mailsort.tokens.links import link_tokens

CSS = (
    "a .a #a * > + ~ , : :: ( ) [ ] { } ; = ~= ' \" \\ /* */ @media @supports @layer not and !important "
    "0 -1 1e999 2n n- + 50% 1px none ² :not( :is( :nth-child( :root url( var(--a) --a: display: "
    "color: background: font: opacity: rgb( hsl( lab( color( oklch( hwb( color-mix( srgb xyz / "
    "currentcolor min-width: u+1 #fff "
)
SCRAMBLES = {
    "sheet": (CSS, "Content-Type: text/html\n\n<style>%s</style><a hidden class=a>x</a>"),
    "selector": (CSS, "Content-Type: text/html\n\n<style>%s{display:none}</style><a class=a>x</a>"),
    "formula": (
        "n 2n -n n- + - 1 1.5 odd of a",
        "Content-Type: text/html\n\n<style>:nth-child(%s){opacity:0}</style><a>",
    ),
    "colour": (CSS, "Content-Type: text/html\n\n<b style=color:%s>x"),
    "channels": ("0 1e999 -1 none 5% 9deg / ,", "Content-Type: text/html\n\n<b style='color:hwb(%s)'>x"),
    "checks": (
        '; ; spf=pass dkim=fail dmarc= none spf/1=x ( ) " \\ = . @ header.d= smtp.mailfrom= é a.b.c',
        "Authentication-Results: %s\nReceived: from %s\n\n",
    ),
    "link": (
        "http:// www. . .. xn-- é ß %ff %00 @ : / \\ [ co.uk com 。",
        "Content-Type: text/html\n\n<a href='%s'>%s</a>",
    ),
    "event": ('; : = , " \\ a \\n ^ é \1', "Content-Type: text/calendar\n\nSUMMARY;%s\nURL:%s"),
}


@pytest.mark.parametrize("kind", SCRAMBLES)
def test_scrambled_input_is_read(kind, rounds=150):
    pieces, template = SCRAMBLES[kind]
    chance = random.Random(1)
    for _ in range(rounds):
        scramble = "".join(
            p + chance.choice(("", " ")) for p in chance.choices(pieces.split(), k=chance.randint(1, 7))
        )
        raw = template.replace("%s", scramble).encode()
        message = parse(raw)
        assert message.raw == raw
        assert all(check.method in ("spf", "dkim", "dmarc") for check in server_checks(message))
        assert all(token.startswith("link:") for token in link_tokens(message.links))
