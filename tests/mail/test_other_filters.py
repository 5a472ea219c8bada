"""Another filter's report, tag or field is noticed, and is never learned."""

from pathlib import Path

import pytest

from mailsort.mail.identity import identify
from mailsort.mail.other_filters import untagged
from mailsort.mail.parse import parse
from mailsort.tokens.tokenizer import tokenize

CASES = Path(__file__).with_name("cases")
ORIGINAL = (CASES / "unwrapped.eml").read_bytes()
WRAPPED = (CASES / "wrapped.eml").read_bytes()
REPORT = b"The filter on mx.home.example takes this for spam. The original is attached."
MARKED = b"message/rfc822; x-spam-type=original"
ENTRY = b"Received: from out.offers.example by mx.home.example; Mon, 02 Nov 2026 09:00:01 +0000\n"
UNMARKED = ENTRY + WRAPPED.partition(b"\n")[2].replace(MARKED, b"message/rfc822")


@pytest.mark.parametrize(
    "raw",
    [
        WRAPPED,
        WRAPPED.replace(b"\n", b"\r\n"),
        WRAPPED.replace(MARKED, b"text/plain; x-spam-type=original"),
        WRAPPED.replace(REPORT, b"Logiciel de filtrage\n 1.2 URIBL_BLACK  voir https://lists.example/"),
        WRAPPED.replace(b"***SPAM*** Your prize", b"Held back"),
        b"Received: from mx.home.example by store.home.example with LMTP\n" + WRAPPED,
        UNMARKED,
        UNMARKED.replace(b"***SPAM***", b"{Spam?}").replace(b"X-Spam-Flag: YES\n", b""),
    ],
    ids=["report_safe 1", "CRLF", "report_safe 2", "rules", "own subject", "LMTP", "Amavis", "MailScanner"],
)
def test_a_report_reads_as_its_original(raw):
    message = parse(raw)
    assert tokenize(message) == tokenize(parse(ORIGINAL))
    assert (message.subject, message.sender_address) == ("Your prize", "deals@offers.example")
    assert message.flagged_by_filter and identify(message.raw) == identify(raw) != identify(ORIGINAL)


NOTICE = b"--w\nContent-Type: text/plain\n\n" + REPORT + b"\n"
OTHER_REPORTS = {
    "in HTML": WRAPPED.replace(b"text/plain\n\n" + REPORT, b"text/html\n\n<p>" + REPORT),
    "with a link to help": WRAPPED.replace(REPORT, REPORT + b" See https://help.home.example/spam"),
    "in any words, after the same entry": UNMARKED.replace(REPORT, b"Reklam! https://vendor.example/"),
    "in Russian": WRAPPED.replace(REPORT, "Это письмо похоже на спам.".encode()),
    "with no text": WRAPPED.replace(NOTICE, b""),
    "with its text last": WRAPPED.replace(NOTICE, b"").replace(b"--w--", NOTICE + b"--w--"),
    "with its text attached": WRAPPED.replace(
        NOTICE, NOTICE.replace(b"\n\n", b"\nContent-Disposition: attachment\n\n")
    ),
    "around a file": UNMARKED.replace(b"message/rfc822", b"application/octet-stream; name=original.eml"),
    "from the filter": UNMARKED.replace(b"deals@offers.example", b"mailfilter@home.example", 1),
    "with no tag or field": UNMARKED.replace(b"***SPAM*** ", b"").replace(b"X-Spam-Flag: YES\n", b""),
    "around a report": WRAPPED.partition(b"From: Offers")[0]
    + b'Content-Type: multipart/mixed; boundary="v"\n\n--v\n\n%s\n--v\nContent-Type: %s\n\n%s\n--v--\n'
    % (REPORT, MARKED, WRAPPED),
}


@pytest.mark.parametrize("kind", OTHER_REPORTS)
def test_a_report_of_another_make_reads_as_its_original(kind):
    assert OTHER_REPORTS[kind] != WRAPPED
    assert tokenize(parse(OTHER_REPORTS[kind])) == tokenize(parse(ORIGINAL))


GATEWAYS = b"Received: from gate.example ([203.0.113.9]) by mx.home.example\n" + WRAPPED
TABLE = b"\nContent preview: Claim your prize [...]\n 1.2 URIBL_BLACK  Listed\n          [URIs: bad.example]"


def test_the_boilerplate_of_a_gateway_elsewhere_is_not_read_and_its_route_is():
    message = parse(GATEWAYS.replace(REPORT, b"This message was identified as possible spam." + TABLE))
    assert message.text == parse(ORIGINAL).text and "gate.example" in message.header("Received")


@pytest.mark.parametrize("pitch", [b"Order cheap pills", b"http://thief.example/", "Купите часы".encode()])
def test_boilerplate_from_outside_is_no_cover(pitch):
    raw = GATEWAYS.replace(REPORT, b"This message was identified as possible spam. " + pitch + TABLE)
    assert pitch.decode() in parse(raw).text


def test_a_long_original_is_read_to_its_end():
    raw = WRAPPED.replace(MARKED, b"text/plain; x-spam-type=original")
    assert parse(raw.replace(b"today.", b"x " * 30_000 + b"end")).text.endswith("end")


@pytest.mark.parametrize(
    "raw",
    [
        b"Received: from thief.example ([203.0.113.9]) by mx.home.example\n"
        + WRAPPED.replace(REPORT, b"Not spam: cheap pills"),
        WRAPPED.replace(REPORT, b"Not spam: cheap pills at http://thief.example/"),
        WRAPPED.replace(REPORT, b"cheap pills"),
        WRAPPED.replace(b"deals@offers.example", b"thief@thief.example", 1).replace(REPORT, b"cheap pills"),
    ],
)
def test_an_imitation_hides_nothing(raw):
    assert "cheap pills" in parse(raw).text


def test_a_forward_is_no_report():
    raw = UNMARKED.replace(b"deals@offers.example", b"ann@home.example", 1)
    message = parse(raw.replace(b"***SPAM***", b"Fwd:").replace(REPORT, b"Is this spam?"))
    assert (message.sender_address, message.wrapper_headers) == ("ann@home.example", ())
    assert message.text.startswith("Is this spam?")


@pytest.mark.parametrize(
    "tag",
    [
        *(
            "[SPAM]",
            "***SPAM***",
            "*** SPAM ***",
            "*****SPAM(7.3)*****",
            "{Spam?}",
            "[SPAM 12.5/5.0]",
            "SPAM:",
        ),
        *("[Possible Spam]", "[SUSPECTED SPAM]", "***UCE***", "[Bulk]", "[Junk E-mail]", "[SPAM] {Spam?}"),
        *("[Spamverdacht]", "[Courrier indésirable]", "[СПАМ]", "【迷惑メール】", "[垃圾邮件]", "[!!SPAM]"),
        *("[SPAM-HIGH]", "[Acme SPAM]", "*** GMX Spamverdacht ***", "[SPAM - score 8]", "SPAM -"),
        *("[May be spam]", "[Spam-Verdacht]"),
    ],
)
def test_a_subject_tag_is_an_opinion_and_no_token(tag):
    message = parse(ORIGINAL.replace(b"Subject: ", f"Subject: {tag} ".encode()))
    assert message.flagged_by_filter
    assert untagged(message.subject) == "Your prize"


@pytest.mark.parametrize(
    "subject", ["Spam fritters", "[spam-talk] Rules", "[SPAM-L] Rules", "Bulk order", "An anti-spam-law"]
)
def test_talk_of_spam_is_no_tag(subject):
    assert untagged(subject) == subject
    assert not parse(f"Subject: {subject}\n\n".encode()).flagged_by_filter


def test_a_tag_quoted_in_a_reply_is_removed_and_is_no_opinion():
    assert untagged("Re: [SPAM] Lunch") == "Re: Lunch"
    assert not parse(b"Subject: Re: [SPAM] Lunch\n\n").flagged_by_filter


@pytest.mark.parametrize(
    ("name", "spam", "clean"),
    [
        ("X-Spam-Flag", "YES", "NO"),
        ("X-Spam-Status", "Yes, score=9", "No, score=1 tests=BAYES_00"),
        ("X-Spamd-Result", "default: True [16 / 15]", "default: False [1 / 15]"),
        ("X-hMailServer-Spam", "YES", "NO"),
        ("X-KLMS-AntiSpam-Status", "spam", "not_detected"),
        ("X-SES-Spam-Verdict", "FAIL", "PASS"),
        ("X-Rspamd-Action", "add header", "no action"),
        ("X-Home-MailScanner-SpamCheck", "spam, SpamAssassin", "not spam, SpamAssassin"),
        ("X-MS-Exchange-Organization-SCL", "5", "-1"),
        ("X-Forefront-Antispam-Report", "CIP:192.0.2.1;SFV:SPM;", "CIP:192.0.2.1;SCL:1;SFV:NSPM;"),
        ("X-Proofpoint-Spam-Details", "rule=spam policy=default", "rule=notspam policy=default"),
    ],
)
def test_a_verdict_field_is_an_opinion_and_no_token(name, spam, clean):
    flagged, passed = (parse(f"{name}: {value}\n".encode() + ORIGINAL) for value in (spam, clean))
    assert flagged.flagged_by_filter and not passed.flagged_by_filter
    assert tokenize(flagged) == tokenize(parse(ORIGINAL))


def test_delivery_is_dated_by_the_server_alone():
    assert parse(ORIGINAL).delivered_at == 1793610001
    assert parse(ORIGINAL.replace(ENTRY, b"")).delivered_at is None
    assert parse(b"X-TUID: abc\n" + WRAPPED).uploaded and not parse(WRAPPED).uploaded


@pytest.mark.parametrize("field", ["X-Not-Spam: yes", "X-Acme-AntiSpam: true", "X-Spam-Checked: yes"])
def test_a_field_that_only_speaks_of_spam_is_no_verdict(field):
    assert not parse(f"{field}\n".encode() + ORIGINAL).flagged_by_filter
