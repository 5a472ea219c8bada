"""Against Dovecot with TLS."""

import json

import pytest

from mailsort.desktop import service
from mailsort.desktop.service import ManagerError
from mailsort.errors import ServerError
from mailsort.settings.editing import update_config
from mailsort.settings.reading import load_settings
from mailsort.setup import new_secret, providers
from mailsort.setup.providers import PROVIDERS, Provider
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


def test_a_known_provider_takes_the_password_and_one_confirmation(
    desktop, person, tls_dovecot, unread, monkeypatch
):
    preset = Provider(
        "example", "Example", tls_dovecot.host, "example.org", "Use an app password.", tls_dovecot.tls_port
    )
    monkeypatch.setattr(providers, "PROVIDERS", (preset,))
    monkeypatch.setenv("SSL_CERT_FILE", str(tls_dovecot.ca_file))
    before, folders = person.everything(), person.folders()

    said = desktop.run("setup", desktop.user, answers=["secret", "no"]).said
    assert "1 would go to Spam" in said and "Rescue" in said and "Filing" in said
    assert person.folders() == folders and not desktop.accounts and not desktop.keyring.entries
    assert not [file for file in desktop.home.rglob("*") if file.is_file() and file != desktop.config]

    labels = json.loads(
        desktop.run("setup", desktop.user, "--json", answers=["secret", ""]).stdout.splitlines()[-1]
    )
    assert labels["labels"] == {"ham": 6, "spam": 6} and labels["service"] == "running"
    assert person.everything() == before and "Unsure" in person.folders()
    spam = person.put(letters.spam())
    desktop.run("run", "--once")
    assert person.where(spam) == ["Junk"]


def test_a_person_is_led_past_each_stumble(desktop, person, tls_dovecot, unread):
    person.create("Rubbish")
    answers = ["me", desktop.user, "imap example", "127.0.0.1", "99999", free_port(), "", "wrong"]
    answers += ["", f"127.0.0.1:{tls_dovecot.tls_port}", "", "", "absent.pem", tls_dovecot.ca_file, "secret"]
    answers += [
        "c",
        "fo",
        "",
        "inbox",
        "",
        "",
        "c",
        "fo",
        "",
        "Rubish",
        "",
        "rubbish",
        "",
        "",
        "c",
        "i",
        "",
        "",
    ]
    said = desktop.run("setup", answers=answers).said
    for words in ("whole address", "Cannot reach", "not trusted", "no such file", "refused the password"):
        assert words in said
    assert "must differ" in said and 'Did you mean "Rubbish"?' in said
    assert "mailsort login" not in said and "wrong" not in said
    account = desktop.accounts["example"]
    assert (account.port, account.ca_file) == (tls_dovecot.tls_port, tls_dovecot.ca_file)
    assert [person.where(raw) for raw in unread] == [["INBOX"], ["Junk"], ["Rubbish"]]
    assert list(desktop.keyring.entries.values()) == ["secret"] and desktop.manager_calls


def test_rescue_and_filing_are_offered_with_a_preview(desktop, person, server_flags, unread):
    person.create("Lists")
    for _ in range(3):
        person.put(letters.ham(), "Lists")
    before = person.everything()
    answers = ["secret", "c", "r", "", "c", "fi", "Trash", "lists", "", "c", "d", "w", "c", "b", "no", ""]
    said = desktop.run("setup", desktop.user, *server_flags, answers=answers).said
    assert "names from the list" in said and "Lists: too unsure as yet, from 3" in said
    account = desktop.accounts["example"]
    assert (account.rescue, account.file_into, account.digest) == (True, ("Lists",), "weekly")
    assert person.everything() == before and "mailsort run" in said


def test_an_unknown_spam_folder_is_asked_for_and_what_a_wrong_one_taught_is_dropped(
    desktop, person, server_flags
):
    hidden = {"host": "127.0.0.1", "username": desktop.user, "ignored_folders": ["Junk"]}
    update_config(desktop.config, ("accounts", "example"), hidden)
    for folder, count in (("Projects", 1), ("Tunnetut", 2)):
        person.create(folder)
        for _ in range(count):
            person.put(letters.spam(), folder)
    setup = ["setup", desktop.user, *server_flags]
    assert "--spam-folder" in desktop.run(*setup, "--password-stdin", stdin="secret", exit_code=2).said
    result = desktop.run(
        *setup, "--json", answers=["secret", "projects", "c", "fo", "Tunnetut", "", "", "", ""]
    )
    assert json.loads(result.stdout.splitlines()[-1])["labels"]["spam"] == 2
    assert desktop.accounts["example"].spam_folder == "Tunnetut" and "Spam" not in person.folders()


def test_a_second_run_changes_or_adds_an_account_and_keeps_comments(desktop, person, server_flags):
    desktop.write_config("[learning]\nstarter = false\n")
    said = desktop.run("setup", desktop.user, *server_flags, "--password-stdin", stdin="secret").said
    assert "moves nothing until" in said and not service.user_service().file.exists()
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
        (["--token-file", "t"], "", 2, "for OAuth"),
        (["--password-file", "absent"], "", 3, "does not exist"),
        (["--password-stdin", "--file-into", "Nowhere"], "secret", 2, "not on the server"),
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

    monkeypatch.setattr(new_secret, "connect", refuse)
    desktop.write_config(f'[accounts.home]\nhost = "127.0.0.1"\nusername = "me"\n{before}')
    assert desktop.run("setup", "me", *flags, "--password-stdin", stdin="a", exit_code=3).said.endswith(
        str(after)
    )


def test_with_nobody_to_ask_no_server_is_guessed(desktop):
    assert "Give your address" in desktop.run("setup", exit_code=2).said
    assert "give --host" in desktop.run("setup", desktop.user, "--no-input", answers=[], exit_code=2).said


def test_three_refusals_end_the_dialogue_before_a_lock_out(desktop, server_flags):
    answers = ["a", "", "", "other", "c", "secret"]
    assert (
        desktop.run("setup", desktop.user, *server_flags, answers=answers, exit_code=3).said.count("refused")
        == 3
    )


@pytest.mark.parametrize("provider", [each for each in PROVIDERS if each.takes_password], ids=lambda p: p.key)
def test_a_known_address_gets_its_server_and_its_advice(desktop, provider):
    address = f"me@{provider.domains.split()[-1].upper()}"
    said = desktop.run("setup", address, exit_code=2).said
    assert f"at {provider.host}." in said and provider.advice in said


def test_without_a_keyring_a_command_or_a_private_file_is_offered(desktop, server_flags):
    desktop.keyring.failing = {"probe", "read", "store"}
    setup = ["setup", desktop.user, *server_flags, "--no-service"]
    assert "--password-command" in desktop.run(*setup, "--password-stdin", stdin="secret", exit_code=3).said
    desktop.run(*setup, answers=["retry", "command", "hunter2", "false", "", "c", "echo secret", ""])
    assert desktop.accounts["example"].password_command == ("echo", "secret")
    desktop.config.unlink()
    desktop.run(*setup, answers=["file", "wrong", "secret", ""])
    file = desktop.accounts["example"].password_file
    assert list(file.parent.glob("password-*")) == [file]
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("secret\n", 0o600)
    file.write_text("outdated")
    desktop.run("login", answers=["secret"])
    assert file.read_text() == "secret\n"
    desktop.run("accounts", "remove", "example")
    assert not file.exists()


def test_a_running_agent_is_left_to_learn_the_new_account(desktop, server_flags):
    desktop.write_config('database = "m.db"')
    with agent_lock(load_settings(desktop.config).database):
        said = desktop.run("setup", desktop.user, *server_flags, answers=["secret", ""]).said
    assert "takes up this account" in said and "example" in desktop.accounts and not desktop.manager_calls


def test_the_account_stays_when_the_service_cannot_start(desktop, server_flags, monkeypatch):
    def absent(*command):
        raise ManagerError("systemctl cannot be run")

    monkeypatch.setattr(service, "_call", absent)
    said = " ".join(desktop.run("setup", desktop.user, *server_flags, answers=["secret", ""]).said.split())
    assert "When you start `mailsort run`. It cannot start by itself here" in said
    assert "with the starter" in said and "service install" not in said
    desktop.run("accounts", "remove", "example")
    result = desktop.run(
        "setup", desktop.user, *server_flags, "--service", answers=["secret", ""], exit_code=1
    )
    assert "The account is ready" in result.said and "example" in desktop.accounts


@pytest.mark.parametrize(("more", "mentioned"), [(0, False), (497, True)])
def test_a_large_inbox_leads_to_the_clean_up(desktop, person, server_flags, unread, more, mentioned):
    if more:
        person.client.multiappend("INBOX", [unread[0]] * more)
    result = desktop.run("setup", desktop.user, *server_flags, "--password-stdin", stdin="secret\n")
    assert ("Your Inbox holds" in result.stderr) is mentioned
