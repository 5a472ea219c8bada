"""A message is read as the person sees it, however it is dressed."""

from pathlib import Path

import pytest

from mailsort.mail.limits import FIRST_BYTES, MAX_ALT_CHARS, MAX_SELECTOR_STEPS, SelectorBudget
from mailsort.mail.lookalikes import read_through
from mailsort.mail.message import Link
from mailsort.mail.parse import parse, wants_more
from mailsort.tokens.links import link_tokens

CASES = Path(__file__).with_name("cases")
LIE = "link:shows another host"


def case(name):
    return parse((CASES / f"{name}.eml").read_bytes())


def page(html):
    return parse(b"Content-Type: text/html\n\n" + html.encode())


def styled(css, attributes="", media=""):
    return page(
        f"<style {media}>{css}</style><p id=first>yes</p>"
        f"<div class='box'><span id=it class='a B' data-k='v w' {attributes}>it</span></div>"
    )


@pytest.mark.parametrize(
    ("name", "text", "hidden"),
    [
        ("hidden-by-class", "Claim your prize today.", "quarterly agenda minutes"),
        ("white-on-default", "Claim your prize today.", "quarterly agenda minutes"),
        ("blank-line-first", "Claim your prize today.", ""),
        ("look-alikes", "Verify your password for a free gift.", ""),
        ("pictures-only", "Discount watches shipped free", ""),
        ("invitation", "Collect your bitcoin\n\nWithdraw the balance now\n\nYou are invited.", ""),
    ],
)
def test_cases(name, text, hidden):
    assert (case(name).text, case(name).hidden_text) == (text, hidden)


@pytest.mark.parametrize(
    "css",
    [
        "#it{display:none}",
        "span{visibility:hidden}",
        "<!-- i, .a.b {font:0/0 a} -->",
        "body .box>span{color:#fefefe}",
        "p+div{opacity:.01}",
        "#first~* .a{color:snow}",
        "[data-k~=w]{color:hsl(0,0%,99%)}",
        "div:nth-child(2){font-size:10%}",
        "span:first-child:not(.c){color:rgba(0,0,0,.02)}",
        ".a{height:0} .b{overflow:hidden}",
        ".a{position:absolute;clip:rect(0,0,0,0)}",
        ".a{transform:scale(0)}",
        pytest.param(f"p{{top:{'9' * 5000}px}} .a{{display:none}}", id="a long number"),
        ".\\61{d\\69splay:/**/n\\6fne;display:nonsense}",
        "#it{display:none} .a{display:block}",
        ".a{display:none!important} #it{display:block}",
        ":root{--c:#fff} .a{color:var(--c)}",
        ".box{background:#123} .a{color:#112233}",
        ".box{background:black}",
        "@media screen and (min-width:1px){.a{display:none}}",
        "@media (max-width:600px){.a{display:none}} @media (min-width:601px){.b{color:white}}",
        ".a{display:none} .a:hover{display:block} @media print,(max-width:9px){.a{display:block}}",
        "@supports (color:red){@media not print{.a{display:none}}}",
        ".a:not(:hover){display:none}",
        ".a{display:none} .b{display:blocky}",
        ".a{color:#fff} .b{color:nonsense}",
        ".box{font-size:0} .a{font-size:nonsense}",
        ".box{visibility:hidden} .a{visibility:inherit}",
        ".a{opacity:0;opacity:x}",
        ".a{font-size:calc(1e-2px)}",
        ".a{color:#123;background:currentColor}",
        ".a{color:#fff;background:url()}",
        ".a{color:#fff;background:linear-gradient(#fff, #fff)}",
        ".a{filter:opacity(0)}",
        ".a{zoom:1%}",
        ".a{-webkit-transform:scale(1,.01)}",
    ],
)
def test_a_style_sheet_hides(css):
    assert (styled(css).text, styled(css).hidden_text) == ("yes", "it")


@pytest.mark.parametrize(
    "css",
    [
        ".c, p span, p>.a, .a:hover, .a::before, [data-x], [data-ogsc] .a, span:nth-child(+){display:none}",
        ".a{display:none} .b{display:inline}",
        "@media (prefers-color-scheme:dark){.a{color:#fff}}",
        "@media print{.a{display:none}}",
        "/* .a{display:none} */ p{content:'} .a{display:none}'}",
        "p{margin:calc(1px} .a{display:none}",
        "@font-face{.a{display:none}} p{.a{display:none}}",
        "@media only screen and (max-width:600px){.a{display:none!important}}",
        ".a{display:none} @media (max-width:480px){.a{display:block}}",
        "body{background:#000;color:#fff}",
        ".box{background:#fff url(sky.png)} .a{color:#fff}",
        ".box{background:linear-gradient(red,blue)} .a{color:#fff}",
        ".box{font-size:0} .a{font-size:1rem}",
        ".a{color:#ccc;mso-hide:all}",
        ".a{background:linear-gradient(red,blue);-webkit-background-clip:text;color:transparent}",
        ".box{color:#fff} .a{color:windowtext}",
        ".box{font-size:0} .a{font-size:x-small}",
        ".a{zoom:0;transform:scale(.9,1);filter:opacity(.5)}",
    ],
)
def test_honest_style_sheets_hide_nothing(css):
    assert (styled(css).text, styled(css).hidden_text) == ("yes\nit", "")


def test_an_inline_style_beats_a_sheet_unless_that_is_important():
    assert styled("#it{display:none}", "style=display:block").hidden_text == ""
    assert styled("#it{display:none!important}", "style=display:block").hidden_text == "it"
    assert styled("#it{display:none}", media="media=print").hidden_text == ""


def test_a_sheet_too_costly_to_apply_is_reported():
    message = page(f"<style>{'i b{display:none}' * 300}</style><i></i><p hidden>no</p>{'<b>' * 300}yes")
    assert (message.text, message.cuts) == ("yes", ("the style sheets were too involved to apply",))


def test_all_the_parts_of_a_message_share_one_budget_for_selectors(monkeypatch):
    steps, spend = [], SelectorBudget.spend
    monkeypatch.setattr(SelectorBudget, "spend", lambda self, n: steps.append(n) or spend(self, n))
    message = case("many-pages")
    assert message.text.split() == [f"x{number}" for number in range(24)]
    assert message.cuts == ("the style sheets were too involved to apply",)
    assert sum(steps) < MAX_SELECTOR_STEPS


def test_rules_for_what_the_page_lacks_cost_nothing():
    message = page(f"<style>{'i b{color:red}' * 300}p{{display:none}}</style><p>no</p>{'<b>' * 300}yes")
    assert (message.text, message.cuts) == ("yes", ())


def test_hidden_links_and_pictures_do_not_count():
    message = page(
        "<div hidden><a href=http://a.example>x</a><img alt=gone></div><img alt=pixel width=1 height=1>"
        "<a href=http://b.example style=color:#fff>x</a>"
        "<td style=font-size:0><a href=http://c.example><img alt=seen></a>"
    )
    assert (message.text, message.links) == ("seen", (Link("http://c.example"),))


def test_alt_text_cannot_pad():
    text = page(f"<img alt='{'agenda ' * 500}'>Claim it").text
    assert text.startswith("Claim it\nagenda") and len(text) < MAX_ALT_CHARS + 10


@pytest.mark.parametrize("kind", ["text/x-amp-html", "text/watch-html", "application/x-new"])
def test_html_is_read_after_a_long_alternative(kind):
    raw = (
        "Content-Type: multipart/alternative; boundary=b\n\n--b\n\nagenda\n"
        f"--b\nContent-Type: {kind}\n\n{'minutes ' * 9000}\n--b\nContent-Type: text/html\n\nprize\n--b--\n"
    ).encode()
    assert wants_more(raw[:FIRST_BYTES])
    assert parse(raw).text == "prize"


@pytest.mark.parametrize("start", [b"\r\n", b"\t\r\n\r\n", b"\n\xef\xbb\xbf", b" ", b"Received: by mx\n\n"])
def test_blanks_before_the_header(start):
    message = parse(start + b"From: a@b.example\nSubject: prize\n\nbody")
    assert (message.subject, message.text) == ("prize", "body")


def test_a_quoted_header_in_a_body_stays_text():
    assert parse(b"Subject: fwd\n\nFrom: a@b.example\nSubject: prize\n\nbody").text.startswith("From:")


@pytest.mark.parametrize(
    ("written", "read", "mixed"),
    [
        ("Vеrify yοur ассоunt: сору а ΡΙΝ", "Verify your account: copy a PIN", True),
        ("ᴄʟɪᴄᴋ ⓗⓔⓡⓔ", "click here", True),
        ("Пoлучите cкидку на сор и мусор", "Получите скидку на сор и мусор", True),
        ("Привет, у нас есть новый iPhone, а у вас?", None, False),
        ("Пользуюсь iPhoneом, а сор у двери", None, False),
        ("Καλημέρα, ο καφές; 5 μs, kΩ", None, False),
        ("Işık ılık, déjà vu", None, False),
    ],
)
def test_look_alikes(written, read, mixed):
    assert read_through(written) == (read or written, mixed)


def test_a_disguised_subject_is_noticed():
    assert parse("Subject: Your pаsswоrd\n\nhello".encode()).mixed_scripts


def test_link_cases():
    honest = link_tokens(case("honest-links").links)
    assert {"link:bank.example", "link:shop.example", "link:xn--bcher-kva.example"} <= set(honest)
    assert LIE not in honest and "link:outlook.com" not in honest
    lying = link_tokens(case("lying-link").links)
    assert LIE in lying and "link:mailsort-sample-bank.co.uk" not in lying


@pytest.mark.parametrize(
    ("url", "text", "lies"),
    [
        ("https://login.bank.co.uk:443/", "www.Bank.co.uk.", False),
        ("https://urldefense.proofpoint.com/v2/url?u=https-3A__my-2Dbank.com_a&d=x", "my-bank.com", False),
        ("https://www.google.com/url?sa=t&q=https%3A%2F%2Fbank.com", "https://bank.com", False),
        ("https://files.example/1", "report.pdf", False),
        ("https://www.longname.example/", "https://www.longn...", False),
        ("mailto:ann@bank.com", "bank.com", False),
        ("https://thief.com/?url=https://bank.com", "https://bank.com", True),
        ("https://safelinks.protection.outlook.com.thief.com/?url=https://bank.com", "bank.com", True),
        ("https://x.safelinks.protection.outlook.com/?url=https://thief.com", "bank.com", True),
        ("https://bank.com@thief.com/", "https://bank.com/", True),
        ("https://thief.com\\@bank.com/", "https://bank.com/", True),
        ("https://thief.github.io/", "https://bank.github.io/", True),
        ("https://bаnk.com/", "https://bank.com/", True),
    ],
)
def test_lying_links(url, text, lies):
    assert (LIE in link_tokens([Link(url, text)])) is lies


def test_an_invitation_alone_is_read_without_its_alarm():
    message = parse(
        b'Content-Type: text/calendar\n\nBEGIN:VEVENT\nSUMMARY;ALTREP="cid:a":Win\\, now\n'
        b"DESCRIPTION:<a href=http://a.example>Go</a>\nBEGIN:VALARM\nDESCRIPTION:Reminder\nEND:VALARM\n"
    )
    assert (message.text, message.links) == ("Win, now\n\nGo", (Link("http://a.example", "Go"),))


@pytest.mark.parametrize(
    "sheet",
    [
        "td{padding:0} i{margin:0} p{margin:0; DISPLAY : none; border:0} b{margin:0}",
        "@media screen{td{padding:0} i{margin:0} p{display:none}}",
        "@import url(a;b{.css); @charset 'x;{'; /* } { */ <!-- p{display:none} -->",
        "td{content:'}' \"{\"; background:url(a}'b)} i\\{{margin:0} p{display:none",
        "} td{padding:0} p{display:none}",
        "td{font-family:'open}\ni{margin:0} b{margin:0}} p{display:none}",
    ],
)
def test_rules_with_no_bearing_leave_the_others_in_force(sheet):
    assert page(f"<style>{sheet}</style><p>no</p>yes").text == "yes"
