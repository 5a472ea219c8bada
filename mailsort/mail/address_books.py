"""Address books as people export them: vCard 2.1 to 4, and the CSV of Google, Outlook and Thunderbird."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mailsort.errors import UsageError
from mailsort.mail.charsets import clean, decode
from mailsort.mail.hosts import ascii_host
from mailsort.settings.addresses import is_address

MAX_BOOK_BYTES = 200 * 2**20
"""Photographs make a vCard file large."""
_LONGEST_ADDRESS, _LONGEST_NAME, _LONGEST_LINE = 254, 200, 4000
_TITLE_ROWS = 10
_EXPORT_COLUMNS = 20  # every program's export has more

_CARD_START = re.compile(r"^[ \t\ufeff]*BEGIN:VCARD[ \t]*$", re.IGNORECASE | re.MULTILINE)
_CARD_END = re.compile(r"^[ \t]*END:VCARD", re.IGNORECASE | re.MULTILINE)
_WANTED_LINE = re.compile(r"(?:[\w-]+\.)?(?:FN|N|EMAIL)[;:]", re.IGNORECASE)
_MESSAGE = re.compile(r"(?:From .*\n)?(?:[\w-]+:.*\n(?:[ \t].*\n)*){2}")
_BETWEEN_ADDRESSES = re.compile(r":::|[,;\n]")  # the first is Google's

# Outlook and Thunderbird translate their headings.
_MAIL_HEADING = re.compile(
    r"\be.?(?:mail|post)|^mail\b|messagerie|courriel|électronique|correo|elettronica|sähköposti"
    r"|(?:эл|ел)\S* по[чш]т|メール|邮件|郵件|메일"
)
_NAME_HEADINGS = (
    "name|display name|full name|anzeigename|nom à afficher|nombre mostrado|nome visualizzato|weergavenaam"
    "|отображаемое имя|表示名|显示名称",
    "first name|given name|vorname|prénom|nombre|nome|primeiro nome|voornaam|förnamn|fornavn|etunimi|imię"
    "|jméno|ad|имя|名",
    "last name|family name|surname|nachname|nom|nom de famille|apellidos?|cognome|sobrenome|apelido"
    "|achternaam|efternamn|efternavn|etternavn|sukunimi|nazwisko|příjmení|soyadı|фамилия|姓",
)


class _Person(NamedTuple):
    name: str
    addresses: list[str]
    """As written."""


class AddressBook(NamedTuple):
    names: dict[str, str]
    """By address."""
    entries: int
    left_out: int
    """Entries with no usable address."""


def read_address_book(path: Path) -> AddressBook:
    text = _read_text(path)
    # A message may enclose its sender's card.
    if _MESSAGE.match(text) and not _CARD_START.match(text):
        people = None
    else:
        people = _from_cards(text) if _CARD_START.search(text) else _from_table(text, path)
    if people is None:
        raise UsageError(
            f"{path} is no address book. Export one as vCard, or as CSV with its row of headings."
        )
    names: dict[str, str] = {}
    left_out = 0
    for person in people:
        usable = list(filter(None, map(_address, person.addresses)))
        name = " ".join(clean(person.name).split())[:_LONGEST_NAME]
        left_out += not usable
        for address in usable:
            names[address] = names.get(address) or ("" if "@" in name else name)
    return AddressBook(names, len(people), left_out)


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BOOK_BYTES + 1)
    except OSError as error:
        raise UsageError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > MAX_BOOK_BYTES:
        raise UsageError(f"{path} is over {MAX_BOOK_BYTES // 2**20} MiB; export it without photographs.")
    label = "utf-16" if b"\0" in data[:2] else ""
    text = decode(data, label, guess=True)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff\n ")


def _address(written: str) -> str:
    """As mail has it in From, or "". Exchange's own addresses and phone numbers are no use."""
    bare = clean(written).rpartition("<")[2].partition(">")[0].strip().strip("'\"").lower()
    mailbox, _, domain = bare.removeprefix("mailto:").removeprefix("smtp:").rpartition("@")
    address = f"{mailbox}@{ascii_host(domain)}"
    usable = len(bare) <= _LONGEST_ADDRESS and "." in domain and is_address(address) and address.isprintable()
    return address if usable else ""


def _from_cards(text: str) -> list[_Person]:
    people = []
    for card in _CARD_START.split(text)[1:]:
        values: dict[str, list[str]] = {"FN": [], "N": [], "EMAIL": []}
        for name, value in _card_lines(_CARD_END.split(card)[0]):
            values[name].append(value)
        family, given, *_ = [*re.split(r"(?<!\\);", "".join(values["N"][:1])), ""]
        name = next(filter(None, values["FN"]), f"{given} {family}")
        addresses = [each for value in values["EMAIL"] for each in _BETWEEN_ADDRESSES.split(value)]
        people.append(_Person(re.sub(r"\\(.)", r"\1", name.replace("\\n", " ")), addresses))
    return people


def _card_lines(card: str) -> Iterator[tuple[str, str]]:
    """Line by line, so that a broken photograph or birthday loses nobody."""
    from vobject.base import VObjectError, getLogicalLines, textLineToContentLine  # slow to import

    for written, _ in getLogicalLines(io.StringIO(card), allowQP=True):
        if _WANTED_LINE.match(written):
            with suppress(VObjectError, ValueError, LookupError):
                line = textLineToContentLine(written[:_LONGEST_LINE])
                yield line.name, line.value.strip()


def _from_table(text: str, path: Path) -> list[_Person] | None:
    lines = text.split("\n", _TITLE_ROWS)[:_TITLE_ROWS]
    # The headings are the first row that names a column of addresses, under whatever title was added.
    for number, line in enumerate(lines):
        delimiter = max(",;\t|", key=line.count)
        if "@" in line or not (
            _MAIL_HEADING.search(line.lower()) or line.count(delimiter) >= _EXPORT_COLUMNS
        ):
            continue
        rest = text.split("\n", number)[-1]
        reader = csv.reader(io.StringIO(rest), delimiter=delimiter, skipinitialspace=True)
        try:
            headings, *rows = [row for row in reader if any(map(str.strip, row))] or [[]]
            if rows and "\n" in rows[-1][-1] and rest.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
        except csv.Error as error:
            raise UsageError(f"{path}, line {number + reader.line_num}: {error}; export it again.") from None
        headings = [" ".join(heading.lower().replace("_", " ").split()) for heading in headings]
        if (people := _from_rows(headings, rows)) is not None:
            return people
    return None


def _from_rows(headings: list[str], rows: list[list[str]]) -> list[_Person] | None:
    table = [dict(enumerate(cell.strip() for cell in row)) for row in rows]
    whole, given, family = (
        next((at for at, heading in enumerate(headings) if re.fullmatch(pattern, heading)), -1)
        for pattern in _NAME_HEADINGS
    )
    mail = [at for at, heading in enumerate(headings) if _MAIL_HEADING.search(heading)]
    is_export = len(headings) > _EXPORT_COLUMNS
    if is_export and not mail:  # in another language, a column of addresses shows itself
        mail = sorted(
            {at for row in table for at, cell in row.items() if _address(cell) == cell.lower() != ""}
        )
    is_plain_list = len(headings) == 1 and len(headings[0].split()) < 3 and any("@" in row[0] for row in rows)
    if not mail or not (is_export or is_plain_list or max(whole, given, family) >= 0):
        return None
    return [
        _Person(
            row.get(whole) or f"{row.get(given, '')} {row.get(family, '')}",
            [each for at in mail for each in _BETWEEN_ADDRESSES.split(row.get(at, ""))],
        )
        for row in table
    ]
