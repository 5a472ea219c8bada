"""A sender's standing and warnings, from what the person has kept, junked, sent and imported."""

import itertools
from base64 import encodebytes
from pathlib import Path

import pytest

from mailsort.learning.filter import Filter
from mailsort.mail.kind import kind_of
from mailsort.mail.parse import parse
from mailsort.settings.schema import Account, Senders, Settings
from mailsort.store.store import Store
from mailsort.terms import Label, Source
from mailsort.views.routes import set_aside_note
from tests.support.corpora import corpus

HOME = Account("home", "imap.home.example", 993, "me@home.example")
INES, BANK = "Ines Marlow <ines@marlowbuild.example>", "Northgate Bank <alerts@northgatebank.com>"
LIST = ("List-Id: <talk.lists.example>", "List-Post: <mailto:talk@lists.example>")
_numbers = itertools.count()


def mail(sender, *fields, checks="dmarc=pass header.from={}", to="me@home.example"):
    domain = sender.rpartition("@")[2].rstrip(">")
    results = [f"Authentication-Results: mx.home.example; {checks.format(domain)}"] if checks else []
    header = [*results, f"From: {sender}", f"To: {to}", f"Message-ID: <{next(_numbers)}@x.example>", *fields]
    return parse("\n".join([*header, "", "Hello"]).encode())


FAILED, BY_A_HOST = "dmarc=fail header.from={}", "spf=pass smtp.mailfrom=host.example"
BY_THE_LIST = f"spf=pass smtp.mailfrom=lists.example; {FAILED}"


class Person:
    def __init__(self, **lists):
        settings = Settings(Path("unused"), Path("unused"), accounts={"home": HOME}, senders=Senders(**lists))
        self.filter = Filter(Store.scratch(), settings)

    def keeps(self, *messages):
        for message in messages:
            self.filter.teacher.learn(message, Label.HAM, Source.DRAGGED)

    def junks(self, *messages, source=Source.DRAGGED):
        for message in messages:
            self.filter.teacher.learn(message, Label.SPAM, source)

    def writes(self, to, *fields):
        self.filter.senders.sent.note("home", mail("me@home.example", *fields, checks="", to=to), 1)

    def profile(self, message):
        return self.filter.senders.profile(message, kind_of(message).kind, "home")

    def warnings(self, message):
        return [warning.kind for warning in self.profile(message).warnings]


@pytest.fixture
def me():
    person = Person()
    person.keeps(*(mail(sender) for sender in (INES, BANK) for _ in range(3)))
    person.keeps(mail("John Smith <js@gmail.com>"), mail("Support <support@tools.example>"))
    return person


@pytest.mark.parametrize(
    ("message", "warning"),
    [
        (mail(INES, checks=FAILED), "forged"),
        (mail(INES, checks=BY_A_HOST), "forged"),
        (mail(INES, *LIST, checks=BY_THE_LIST), "forged"),
        (mail("me@home.example", checks=FAILED), "forged"),
        (mail("ceo@marlowbuild.example", checks=FAILED), "forged"),
        (mail("Ines Marlow <x17@gmail.com>"), "borrowed-name"),
        (mail('"MARLOW, Inés (CEO)" <x17@gmail.com>'), "borrowed-name"),
        (mail("Іnes Mаrlow <x17@gmail.com>"), "borrowed-name"),
        (mail('"ines@marlowbuild.example" <x17@other.example>'), "borrowed-name"),
        (mail("Northgate Bank Security <noreply@other.example>"), "borrowed-name"),
        (mail("a@rnarlowbuild.example"), "look-alike-domain"),
        (mail("a@marlowbiuld.example"), "look-alike-domain"),
        (mail("a@marlow-build.example"), "look-alike-domain"),
        (mail(f"a@{'mаrlowbuild'.encode('idna').decode()}.example"), "look-alike-domain"),
        (mail("a@northgatebank.co"), "look-alike-domain"),
        (mail("a@marlowbuild.co"), "look-alike-domain"),
        (mail("a@northgatebanksecure.com"), "look-alike-domain"),
        (mail("Northgate Bank Card Disputes <a@other.example>"), "borrowed-name"),
        (mail("NorthgateBank <a@other.example>"), "borrowed-name"),
        (mail("Marlow Build Ltd <a@other.example>"), "borrowed-name"),
        (mail("Ines Marlow - Site Lead <a@other.example>"), "borrowed-name"),
        (mail("Ines Marlow <a@other.example>", "Subject: Reset my password"), "borrowed-name"),
        (mail("a@northgatebank-secure.com"), "look-alike-domain"),
        (mail("a@northgatebank.com.login.example"), "look-alike-domain"),
    ],
    ids=lambda value: getattr(value, "sender", value),
)
def test_an_impostor_is_warned_of(me, message, warning):
    assert me.warnings(message) == [warning]
    assert not me.profile(message).known


@pytest.mark.parametrize(
    "message",
    [
        mail(INES),
        mail("Ines Marlow <ines.marlow@marlowbuild.example>"),
        mail("Northgate Bank <news@mail.northgatebank.com>"),
        mail("Northgate Bank <news@northgatebank-email.com>"),
        mail("Northgate Bank <post@northgatebank.de>"),
        mail(INES, *LIST, checks="spf=pass smtp.mailfrom=lists.example"),
        mail("Ines Marlow via Talk <talk@lists.example>", *LIST),
        mail("Ines Marlow <notifications@docs.example>"),
        mail("Ines Marlow <share@docs.example>", "Reply-To: ines@marlowbuild.example"),
        mail("John Smith <john@other.example>"),
        mail("Support <support@other.example>"),
        mail("Ines <ines@other.example>"),
        mail("a@ymail.com"),
        mail("a@northgatebankside.com"),
        mail("Northgate Library <a@other.example>"),
        mail("Ines Marlow (Docs) <invitations@docs.example>"),
        mail("stranger@other.example", checks=FAILED),
    ],
    ids=lambda message: message.sender,
)
def test_honest_mail_is_not(me, message):
    assert me.warnings(message) == []


def test_a_name_is_protected_without_the_aside_that_its_owner_adds(me):
    me.keeps(mail("Priya Okonkwo (Fernwork, Leeds) <priya@fernwork.example>"))
    assert me.warnings(mail("Priya Okonkwo <a@other.example>")) == ["borrowed-name"]


@pytest.mark.parametrize(
    ("sender", "field", "encoding"),
    [
        ("bounces@isp.example", "X-Failed-Recipients: a@b.example", "7bit"),
        ("bounces@isp.example", "Return-Path: <>", "7bit"),
        ("postmaster@corp.example", "Subject: Undeliverable", "base64"),
    ],
)
def test_a_bounce_is_tied_to_sent_however_it_encloses_the_message(me, sender, field, encoding):
    original = b"From: me@home.example\nTo: a@b.example\nMessage-ID: <mine@home.example>\n\nHello\n"
    header = f"From: {sender}\n{field}\nContent-Type: multipart/mixed; boundary=b\n\n--b\n"
    header += f"Content-Type: text/rfc822-headers\nContent-Transfer-Encoding: {encoding}\n\n"
    enclosed = encodebytes(original) if encoding == "base64" else original
    bounce = parse(header.encode() + enclosed + b"\n--b--\n")
    assert me.profile(bounce).answers is None
    me.filter.senders.sent.note("home", parse(original), 1)
    assert me.profile(bounce).answers


@pytest.mark.parametrize(
    "form",
    [
        "From: noreply@shop.example\nSubject: Enquiry\n\nName: {0}\nPhone: 1\nEmail: {0}@gmail.com\nText: Hi",
        "From: mailer@host.example\nSubject: New customer message\nReply-To: {0}@gmail.com\n\nHi",
    ],
)
def test_junking_one_author_does_not_junk_a_form(me, form):
    me.junks(parse(form.format("rob").encode()))
    assert me.profile(parse(form.format("ann").encode())).standing == "stranger"


def test_a_hyphen_does_not_make_a_short_domain_long_enough_to_have_typos(me):
    me.keeps(mail("a@app-de.example"))
    assert me.warnings(mail("a@app-dk.example")) == []


def test_keeping_one_altered_post_makes_the_list_known(me):
    me.keeps(mail("tom@aldous.example", *LIST, checks=BY_THE_LIST))
    assert me.profile(mail(INES, *LIST, checks=BY_THE_LIST)).known
    assert me.warnings(mail(INES, *LIST, checks=FAILED)) == ["forged"]


def test_posts_that_were_kept_unchecked_speak_only_for_the_lists_own_site(me):
    me.keeps(mail("tom@aldous.example", *LIST, checks=None))
    assert me.profile(mail(INES, *LIST, checks=BY_THE_LIST)).known
    assert me.warnings(mail(INES, *LIST, checks=f"{BY_A_HOST}; {FAILED}")) == ["forged"]


def test_unknown_checks_are_ordinary_until_the_sender_has_always_been_vouched_for(me):
    for _ in range(2):
        me.keeps(mail("tom@aldous.example"))
        assert me.profile(mail("tom@aldous.example", checks=BY_A_HOST)).known


def test_a_firms_domain_has_a_record_and_a_webmail_service_has_none(me):
    assert me.profile(mail("new@marlowbuild.example")).standing == "kept-domain"
    assert me.profile(mail("new@gmail.com")).standing == "stranger"
    unvouched = me.profile(mail("new@marlowbuild.example", checks=BY_A_HOST))
    assert not unvouched.known and "set aside" in set_aside_note(unvouched)


def test_a_domain_is_junked_by_two_of_its_addresses(me):
    standings = []
    for name in ("a", "b"):
        me.junks(mail(f"{name}@pest.example"))
        standings.append(me.profile(mail("noreply@pest.example")).standing)
    assert standings == ["stranger", "junked-domain"]


def test_only_the_persons_own_act_junks_a_sender(me):
    me.junks(mail("a@pest.example"), source=Source.FOUND_IN_SPAM)
    assert me.profile(mail("a@pest.example")).standing == "stranger"


def test_a_junked_forgery_of_a_stranger_does_not_junk_the_real_one(me):
    me.junks(mail("a@shop.example", checks=FAILED))
    assert me.profile(mail("a@shop.example")).standing == "stranger"


def test_one_slip_costs_no_record_but_two_drags_end_a_long_one(me):
    me.keeps(*(mail(BANK) for _ in range(7)))
    known = []
    for _ in range(2):
        me.junks(mail(BANK))
        known.append(me.profile(mail(BANK)).known)
    assert known == [True, False]


def test_only_what_the_person_wrote_makes_a_correspondent(me):
    me.writes("ann@far.example")
    me.writes("pest@pest.example", "Auto-Submitted: auto-replied")
    assert [me.profile(mail(each)).known for each in ("ann@far.example", "pest@pest.example")] == [
        True,
        False,
    ]


def test_a_contact_is_known_and_protected_until_removed(me):
    contacts = me.filter.store.contacts
    contacts.put({"priya@far.example": "Priya Raghunathan"})
    assert me.profile(mail("priya@far.example")).standing == "contact"
    assert me.warnings(mail("Priya Raghunathan <x@gmail.com>")) == ["borrowed-name"]
    contacts.remove(["priya@far.example"])
    assert not me.profile(mail("priya@far.example")).known


def test_a_forged_allowed_address_is_set_aside_and_lifts_no_block():
    me = Person(allow=("saint@bad.example", "good.example"), block=("bad.example",))
    forged = me.profile(mail("a@good.example", checks=FAILED))
    assert not forged.known and set_aside_note(forged).startswith("The sender is on your allow list, but")
    assert me.profile(mail("saint@bad.example", checks=FAILED)).standing == "blocked"


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "most"), [("list", 0), ("newsletters", 1), ("today", 0), ("spamassassin", 2)]
)
def test_good_mail_is_seldom_warned_of(name, most):
    filter, warned = Filter(Store.scratch(), Settings(Path("unused"), Path("unused"))), 0
    store = filter.store
    for label, path in corpus(name):
        message = parse(path.read_bytes())
        warned += label == "ham" and bool(filter.senders.profile(message, kind_of(message).kind).warnings)
        with store.transaction():
            id = store.messages.remember(message)
            store.messages.keep_text(id, message.raw)
            filter.teacher.label_only(id, label, Source.DRAGGED)
    assert warned <= most
