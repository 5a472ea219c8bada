"""Against Dovecot with TLS."""

import json
from pathlib import Path

import pytest

from mailsort.desktop import service
from mailsort.desktop.providers import PROVIDERS, provider_of_address
from mailsort.desktop.service import ManagerError
from mailsort.errors import ServerError
from mailsort.settings.reading import load_settings
from mailsort.setup import sign_in
from mailsort.store.lock import agent_lock
from tests.support import letters
from tests.support.dovecot import free_port

QUICK = "# Mine.\n[learning]\nmin_labels = 4  # enough\n"


@pytest.fixture
def unread(desktop, person):
    desktop.write_config(QUICK)
    for _ in range(6):
        person.put(letters.ham(), "Archive")
        person.put(letters.spam(), "Junk")
    return [
        person.put(raw) for raw in (letters.ham(), letters.spam(subject="[red]\x1b[2J"), letters.strange())
    ]


def test_flags_do_it_all_with_no_prompt_and_move_nothing(desktop, person, server_flags, unread):
    before = person.everything()
    result = desktop.run(
        "setup", desktop.user, *server_flags, "--password-stdin", "--service", "--json", stdin="secret\r\n"
    )
    assert json.loads(result.stdout) == {
        "account": "example",
        "config": str(desktop.config),
        "folders": {"spam": "Junk", "unsure": "Unsure", "archive": "Archive", "sent": "Sent"},
        "labels": {"ham": 6, "spam": 6},
        "preview": {"ham": 1, "unsure": 1, "spam": 1},
        "service": "running",
    }
    assert person.everything() == before and "Unsure" in person.folders()
    assert list(desktop.keyring.entries.values()) == ["secret"]
    assert desktop.config.read_text().startswith(QUICK) and "[red]\\x1b[2J" in result.said
    assert not [file for file in desktop.home.rglob("*") if file.is_file() and b"secret" in file.read_bytes()]


def test_a_person_is_led_past_each_stumble(desktop, person, tls_dovecot, unread):
    person.create("Rubbish")
    tls = [f"127.0.0.1:{tls_dovecot.tls_port}", ""]
    answers = ["me", desktop.user, "imap example", "127.0.0.1", "99999", free_port(), "", "wrong", *tls]
    answers += ["y", "absent.pem", tls_dovecot.ca_file, "", "secret"]
    answers += ["n", "", "inbox", "", "", "n", "", "Rubish", "", "rubbish", "", "", "", "y", ""]
    said = desktop.run("setup", answers=answers).said
    for words in ("whole address", "Cannot reach", "not trusted", "no such file", "refused the password"):
        assert words in said
    assert "must differ" in said and 'Did you mean "Rubbish"?' in said
    assert "mailsort login" not in said and "wrong" not in said
    account = desktop.accounts["example"]
    assert (account.port, account.ca_file) == (tls_dovecot.tls_port, tls_dovecot.ca_file)
    assert [person.where(raw) for raw in unread] == [["INBOX"], ["Junk"], ["Rubbish"]]
    assert list(desktop.keyring.entries.values()) == ["secret"] and desktop.manager_calls


def test_a_second_run_changes_or_adds_an_account_and_keeps_comments(desktop, person, server_flags):
    said = desktop.run("setup", desktop.user, *server_flags, "--password-stdin", stdin="secret").said
    assert "moves nothing until" in said and not desktop.manager_calls
    desktop.write_config(desktop.config.read_text().replace("\nport", "\n# Not the usual one.\nport"))
    desktop.run("setup", desktop.user.upper(), "--unsure-folder", "Maybe")
    desktop.run("setup", f"b{desktop.user}", *server_flags, "--password-command", "echo 'secret'")
    first, second = desktop.accounts.values()
    assert (first.name, first.username, first.unsure_folder) == ("example", desktop.user, "Maybe")
    assert (second.name, second.password_command) == ("example2", ("echo", "secret"))
    assert "# Not the usual one.\nport" in desktop.config.read_text()


@pytest.mark.parametrize(
    ("flags", "stdin", "exit_code", "words"),
    [
        (["--password-stdin"], "wrong", 3, "refused the password"),
        (["--password-stdin"], "", 2, "no password on the first line"),
        ([], "secret", 2, "--password-stdin"),
        (["--password-command", "false"], "", 3, "status 1"),
        (["--password-command", "pass mail | head"], "", 2, "sh -c"),
        (["--password-stdin", "--password-command", "true"], "", 2, "only one of"),
        (["--password-stdin", "--archive-folder", "Nowhere"], "secret", 2, "--archive-folder"),
        (["--password-stdin", "--spam-folder", "inbox"], "secret", 2, "must differ from the Inbox"),
        (["--password-stdin", "--ca-file", "absent.pem"], "secret", 2, "cannot be used"),
        (["--password-stdin", "--port", "1"], "secret", 3, "Cannot reach"),
        (["--host", "a.example", "--security", "none"], "", 2, "only for a loopback host"),
        (["--provider", "gmial"], "", 2, "choose from gmail"),
        (["--provider", "outlook"], "", 2, "--client-id"),
        (["--client-id", "a"], "", 2, "--provider"),
        (["--device"], "", 2, "for OAuth"),
    ],
)
def test_a_failure_is_explained_and_saves_nothing(desktop, server_flags, flags, stdin, exit_code, words):
    assert (
        words
        in desktop.run("setup", desktop.user, *server_flags, *flags, stdin=stdin, exit_code=exit_code).said
    )
    assert not desktop.config.exists() and not desktop.keyring.entries


@pytest.mark.parametrize(
    ("before", "flags", "after"),
    [
        ("port = 993", ["--security", "starttls"], (143, "starttls")),
        ("port = 1993", ["--security", "starttls"], (1993, "starttls")),
        ("", ["--port", "143"], (143, "starttls")),
        ('security = "none"', ["--port", "143"], (143, "none")),
        ('security = "starttls"', ["--port", "993"], (993, "tls")),
        ('security = "starttls"', ["--port", "1143"], (1143, "starttls")),
    ],
)
def test_a_usual_port_and_its_security_change_together(desktop, monkeypatch, before, flags, after):
    def refuse(account, credentials):
        raise ServerError(str((account.port, account.security)))

    monkeypatch.setattr(sign_in, "connect", refuse)
    desktop.write_config(f'[accounts.home]\nhost = "127.0.0.1"\nusername = "me"\n{before}')
    assert desktop.run("setup", "me", *flags, "--password-stdin", stdin="a", exit_code=3).said.endswith(
        str(after)
    )


def test_with_nobody_to_ask_no_server_is_guessed(desktop):
    assert "Give your address" in desktop.run("setup", exit_code=2).said
    assert "give --host" in desktop.run("setup", desktop.user, "--no-input", answers=[], exit_code=2).said


def test_three_refusals_end_the_dialogue_before_a_lock_out(desktop, server_flags):
    answers = ["a", "", "b", "", "c", "", "secret"]
    assert (
        desktop.run("setup", desktop.user, *server_flags, answers=answers, exit_code=3).said.count("refused")
        == 3
    )


@pytest.mark.parametrize("provider", [each for each in PROVIDERS if each.takes_password], ids=lambda p: p.key)
def test_a_known_address_gets_its_server_and_its_advice(desktop, provider):
    address = f"me@{provider.domains.split()[-1].upper()}"
    said = desktop.run("setup", address, exit_code=2).said
    assert f"at {provider.host}." in said and provider.advice in said


def test_microsoft_is_known_to_need_oauth():
    assert {provider_of_address(f"me@{domain}").oauth for domain in ("live.com", "a.onmicrosoft.com")} == {
        "microsoft"
    }


def test_without_a_keyring_a_command_or_a_private_file_is_offered(desktop, server_flags):
    desktop.keyring.failing = {"probe", "read", "store"}
    setup = ["setup", desktop.user, *server_flags, "--no-service"]
    assert "--password-command" in desktop.run(*setup, "--password-stdin", stdin="secret", exit_code=3).said
    desktop.run(*setup, answers=["retry", "command", "false", "", "", "echo secret", ""])
    assert desktop.accounts["example"].password_command == ("echo", "secret")
    desktop.config.unlink()
    desktop.run(*setup, answers=["file", "wrong", "", "file", "secret", ""])
    file = Path(desktop.accounts["example"].password_command[-1])
    assert list(file.parent.glob("password-*")) == [file]
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("secret\n", 0o600)


def test_a_running_agent_is_left_to_learn_the_new_account(desktop, server_flags):
    desktop.write_config('database = "m.db"')
    with agent_lock(load_settings(desktop.config).database):
        said = desktop.run("setup", desktop.user, *server_flags, answers=["secret", ""]).said
    assert (
        "will learn from this account" in said and "example" in desktop.accounts and not desktop.manager_calls
    )


def test_the_account_stays_when_the_service_cannot_start(desktop, server_flags, monkeypatch):
    def absent(*command):
        raise ManagerError("systemctl cannot be run")

    monkeypatch.setattr(service, "_call", absent)
    result = desktop.run("setup", desktop.user, *server_flags, answers=["secret", "", ""], exit_code=1)
    assert "The account is ready" in result.said and "example" in desktop.accounts
