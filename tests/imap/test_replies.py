import pytest

from mailsort.imap.fetching import _moment
from mailsort.imap.replies import parse_replies


@pytest.mark.parametrize(
    ("pieces", "replies"),
    [
        (
            [rb'(\Junk) "/" "a \"b\" \\ (c"', b"() NIL Todo["],
            [[[rb"\Junk"], b"/", rb'a "b" \ (c'], [[], None, b"Todo["]],
        ),
        ([b'() "/" New ("OLDNAME" ("Old"))'], [[[], b"/", b"New", [b"OLDNAME", [b"Old"]]]]),
        ([(b'() "/" {3}', b"a b"), b"", b'() "/" 007'], [[[], b"/", b"a b"], [[], b"/", b"007"]]),
        (
            [(b"1 (BODY[]<0> {4}", b") {5"), b" UID 9 FLAGS (to[do))"],
            [[b"1", [b"BODY[]<0>", b") {5", b"UID", b"9", b"FLAGS", [b"to[do"]]]],
        ),
    ],
)
def test_each_reply_is_read_by_itself(pieces, replies):
    assert list(parse_replies(pieces)) == replies


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        (b"02-Mar-2026 10:00:00 +0130", 1772440200),
        (b" 2-Mar-2026 10:00:00 -0000", 1772445600),
        (b"2-mar-2026 10:00 +0000", 1772445600),
        (b"31-Feb-2026 10:00:00 +0000", None),
        (None, None),
    ],
)
def test_a_date_is_read_in_the_usual_form_and_in_others(written, seconds):
    assert _moment({b"INTERNALDATE": written}, b"INTERNALDATE") == seconds
