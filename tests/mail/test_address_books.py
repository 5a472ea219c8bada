"""Address books as people export them, and `senders import`."""

import json

import pytest
from click.testing import CliRunner

from mailsort.cli.main import mailsort
from mailsort.errors import UsageError
from mailsort.mail.address_books import read_address_book

PEOPLE = {"zoe@far.example": "Zoë Müller", "z@work.example": "Zoë Müller", "bob@near.example": "Bob Lee"}
WIDE = "," * 25

BOOKS = {
    "vCard 2.1": """BEGIN:VCARD
VERSION:2.1
FN;CHARSET=ISO-8859-1;ENCODING=QUOTED-PRINTABLE:Zo=EB M=
=FCller
EMAIL;PREF;INTERNET:Zoe@Far.example
PHOTO;ENCODING=BASE64;JPEG:
 not base64!

EMAIL;WORK:z@work.example
END:VCARD
BEGIN:VCARD
N:Lee;Bob;;;
a broken line
EMAIL:bob@near.example
END:VCARD
BEGIN:VCARD
FN:Taxi
TEL:555
END:VCARD
""",
    "vCard 3 and 4, cut short": """begin:vcard
VERSION:3.0
FN:Zoë Müller
item1.EMAIL;type=INTERNET;type=pref:zoe@far.
 example
item2.EMAIL;TYPE="work,x":mailto:z@work.example
NOTE:ask other@far.example
end:vcard

BEGIN:VCARD
VERSION:4.0
EMAIL:none
END:VCARD
BEGIN:VCARD
VERSION:4.0
FN:Bob Lee
EMAIL;PREF=1:bob@near.example""",
    "Google": """First Name,Middle Name,Last Name,Notes,E-mail 1 - Label,E-mail 1 - Value
Zoë,,Müller,"Ask
other@far.example",* Home,zoe@far.example ::: z@work.example
Bob,,Lee,,,bob@near.example
Taxi,,,,,
""",
    "Outlook in German": """Vorname;Nachname;E-Mail-Adresse;E-Mail: Angezeigter Name;E-Mail 2: Adresse
"Zoë";"Müller";"zoe@far.example";"Zoë (zoe@far.example)";"z@work.example"
"Bob";"Lee";"bob@near.example";;
"Ex";"Change";"/o=Firm/cn=Recipients/cn=ex";;
""",
    "Thunderbird in French, under a title": """Carnet d'adresses

Prénom\tNom de famille\tNom à afficher\tAdresse électronique principale\tAdresse électronique secondaire
\t\tZoë Müller\tzoe@far.example\tz@work.example
\t\t\t\t
Bob\tLee\t\t bob@near.example
Taxi
""",
}


def saved(tmp_path, text, encoding="utf-8", newline="\n"):
    path = tmp_path / "book"
    path.write_text(text, encoding=encoding, newline=newline)
    return path


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("program", BOOKS)
def test_a_book_reads_the_same_however_it_is_saved(tmp_path, program, encoding, newline):
    assert read_address_book(saved(tmp_path, BOOKS[program], encoding, newline)) == (PEOPLE, 3, 1)


@pytest.mark.parametrize(
    ("text", "encoding", "names"),
    [
        (
            "Имя,Фамилия,Адрес эл. почты\nИван,Петров,i@far.example",
            "cp1251",
            {"i@far.example": "Иван Петров"},
        ),
        ("表示名,メールアドレス\n山田 はなこ,y@far.example", "cp932", {"y@far.example": "山田 はなこ"}),
        (f"Vardas,Paštas{WIDE}\nOna,o@far.example{WIDE}", "utf-8", {"o@far.example": ""}),
        ("Email\na@bücher.example", "utf-8", {"a@xn--bcher-kva.example": ""}),
        ("Name,Email\nAnn,a@far.example\n,A@far.example", "utf-8", {"a@far.example": "Ann"}),
    ],
)
def test_other_tables(tmp_path, text, encoding, names):
    assert read_address_book(saved(tmp_path, text, encoding)).names == names


@pytest.mark.parametrize(
    "text",
    [
        "",
        "\x89PNG\r\n\x1a\n\0\0",
        "Please email me soon.\nI am at ann@far.example\n",
        "order,total,email\n7,12.50,ann@far.example\n",
        "BEGIN:VCALENDAR\nBEGIN:VEVENT\nATTENDEE:mailto:ann@far.example\nEND:VEVENT\nEND:VCALENDAR\n",
        "From: x@far.example\nSubject: My card\n\n" + BOOKS["vCard 2.1"],
        'Name,Email\n"Ann,a@far.example\nBob,b@far.example\n',
    ],
)
def test_other_files_are_refused_by_name(tmp_path, text):
    with pytest.raises(UsageError, match=r"book( is no address book|, line 3)"):
        read_address_book(saved(tmp_path, text))


@pytest.fixture
def senders(tmp_path):
    config = tmp_path / "config.toml"
    config.write_text('database = "mail.db"\n')

    def run(*arguments):
        command = ["--config", str(config), "senders", *map(str, arguments)]
        return " ".join(CliRunner().invoke(mailsort, command, catch_exceptions=False).output.split())

    return run


def test_importing_twice_and_taking_out_again(tmp_path, senders):
    book = saved(tmp_path, BOOKS["Google"])
    assert senders("import", book) == (
        "Read 3 contacts with 3 addresses: 3 new, and 0 already known. Left out 1 with no usable address."
    )
    assert "0 new, and 3 already known" in senders("import", book)
    assert "0 new" in senders("import", saved(tmp_path, "Email\nbob@near.example"))
    assert json.loads(senders("list", "--json"))["contacts"] == PEOPLE
    assert senders("remove", "Z@work.example") == "Removed z@work.example from the address book."
    assert "has 2 addresses" in senders("list")
    assert "Removed 2 addresses" in senders("import", "--remove", saved(tmp_path, BOOKS["Google"]))
    assert "contacts" not in senders("list", "--json")


@pytest.mark.parametrize("ending", ["za", "ck", "ru", "рф"])
def test_any_real_ending_can_be_blocked(senders, ending):
    assert f"ends in .{ending}" in senders("block", ending)
