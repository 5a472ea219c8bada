import subprocess
import sys

import pytest

from mailsort.desktop import credentials
from mailsort.desktop.credentials import credentials_for
from mailsort.errors import SecretUnavailableError
from mailsort.settings.schema import Account


def by_command(*command):
    return credentials_for(Account("home", "imap.example.org", 993, "me", password_command=command))


@pytest.mark.parametrize(
    ("output", "password"),
    [
        (b"secret", "secret"),
        (b" with spaces \r\nuser: me\n", " with spaces "),
        ("\ufeffpässword\n".encode(), "pässword"),
        ("pässword\r\n".encode("cp1252"), "pässword"),
    ],
)
def test_the_password_is_the_first_line(tmp_path, monkeypatch, output, password):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "password").write_bytes(output)
    found = by_command("cat", "~/password")
    assert (found.secret, found.is_token, found.expires_at) == (password, False, None)
    assert password not in repr(found)


def test_no_shell_reads_the_command():
    assert by_command("echo", "$HOME; *").secret == "$HOME; *"


def test_a_daemon_that_keeps_the_output_open_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(credentials, "COMMAND_TIME_LIMIT", 2)
    assert by_command("sh", "-c", "sleep 4 & echo secret").secret == "secret"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["no-such-program hunter2"], "cannot be started"),
        (["sh", "-c", "echo hunter2; echo hunter2 >&2; exit 7"], "status 7"),
        (["true", "hunter2"], "printed no password"),
        (["head", "-c", "70000", "/dev/zero"], "printed no password"),
        (["yes", "hunter2"], "failed with status"),
    ],
)
def test_a_failing_command_is_named_without_its_secret(command, words, capfd):
    with pytest.raises(SecretUnavailableError, match=words) as caught:
        by_command(*command)
    assert "hunter2" not in str(caught.value) + capfd.readouterr().err


def test_a_command_that_hangs_is_given_up(monkeypatch):
    monkeypatch.setattr(credentials, "COMMAND_TIME_LIMIT", 0.1)
    with pytest.raises(SecretUnavailableError, match=r"no password in 0\.1 seconds"):
        by_command("sleep", "600")


def test_a_waiting_agent_carries_no_library_that_it_does_not_use():
    code = "import sys, mailsort.desktop.credentials, mailsort.settings.reading; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"keyring", "authlib", "requests", "tomlkit"} & set(loaded)
