"""The kind of a message, and the other facts about it that routing asks for."""

import pytest

from mailsort.mail import kind_words
from mailsort.mail.kind import (
    KindReason,
    confirms_sign_up,
    is_contact_form,
    kind_of,
    links_lead_home,
    list_id,
)
from mailsort.mail.parse import parse
from mailsort.views.who import kind_phrase

BULK = "List-Unsubscribe: <https://shop.example/u>"
HTML = "Content-Type: text/html; charset=utf-8"
SECRET = "301cf2b831c3d206ddab"
PAGE = "".join(f'<a href="https://shop.example/c/{SECRET}{n}"><img src="x">Tea</a>' for n in range(12))
PDF = "--b\n\nLabas\n--b\nContent-Type: application/pdf; name=a.pdf\n\nx\n--b--"


def mail(subject="Labas", body="", *fields, sender="hello"):
    header = [f"From: {sender}@shop.example", "To: me@home.example", f"Subject: {subject}", *fields]
    return parse("\n".join([*header, "", body]).encode())


# Lithuanian is in no word list, so it shows what the form alone tells.
KINDS = [
    ("list list-fields", mail("Your invoice", "", BULK, "List-Post: <mailto:talk@lists.example>")),
    ("list list-fields", mail("Glue", "", "List-Id: <talk.lists.example>", "Cc: talk@lists.example")),
    ("list list-fields", mail("Glue", "", "Mailing-List: list talk@lists.example")),
    ("newsletter unsubscribe", mail("Glue", "", BULK, "List-Id: <a.shop.example>", "List-Post: NO")),
    ("notification automatic", mail("Bug", "", BULK, "List-Post: <mailto:r@x>", sender="notifications")),
    ("notification automatic-reply", mail("Your invoice", "", "Auto-Submitted: auto-replied")),
    ("notification automatic-reply", mail("Your invoice", sender="MAILER-DAEMON")),
    ("notification automatic", mail(sender="do_not_reply")),
    ("notification automatic", mail("Labas", "", "Auto-Submitted: auto-generated")),
    ("personal letter", mail("Labas", "", "Auto-Submitted: no")),
    ("personal letter", mail("Lunch", "Total: $12.50\nRoom:\n4711")),
    ("personal reply", mail("AW: Ihre Rechnung")),
    ("personal form", mail("Contact form", "", "Reply-To: a@far.example", sender="wordpress")),
    ("personal mail-program", mail("The wifi password", "", "User-Agent: Mozilla Thunderbird")),
    ("account token-link", mail("Labas", f"Spausk https://shop.example/c/{SECRET}", sender="noreply")),
    ("notification automatic", mail("Labas", f"Spausk https://shop.example/c/{SECRET}", sender="alerts")),
    ("account code", mail("Labas", "Tavo kodas yra 482913 ir galioja 10 min.", sender="noreply")),
    ("receipt total", mail("Labas", "Mokėti 43,17 € iki penktadienio", BULK)),
    ("newsletter unsubscribe", mail("Labas", "Arbata 4,99 € ir kava 6,99 €", BULK)),
    ("receipt markup", mail("Labas", '<div itemtype="http://schema.org/FlightReservation">', HTML, BULK)),
    ("receipt reference", mail("Order #1042: 10% off your next", "", BULK)),
    ("receipt reference", mail("Labas", "Siunta RR123456785LT", BULK)),
    ("receipt reference", mail("Good news", "Order number: 7781234", BULK)),
    ("receipt total", mail("Thanks, and 10% off", "Tea 4,00 €\nGesamtbetrag 12,50 €", BULK)),
    ("receipt document", mail("Labas", PDF, "Content-Type: multipart/mixed; boundary=b", sender="noreply")),
    ("receipt subject", mail("Votre facture Free est disponible", "", BULK)),
    ("receipt subject", mail("Arriving today: tea", "", BULK)),
    ("receipt subject", mail("Ihre MOBILFUNKRECHNUNG", "", BULK)),
    ("receipt subject", mail("商品を発送しました", "", BULK)),
    ("receipt subject", mail("SİPARİŞİNİZ yolda", "", BULK)),
    ("receipt subject", mail("Delivery tomorrow", sender="noreply")),
    ("receipt sender", mail("Labas", "", BULK, sender="shipment-tracking")),
    ("newsletter unsubscribe", mail("20% off your order", "Tea, now $4.99", BULK, sender="orders")),
    ("newsletter unsubscribe", mail("Order by Friday for holiday shipping", "", BULK)),
    ("newsletter unsubscribe", mail("Thé", '<a href="https://shop.example/x">Se désinscrire</a>', HTML)),
    ("newsletter sender", mail(sender="newsletter")),
    ("newsletter campaign", mail("Labas", PAGE, HTML)),
    ("account code", mail("Labas", "Įveskite:\n\n482 913\n\nAčiū", BULK)),
    ("account code", mail("Hello", "Use the code 4829 within ten minutes.", BULK)),
    ("account code", mail("482913 yra raktas", sender="noreply")),
    ("newsletter unsubscribe", mail("Labas", "Metai:\n2026\nTel: 555 123 4567", BULK)),
    ("account token-link", mail("Labas", f"Spauskite https://shop.example/t?token={SECRET}")),
    ("personal letter", mail("Labas", f"Žiūrėk https://photos.example/album/{SECRET}")),
    ("account names-address", mail("Labas", "Sveiki, me@home.example! Pakeista.", sender="no-reply")),
    ("account subject", mail("Confirm your subscription for 10% off", "", BULK, sender="news")),
    ("account subject", mail("Сброс пароля", "", BULK)),
    ("account subject", mail("Your Tearoom code", "", BULK)),
]


@pytest.mark.parametrize(("expected", "message"), KINDS)
def test_kind(expected, message):
    assert " ".join(kind_of(message)) == expected


def test_every_reason_is_tested_and_worded():
    findings = {finding.reason: finding for finding in (kind_of(message) for _, message in KINDS)}
    assert len({kind_phrase(findings[reason]).partition(", ")[2] for reason in KindReason}) == len(KindReason)


def test_no_entry_of_the_word_lists_is_lost_in_reading():
    for topic, entry in kind_words._entries(kind_words._lines()):
        assert topic in kind_words.topics_in(entry), entry


@pytest.mark.parametrize(
    ("value", "expected"),
    [('"A <b>" <Talk.Lists.example>', "talk.lists.example"), ("talk.lists.example", "talk.lists.example")],
)
def test_list_id(value, expected):
    assert list_id(mail("Glue", "", f"List-Id: {value}")) == expected
    assert list_id(mail()) == ""


@pytest.mark.parametrize(
    ("expected", "message"),
    [
        (True, mail("Tea News: Please Confirm Subscription")),
        (True, mail("Bitte bestätigen Sie Ihre Newsletter-Anmeldung")),
        (True, mail("Bienvenue chez nous", "", BULK)),
        (True, mail("One more step", "Click to confirm your address: https://shop.example/c")),
        (True, mail("Labas", f"Spauskite https://shop.example/t?token={SECRET}")),
        (False, mail("Labas", f"Spauskite https://shop.example/reset?token={SECRET}")),
        (False, mail("Reset your password", f"https://shop.example/t?token={SECRET}")),
        (False, mail("Security alert: new sign-in", "Confirm that it was your account.")),
        (False, mail("Order confirmation for your account")),
        (False, mail("Re: Welcome back")),
        (False, mail("20% off", "", BULK)),
    ],
)
def test_sign_ups(expected, message):
    assert confirms_sign_up(message) is expected


@pytest.mark.parametrize(
    ("expected", "urls"),
    [
        (True, []),
        (True, ["https://www.shop.example/a", "mailto:help@shop.example", "tel:+15550100", "#top"]),
        (False, ["https://shop.example/a", "https://far.example/"]),
        (False, ["https://shop.example@far.example/"]),
        (False, ["https://shop.example.far.example/"]),
        (False, [*(f"https://shop.example/{n}" for n in range(2000)), "https://far.example/"]),
    ],
)
def test_where_links_lead(expected, urls):
    assert links_lead_home(mail("Hi", "".join(f'<a href="{url}">x</a>' for url in urls), HTML)) is expected


def test_an_attached_page_may_lead_anywhere():
    attached = 'Content-Disposition: attachment; filename="Invoice.{}"'
    assert [links_lead_home(mail("Hi", "x", attached.format(each))) for each in ("pdf", "HTML")] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("expected", "message"),
    [
        (
            True,
            mail("Labas", "Vardas: Ann\nPaštas: a@far.example", "Reply-To: a@far.example", sender="website"),
        ),
        (
            True,
            mail(
                "Bench", "From: Ann <a@far.example>\n\nHi\n-- \nSent from a contact form", sender="wordpress"
            ),
        ),
        (True, mail("Kontaktformular", "", "Reply-To: Änn <a@far.example>", sender="www-data")),
        (True, mail("Printer", "", "RT-Ticket: shop.example #12")),
        (False, mail("Your prize", "Write to my lawyer.\nEmail: a@far.example", "Reply-To: a@far.example")),
        (False, mail("News from your website", "", "Reply-To: help@shop.example", sender="contact")),
        (False, mail("Contact us", "", BULK, "Reply-To: a@far.example", sender="contact")),
    ],
)
def test_contact_forms(expected, message):
    assert is_contact_form(message) is expected
