"""A password in a file, and among systemd's credentials."""

import os

import pytest

from mailsort.desktop.credentials import credentials_for, remedy_for, secret_stamp
from mailsort.errors import SecretUnavailableError
from mailsort.settings.reading import settings_from_text


def account_with(folder, file="password"):
    text = f'[accounts.home]\nhost = "imap.example.org"\nusername = "me"\npassword_file = "{file}"'
    return settings_from_text(text, folder / "config.toml").accounts["home"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("layout", ["{}", "{}\n", "{}\r\n", "{}\r", "\n{}\n\n", "{}\nuser: me\n"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, layout):
    (tmp_path / "password").write_bytes(layout.format(" pä ss ").encode(encoding))
    assert credentials_for(account_with(tmp_path)).secret == " pä ss "


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: None, "does not exist"),
        (lambda path: path.write_text("\n"), "holds no password"),
        (lambda path: path.write_text("hunter2" * 10_000), "holds no password"),
        (os.mkdir, "not a plain file"),
        (os.mkfifo, "not a plain file"),
    ],
)
def test_an_unfit_file_is_named(tmp_path, make, words):
    make(tmp_path / "password")
    with pytest.raises(SecretUnavailableError, match=words) as caught:
        credentials_for(account_with(tmp_path))
    assert str(tmp_path) in str(caught.value) and "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    "name", ["$CREDENTIALS_DIRECTORY/imap", "${CREDENTIALS_DIRECTORY}/imap", "%d/imap", "imap"]
)
def test_a_systemd_credential_is_found(tmp_path, monkeypatch, name):
    (tmp_path / "imap").write_text("secret")
    with pytest.raises(SecretUnavailableError, match=r"only the service can read|does not exist"):
        credentials_for(account_with(tmp_path / "config", name))
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    assert credentials_for(account_with(tmp_path / "config", name)).secret == "secret"


def test_a_mended_file_is_noticed(tmp_path):
    account = account_with(tmp_path)
    stamps = [secret_stamp(account)]
    account.password_file.write_text("one")
    stamps.append(secret_stamp(account))
    os.utime(account.password_file, (1, 1))
    assert len({*stamps, secret_stamp(account)}) == 3


@pytest.mark.parametrize(("text", "hinted"), [("secret \r\n", True), ("sec ret\n", False)])
def test_a_refusal_points_to_a_stray_space(tmp_path, text, hinted):
    (tmp_path / "password").write_text(text)
    assert ("the space at its" in remedy_for(account_with(tmp_path))) == hinted


def test_a_refused_password_that_set_up_stored_is_mended_by_signing_in_again(tmp_path):
    assert remedy_for(account_with(tmp_path, "secrets/password-9f3fd1dd")) == "run `mailsort login home`"
