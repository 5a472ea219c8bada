from pathlib import Path

import pytest

from mailsort.mail.parse import parse, parse_header
from mailsort.services.survey import header_of

CASES = {path.name: path.read_bytes() for path in sorted((Path(__file__).parent / "cases").glob("*.eml"))}
CASES["encoded"] = b"From: =?utf-8?q?J=C3=BCrgen?= <j@example.org>\r\nSubject: caf\xe9\r\n\r\n"


@pytest.mark.parametrize("name", CASES)
def test_a_header_alone_has_the_fields_that_the_full_parser_finds(name):
    header = header_of(CASES[name])
    assert parse_header(header).headers == parse(header).headers
