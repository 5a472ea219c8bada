import pytest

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
