"""A sender is who the receiving server vouches for."""

from dataclasses import replace
from pathlib import Path

import pytest

from mailsort.learning.filter import Filter
from mailsort.mail.authentication import server_checks
from mailsort.mail.parse import parse
from mailsort.settings.schema import Account, Senders, Settings
from mailsort.store.store import Store
from mailsort.terms import Kind, Label, Source
from tests.support import letters

HOME = Account("home", "imap.home.example", 993, "me@example.org")
ENTRY = "Received: from out.far.example ([203.0.113.9]) by mx.home.example with ESMTPS"
LOCAL = "Received: from mx.home.example ([10.0.0.2]) by store.home.example with LMTP"
PASS, FAIL = "dmarc=pass header.from=friends.example", "dmarc=fail header.from=friends.example"


def results(checks, name="mx.home.example"):
    return f"Authentication-Results: {name}; {checks}"


def mail(*fields, sender="ann@friends.example", to="me@example.org"):
    return parse("\n".join([*fields, f"From: {sender}", f"To: {to}", "", *letters.SPAM_WORDS]).encode())


def new_filter(account=HOME, **lists):
    settings = Settings(Path("unused"), Path("unused"), accounts={"home": account}, senders=Senders(**lists))
    filter = Filter(Store.scratch(), settings)
    filter.store._sql.run("INSERT INTO accounts (name) VALUES ('home')")
    return filter


def test_all_of_the_servers_fields_are_read_and_no_other():
    message = parse((Path(__file__).with_name("cases") / "several-checks.eml").read_bytes())
    assert [check[:2] for check in server_checks(message)] == [("dmarc", "fail"), ("spf", "fail")]


MICROSOFT = [
    "Received: from a.prod.outlook.com (2603:10b6::1) by b.prod.outlook.com with HTTPS",
    "Received: from c.protection.outlook.com (2603:10b6::2) by d.outlook.office365.com with Microsoft SMTP",
    "Authentication-Results: spf=pass (IP 192.0.2.1) smtp.mailfrom=x.example;dmarc=fail action=none",
    "Received: from x.example (192.0.2.1) by e.mail.protection.outlook.com with Microsoft SMTP",
]
ROUTES = {
    "no checks": (False, [ENTRY]),
    "nothing to check": (False, [results("spf=none; dkim=none; dmarc=none"), ENTRY]),
    "a pass": (False, [LOCAL, results(PASS), ENTRY]),
    "a failure": (True, [LOCAL, results(FAIL), ENTRY]),
    "a policy for a result": (True, [results(FAIL.replace("fail", "reject")), ENTRY]),
    "no semicolon after the name": (True, [results(FAIL).replace(";", ""), ENTRY]),
    "a property after the name": (True, [results(FAIL, "mx.home.example from=friends.example"), ENTRY]),
    "no route": (True, [results(FAIL)]),
    "below the server's own hop": (True, [LOCAL, ENTRY, results(FAIL), results(PASS)]),
    "a forged failure below": (False, [results(PASS), ENTRY, results(FAIL)]),
    "a forged pass below": (True, [results("spf=fail"), ENTRY, results(PASS)]),
    "a forged greeting": (True, [results("spf=fail"), ENTRY.replace("far", "home"), results(PASS)]),
    "a forged private address": (
        True,
        [results("spf=fail"), ENTRY.replace("out.far.example", "[10.0.0.1]"), results(PASS)],
    ),
    "a pass under another name": (True, [results("spf=fail"), results(PASS, "mx.far.example")]),
    "another server's failure": (False, [ENTRY, results(FAIL, "lists.example")]),
    "a comment": (True, [results("spf=fail (a (b); dmarc=pass header.from=friends.example)"), ENTRY]),
    "a quoted string": (True, [results('spf=fail smtp.mailfrom="; dmarc=pass "@x.example'), ENTRY]),
    "an encoded word": (True, [results("spf=fail smtp.mailfrom==?utf-8?q?=3Bdkim=3Dpass=3B?=@x.example")]),
    "an unclosed comment": (True, [results(f"spf=pass smtp.mailfrom=(@x.example; {FAIL}"), ENTRY]),
    "deep comments": (True, [results(f"spf=none {'(' * 5000}{')' * 5000}; {FAIL}"), ENTRY]),
    "another domain's pass": (
        False,
        [results("spf=pass smtp.mailfrom=x.example; dkim=pass header.d=x.example")],
    ),
    "forwarded, still signed": (
        False,
        [results("spf=fail; dkim=pass header.i=@mail.friends.example"), ENTRY],
    ),
    "Microsoft": (True, MICROSOFT),
}


@pytest.mark.parametrize("account", ["home", None])
@pytest.mark.parametrize("route", ROUTES)
def test_trust_is_withheld_from_mail_that_fails_the_servers_checks(route, account):
    fails, fields = ROUTES[route]
    senders = new_filter(allow=("friends.example",)).senders
    assert senders.verifier.fails(mail(*fields), account) is fails
    assert senders.profile(mail(*fields), Kind.PERSONAL, account).known is not fails


def test_the_servers_name_is_learned_from_its_mail():
    senders = new_filter().senders
    forged = mail(ENTRY, results(FAIL, "checker.example"))
    assert not senders.verifier.fails(forged, "home")
    for _ in range(7):
        senders.verifier.note_delivery(
            "home", mail(ENTRY, results(PASS, "checker.example"), results(PASS, "x.example"))
        )
    assert senders.verifier.usual_server_names("home") == ["checker.example"]
    assert senders.verifier.fails(forged, "home")


def test_configured_names_are_the_only_ones():
    senders = new_filter(replace(HOME, authserv_ids=("Checker.example",))).senders
    assert senders.verifier.fails(mail(ENTRY, results(FAIL, "mx1.checker.example")), "home")
    assert not senders.verifier.fails(mail(results(FAIL), ENTRY), "home")


@pytest.mark.parametrize(
    ("route", "to"),
    [
        ([ENTRY], "bob@x.example"),
        (["Delivered-To: me"], "bob@x.example"),
        ([], "me@example.org, bob@x.example"),
    ],
)
def test_a_friends_message_in_sent_changes_nothing(route, to):
    senders = new_filter().senders
    senders.sent.note("home", mail(sender="alias@example.org", to="ann@friends.example"), 1)
    senders.sent.note("home", mail(*route, to=to), 2)
    book = senders.sent
    assert book.is_own("alias@example.org") and not book.is_own("ann@friends.example")
    assert book.written_to("ann@friends.example") and not book.written_to("bob@x.example")


def test_a_friend_stored_unvetted_as_the_person_is_a_friend():
    filter = new_filter()
    store, book = filter.store, filter.senders.sent
    dragged = mail(ENTRY, to="me@example.org, bob@x.example")
    filter.teacher.learn(dragged, Label.HAM, Source.FIRST_RUN)
    store._sql.run(
        "INSERT INTO own_addresses (address) VALUES ('ann@friends.example'), ('alias@example.org')"
    )
    store._sql.run("INSERT INTO correspondents VALUES ('ann@friends.example', 1), ('bob@x.example', 2)")
    store._sql.run("INSERT INTO folders (id, account, name, role) VALUES (1, 'home', 'INBOX', 'inbox')")
    store._sql.run(
        "INSERT INTO copies (folder, uid, message, received_at, found_at, marks) VALUES (1, 1, ?, 2, 2, 0)",
        store.messages.remember(dragged),
    )
    assert book.is_own("alias@example.org") and not book.is_own("ann@friends.example")
    assert book.written_to("ann@friends.example") and not book.written_to("bob@x.example")


def test_the_accounts_host_names_the_server_before_anything_is_learned():
    assert new_filter().senders.verifier.fails(
        mail(ENTRY.replace("mx.home.example", "mx7"), results(FAIL)), "home"
    )


def test_an_alias_whose_copies_have_a_route_is_the_persons():
    senders = new_filter().senders
    senders.sent.note("home", mail(ENTRY, sender="alias@example.org", to="ann@friends.example"), 1)
    assert senders.sent.is_own("alias@example.org")
    assert senders.sent.written_to("ann@friends.example")
