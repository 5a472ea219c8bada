import re
import tracemalloc

import pytest

from mailsort.errors import UsageError
from mailsort.mail.files import MailFile, ReadingLog, list_files, read_index, read_mail
from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES
from mailsort.mail.parse import parse
from mailsort.terms import Label

NOTE = "Subject: café\n\nà bientôt\n".encode()
ENVELOPE = b"From a@example.org Mon Jan  1 00:00:00 2024\n"
CODECS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


def write(path, data=NOTE):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def raws(path):
    return [mail.raw for mail in read_mail(path)]


@pytest.mark.parametrize("codec", CODECS)
def test_an_eml_reads_the_same_however_it_was_saved(tmp_path, codec):
    path = write(tmp_path / "a.eml", NOTE.decode().encode(codec))
    assert list(read_mail(path)) == [MailFile(str(path), NOTE)]


@pytest.mark.parametrize("name", ["a.EML", "cur/1:2,S"])
def test_a_single_message_is_never_split(tmp_path, name):
    raw = NOTE + b"\n" + ENVELOPE + b"Subject: pasted\n\n>From here\n"
    assert raws(write(tmp_path / name, ENVELOPE + raw)) == [raw]


def test_text_that_starts_with_from_is_no_mbox(tmp_path):
    assert raws(write(tmp_path / "letter.eml", b"From a friend\n\nhello")) == [b"From a friend\n\nhello"]


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize(
    "envelope",
    [
        ENVELOPE,
        b"From - Mon Jan 01 00:00:00 2024\n",
        b"From - Mon, 01 Jan 2024 00:00:00 GMT\n",
        b"From \n",
        b"From 1786543210987654321@xxx Mon Jan 01 00:00:00 +0000 2024\n",
    ],
)
def test_mbox(tmp_path, envelope, line_end):
    first = b"X-GM-THRID: 1\nSubject: one\n\n%sFrom here\n%s>From there\n\nFrom 9:30 on\nAgenda: none\n"
    mbox = envelope + first % (b">", b">") + b"\n" + envelope + NOTE + b"\n"
    path = write(tmp_path / "Inbox", mbox.replace(b"\n", line_end))
    assert list(read_mail(path)) == [
        MailFile(f"{path}:1", (first % (b"", b"")).replace(b"\n", line_end)),
        MailFile(f"{path}:2", NOTE.replace(b"\n", line_end)),
    ]


def test_an_mbox_skips_what_the_client_would_not_show(tmp_path):
    entries = [
        b"Subject: FOLDER INTERNAL DATA\nX-IMAP: 1 2\n\n",
        b"X-Mozilla-Status: 0009\nSubject: expunged\n\n",
        b"X-Mozilla-Status: 0001\nSubject: kept\n\nX-Mozilla-Status: 0008\n",
    ]
    path = write(tmp_path / "Inbox", b"".join(ENVELOPE + entry for entry in entries))
    assert [parse(raw).subject for raw in raws(path)] == ["kept"]


def test_a_separator_is_found_wherever_a_read_ends(tmp_path):
    for size in range(FIRST_BYTES - 130, FIRST_BYTES - 40):
        first = b"Subject: x\n\n".ljust(size, b"x") + b"\n"
        assert raws(write(tmp_path / "mbox", ENVELOPE + first + b"\n" + ENVELOPE + NOTE)) == [first, NOTE]


def test_huge_messages_are_cut_without_being_held(tmp_path):
    huge = b"Subject: huge\n\n" + b"x" * 10_000_000 + b"\n"
    write(tmp_path / "a.eml", huge)
    write(tmp_path / "b.mbox", ENVELOPE + huge + ENVELOPE + NOTE)
    tracemalloc.start()
    found = raws(tmp_path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert found == [huge[:MAX_BYTES], huge[:MAX_BYTES], NOTE]
    assert peak < 10 * MAX_BYTES


def test_a_folder_is_searched_in_order_for_mail_alone(tmp_path):
    mail = [
        write(tmp_path / "0001.abc"),
        write(tmp_path / "Inbox", ENVELOPE + NOTE),
        write(tmp_path / "Inbox.sbd/a.eml", b""),
        write(tmp_path / "z.eml"),
    ]
    for name in ("Inbox.msf", "index", "notes.txt"):
        write(tmp_path / name, b"Todo: not mail\n")
    write(tmp_path / "._z.eml")
    (tmp_path / "Inbox.sbd/loop").symlink_to(tmp_path)
    log = ReadingLog()
    assert list(read_mail(tmp_path, log)) == [found for file in mail for found in read_mail(file)]
    assert [file.name for file in log.files_left_out] == [
        str(tmp_path / "index"),
        str(tmp_path / "notes.txt"),
    ]
    assert raws(tmp_path) == [NOTE, NOTE, b"", NOTE]


def test_an_empty_thunderbird_folder_holds_no_mail(tmp_path):
    assert raws(write(tmp_path / "Trash.msf", b"// <!-- <mdb")) == raws(write(tmp_path / "Trash", b"")) == []


def test_a_maildir_gives_cur_and_new(tmp_path):
    mail = [write(tmp_path / "cur/1.host:2,S", b"no headers"), write(tmp_path / "new/2.host")]
    for name in ("tmp/3.host", "dovecot.index.cache", "dovecot-uidlist", ".Junk/cur/4.host"):
        write(tmp_path / name)
    assert list_files(tmp_path) == mail


def test_unreadable_paths_are_usage_errors(tmp_path):
    for read in (raws, list_files, read_index):
        with pytest.raises(UsageError, match=r"Cannot read .*gone\\x1b: No such file"):
            read(tmp_path / "gone\x1b")
    with pytest.raises(UsageError, match="Is a directory"):
        read_index(tmp_path)
    (tmp_path / "dangling.eml").symlink_to(tmp_path / "gone")
    with pytest.raises(UsageError, match=r"dangling\.eml"):
        raws(tmp_path)


@pytest.mark.parametrize("codec", CODECS)
def test_index(tmp_path, codec):
    one, two = write(tmp_path / "data/é one.eml"), write(tmp_path / "two.eml")
    text = f'SPAM data/é one.eml \r\n\r\n  Ham\t{two}\r\nham "data\\é one.eml"'
    index = write(tmp_path / "index", text.encode(codec))
    assert read_index(index) == [(Label.SPAM, one), (Label.HAM, two), (Label.HAM, one)]


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        (b"junk a.eml", "found 'junk a.eml'"),
        (b"spam", "found 'spam'"),
        (b"spam b.eml", "there is no file"),
        (b"spam .", "there is no file"),
        (b"spam \0\xff", "there is no file"),
    ],
)
def test_a_bad_index_line_is_named(tmp_path, line, problem):
    write(tmp_path / "a.eml")
    with pytest.raises(UsageError, match=re.escape(f"index, line 3: {problem}")):
        read_index(write(tmp_path / "index", b"ham a.eml\n\n" + line))
