"""`train`, `classify` and `senders`, on files as people have them."""

import bz2
import gzip
import io
import json
import lzma
import sys
import tarfile
import tracemalloc
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from mailsort.cli.main import mailsort
from mailsort.errors import UsageError
from mailsort.mail import archives
from mailsort.mail.files import ReadingLog, read_mail
from mailsort.mail.takeout import gmail_place
from mailsort.settings.live import LiveSettings
from mailsort.settings.reading import load_settings

CASES = Path(__file__).with_name("cases")
ONE, THREE, TAKEOUT = ((CASES / name).read_bytes() for name in ("unwrapped.eml", "three.eml", "takeout.mbox"))


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz") as archive:
        entry = tarfile.TarInfo("./Mail/all")
        entry.size = len(data)
        archive.addfile(entry, io.BytesIO(data))
    return packed.getvalue()


PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress, tarred, lambda data: zipped({"all": data})]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    for variable in ("XDG_CONFIG_HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(stdin), isatty=lambda: False))
        mailsort.main(list(map(str, arguments)), standalone_mode=False)
        return capsys.readouterr()

    return run


@pytest.mark.parametrize("pack", PACKERS)
def test_the_kind_is_told_from_the_content_also_in_a_folder(tmp_path, pack):
    (tmp_path / "a.dat").write_bytes(pack(THREE))
    (tmp_path / "b.dat").write_bytes(pack((CASES / "1.emlx").read_bytes()))
    *three, one = (mail.raw for mail in read_mail(tmp_path))
    assert [raw[-15:] for raw in three] == [b"Text number %d.\n" % number for number in (1, 2, 3)]
    assert one == ONE


@pytest.mark.parametrize("line_end", [b"\r\n", b"\r"])
def test_other_line_ends_lose_nothing(tmp_path, line_end):
    for name in ("1.emlx", "three.eml"):
        (tmp_path / name).write_bytes((CASES / name).read_bytes().replace(b"\n", line_end))
    assert [mail.raw.split()[-1] for mail in read_mail(tmp_path)] == [b"today.", b"1.", b"2.", b"3."]


def test_an_mbox_may_be_named_eml():
    assert [mail.name[-11:] for mail in read_mail(CASES / "three.eml")] == [f"three.eml:{n}" for n in "123"]


@pytest.mark.parametrize("pack", PACKERS[1:])
def test_damage_and_bombs_are_named(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(archives, "UNPACKED_BYTES_ALLOWED", 100_000)
    (tmp_path / "bomb").write_bytes(pack(THREE + bytes(3_000_000)))
    (tmp_path / "cut").write_bytes(pack(THREE)[:100])
    list(read_mail(tmp_path, log := ReadingLog()))
    assert [file.problem[:10] for file in log.files_left_out] == ["unpacks to", "is damaged"]


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_each_method_of_a_zip_is_read_and_unpacks_no_further_than_the_limit(tmp_path, monkeypatch, method):
    monkeypatch.setattr(archives, "UNPACKED_BYTES_ALLOWED", 100_000)
    monkeypatch.setattr(archives, "MAX_UNPACKED_RATIO", 1)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", method) as archive:
        archive.writestr("1.eml", ONE)
        archive.writestr("2.mbox", THREE + bytes(20_000_000))
    tracemalloc.start()
    first, *_ = read_mail(tmp_path, log := ReadingLog())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (first.raw, [file.problem[:10] for file in log.files_left_out]) == (ONE, ["unpacks to"])
    assert peak < 20_000_000


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (b"%PDF-1.7", "is a PDF"),
        (b"!BDN", r"is an Outlook \.pst .* export"),
        (b"\xd0\xcf\x11\xe0", r"is an Outlook \.msg .* save"),
        (zipped({"[Content_Types].xml": b""}), "is a document"),
        (b"Milk\nEggs\n", "has no mail header"),
    ],
)
def test_what_is_not_mail_is_refused_by_name(run, data, advice):
    Path("thing").write_bytes(data)
    with pytest.raises(UsageError, match=f"thing {advice}"):
        run("train", "--ham", "thing")
    assert run("log", "--json").out == ""


def test_what_is_not_mail_in_an_archive_is_left_out_and_named(run):
    Path("a.zip").write_bytes(zipped({"1.eml": ONE, "__MACOSX/._1.eml": b"x", "bill.eml": b"%PDF-1.7"}))
    out, err = run("classify", "a.zip", "--json")
    assert json.loads(out)["path"] == "a.zip/1.eml"
    assert err.endswith("Left out: a.zip/bill.eml is a PDF, not mail.\nRead 1 message; left out 1 file.\n")


def test_takeout_labels(run):
    out, err = run("train", "--ham", CASES / "takeout.mbox")
    assert out.startswith("Labelled 1 ham and 0 spam")
    assert err.endswith("Read 3 messages; left out 1 in Spam, 1 in Trash.\n")
    Path("takeout.zip").write_bytes(zipped({"Takeout/Mail/All mail.mbox": TAKEOUT}))
    counts = json.loads(run("train", "--takeout", "takeout.zip", "--json").out)
    assert (counts["spam"], counts["unchanged"], counts["messages_left_out"]) == (1, 1, {"in Trash": 1})


@pytest.mark.parametrize(
    ("labels", "place"),
    [
        ("=?UTF-8?Q?Ge=C3=B6ffnet,Papierkorb?=", "Trash"),
        ("Unread,\r\n Спам", "Spam"),
        ('Inbox,"Eggs,Spam",Not spam', "kept"),
    ],
)
def test_labels_in_other_languages_and_the_persons_own(labels, place):
    assert gmail_place(f"X-Gmail-Labels: {labels}\r\n".encode() + ONE) == place


def test_standard_input_is_one_message(run):
    assert json.loads(run("classify", "-", "--json", stdin=THREE).out)["path"] == "-"
    with pytest.raises(UsageError, match="empty"):
        run("classify", "-")


def test_senders_are_listed_with_no_config_file_and_a_running_program_follows(run):
    live = LiveSettings(load_settings(None))
    run("senders", "allow", "Ann <Ann@Friends.example>", "@offers.example")
    assert "was on the allow list" in run("senders", "block", "offers.example").out
    assert live.current().senders.block == ("offers.example",)
    assert json.loads(run("classify", "-", "--json", stdin=ONE).out)["reason"] == "block-list"
    run("senders", "remove", "OFFERS.example")
    for slip in (("block", "a.example", "not one"), ("remove", "ann@friends.example", "b.example")):
        with pytest.raises(UsageError):
            run("senders", *slip)
    assert json.loads(run("senders", "list", "--json").out) == {"allow": ["ann@friends.example"], "block": []}


def test_a_hidden_folder_in_an_archive_is_named_once(run):
    files = {"Mail/cur/1": ONE, "Mail/.Junk/cur/2": ONE, "Mail/.Junk/new/3": ONE, "Mail/.DS_Store": b"x"}
    Path("all.zip").write_bytes(zipped(files))
    report = json.loads(run("train", "--ham", "all.zip", "--json").out)
    assert (report["read"], [file["path"] for file in report["files_left_out"]]) == (
        1,
        ["all.zip/Mail/.Junk"],
    )


def test_several_paths_after_one_flag_are_refused_with_the_remedy(run):
    with pytest.raises(UsageError, match=r"1\.emlx follows no flag.*name the folder"):
        run("train", "--ham", CASES / "three.eml", CASES / "1.emlx")
