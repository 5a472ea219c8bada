"""The three outcomes of the server's checks, in the shapes that providers write them."""

import pytest

from mailsort.mail.authentication import outcome, passed_domains, server_checks, signature_covers
from mailsort.mail.parse import parse
from mailsort.terms import Checks

VOUCHED, UNKNOWN, FAILED = Checks.VOUCHED, Checks.UNKNOWN, Checks.FAILED
SIGNED, DMARC_FAILS = "dkim=pass header.d=bank.example", "dmarc=fail header.from=bank.example"
CARRIED = "spf=pass smtp.mailfrom=x@out.lists.example"


def hop(receiver, origin="out.far.example"):
    return f"Received: from {origin} ({origin} [203.0.113.9]) by {receiver} with ESMTPS"


def results(name, *checks):
    return f"Authentication-Results: {'; '.join([name, *checks])}"


def mail(*fields):
    return parse("\n".join([*fields, "From: ann@bank.example", "", "Hello"]).encode())


def home(*checks):
    return [results("mx.home.example", *checks), hop("mx.home.example")]


def gmail(*checks, origin="out.far.example"):
    inner = "Received: by 2002:a05:6:1::1 with SMTP id x"
    return [inner, hop("mx.google.com", origin), results("mx.google.com", *checks)]


def icloud(dmarc, *signers, entry="ci11p00im-node3.me.com"):
    return [
        f"Received: from {entry} by p12-mailgateway-smtp-5a (mailgateway 1A) with SMTP id 77",
        hop(entry),
        results("bimi.icloud.com", "bimi=skipped"),
        results("dmarc.icloud.com", f"dmarc={dmarc} header.from=bank.example"),
        *(results("dkim-verifier.icloud.com", f"dkim=pass header.d={signer}") for signer in signers),
        results("spf.icloud.com", CARRIED),
    ]


def proton(dmarc, dkim="dkim=none", hops=2):
    checks = (f"dmarc={dmarc} header.from=bank.example", CARRIED, "arc=none", dkim)
    route = [hop("mailin8.protonmail.ch"), *[hop("out.far.example", "desk.example")] * hops]
    return route + [results("mail.protonmail.ch", check) for check in checks]


def microsoft(*checks):
    return [
        "Received: from a.prod.outlook.com (2603:10b6::1) by b.prod.outlook.com with HTTPS",
        "Received: from c.protection.outlook.com (2603:10b6::2) by d.outlook.office365.com with SMTP",
        results(*checks),
        hop("e.mail.protection.outlook.com"),
    ]


def sealed(sealer, *checks, number=1):
    return [
        f"ARC-Seal: i={number}; a=rsa-sha256; d={sealer}; b=AAAA",
        f"ARC-Authentication-Results: i={number}; mx.{sealer}; {'; '.join(checks)}",
    ]


ROUTES = {
    "no results": (UNKNOWN, [hop("mx.home.example")]),
    "DMARC passes": (VOUCHED, home("dmarc=pass header.from=bank.example")),
    "DMARC passes, of no named domain": (VOUCHED, home("dmarc=pass")),
    "DMARC passes for another From": (UNKNOWN, home("dmarc=pass header.from=far.example")),
    "a subdomain signs": (VOUCHED, home("spf=fail", "dkim=pass header.i=@mail.bank.example")),
    "SPF passes": (VOUCHED, home("spf=pass smtp.mailfrom=x@bank.example")),
    "SPF passes, of no named domain": (UNKNOWN, home("spf=pass")),
    "a list or a web host": (UNKNOWN, home(CARRIED, "dkim=fail header.d=bank.example", "dmarc=none")),
    "SPF fails softly": (UNKNOWN, home("spf=softfail smtp.mailfrom=bank.example")),
    "SPF fails": (FAILED, home("spf=fail smtp.mailfrom=bank.example", "dkim=pass header.d=far.example")),
    "DMARC fails": (FAILED, home(CARRIED, DMARC_FAILS)),
    "Gmail": (VOUCHED, gmail(SIGNED, CARRIED)),
    "iCloud fails it": (FAILED, icloud("fail")),
    "iCloud, with two signatures": (VOUCHED, icloud("none", "lists.example", "bank.example")),
    "iCloud, with hosts of no domain": (VOUCHED, icloud("pass", entry="p00-icloudmta-smtpin-1")),
    "Proton fails it": (FAILED, proton("fail")),
    "Proton, below very many hops": (FAILED, proton("fail", hops=60)),
    "Proton": (VOUCHED, proton("none", SIGNED)),
    "Microsoft": (VOUCHED, microsoft(CARRIED, SIGNED, "compauth=pass reason=109")),
    "Microsoft, by name": (VOUCHED, microsoft("mx.microsoft.com 1", SIGNED)),
    "compauth fails": (FAILED, microsoft(CARRIED, "dmarc=none action=none", "compauth=fail reason=001")),
    "compauth alone passes": (UNKNOWN, microsoft(CARRIED, "compauth=pass reason=105")),
    "an inner hop with no address": (FAILED, ["Received: from mx7 by store3 with SMTP", *home(DMARC_FAILS)]),
    "a provider forwarded it": (UNKNOWN, home(DMARC_FAILS, "arc=pass") + sealed("google.com", SIGNED)),
    "the server seals it too": (
        UNKNOWN,
        sealed("google.com", DMARC_FAILS, number=2)
        + gmail(DMARC_FAILS, "arc=pass (i=1)")
        + sealed("microsoft.com", SIGNED),
    ),
    "it failed before forwarding": (FAILED, home(CARRIED, "arc=pass") + sealed("lists.example", DMARC_FAILS)),
    "it failed under the From that a list replaced": (
        UNKNOWN,
        home(CARRIED, "arc=pass") + sealed("lists.example", "dmarc=fail header.from=far.example"),
    ),
    "a broken seal": (FAILED, home(DMARC_FAILS, "arc=fail") + sealed("google.com", SIGNED)),
    "the sender's own seal": (FAILED, home(DMARC_FAILS, "arc=pass") + sealed("far.example", SIGNED)),
    "the sender's seal over a provider's": (
        FAILED,
        home(DMARC_FAILS, "arc=pass") + sealed("google.com", SIGNED) + sealed("x.example", SIGNED, number=2),
    ),
}


@pytest.mark.parametrize("route", ROUTES)
def test_outcome(route):
    expected, fields = ROUTES[route]
    assert outcome(server_checks(mail(*fields)), "ann@bank.example") is expected


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("mx.home.example", home(CARRIED)),
        ("x.google.com", gmail(CARRIED)),
        ("mx.google.com", gmail(CARRIED)),
        ("mx.google.com", gmail(CARRIED, origin="lie.google.com")),
        ("dkim-verifier.icloud.com", icloud("none")),
        ("mail.protonmail.ch", proton("none")),
        ("mx.microsoft.com", microsoft(CARRIED, "dkim=none")),
        ("mx.home.example", [hop("mx.home.example"), results("mx.home.example", CARRIED)]),
    ],
)
@pytest.mark.parametrize("known", ["not at all", "learned", "configured"])
def test_a_sender_cannot_add_a_pass(name, fields, known):
    names = [".".join(name.split(".")[-2:])]
    message = mail(*fields, results(name, SIGNED, "dmarc=pass", "arc=pass"))
    checks = server_checks(message, **({} if known == "not at all" else {known: names}))
    assert outcome(checks, "ann@bank.example") is UNKNOWN


@pytest.mark.parametrize("origin", ["out.far.example", "lie.home.example"])
@pytest.mark.parametrize("name", ["mx.home.example", "mx.google.com"])
def test_a_sender_cannot_speak_for_a_server_that_checks_nothing(origin, name):
    for forged in ([results(name, SIGNED), hop(name)], [hop(name), results(name, SIGNED)]):
        assert server_checks(mail(hop("mx.home.example", origin), *forged), host="imap.home.example") == []


def test_a_pass_below_the_servers_hop_counts_once_the_server_is_known_to_report():
    message = mail(hop("mx.home.example"), results("mx.home.example", SIGNED))
    assert outcome(server_checks(message, learned=["home.example"]), "ann@bank.example") is VOUCHED


def test_who_carried_it():
    checks = server_checks(mail(*home(CARRIED, SIGNED, "dkim=fail header.d=x.example", "dmarc=pass")))
    assert passed_domains(checks) == {"lists.example", "bank.example"}


@pytest.mark.parametrize(
    ("covered", "check", "fields"),
    [
        (True, SIGNED, ["DKIM-Signature: d=bank.example; h=From : List-Unsubscribe"]),
        (False, SIGNED, ["DKIM-Signature: d=bank.example; h=From"]),
        (False, SIGNED, []),
        (False, "dkim=fail header.d=bank.example", ["DKIM-Signature: d=bank.example; h=List-Unsubscribe"]),
        (False, "dkim=pass header.d=far.example", ["DKIM-Signature: d=far.example; h=List-Unsubscribe"]),
        (False, SIGNED, [f"DKIM-Signature: d=bank.example; h={h}" for h in ("List-Unsubscribe", "From")]),
        (False, SIGNED, ["List-Unsubscribe: <x>", "DKIM-Signature: d=bank.example; h=List-Unsubscribe"]),
    ],
)
def test_what_a_signature_covers(covered, check, fields):
    message = mail(*home(check), *fields, "List-Unsubscribe: <https://bank.example/u>")
    assert signature_covers(message, server_checks(message), ["List-Unsubscribe"]) is covered
