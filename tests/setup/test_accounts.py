"""`accounts`, and an account's move to a machine that has only the MAILSORT_ variables."""

import json

import pytest

from mailsort.settings.editing import update_config
from mailsort.settings.reading import load_settings
from tests.support import letters


@pytest.fixture
def added(desktop, person, server_flags):
    desktop.write_config("# Mine.\n")
    person.put(letters.ham(subject="zanzibar quagga"), "Archive")
    desktop.run(
        "accounts",
        "add",
        desktop.user,
        "--account",
        "home",
        *server_flags,
        "--password-stdin",
        stdin="secret",
    )
    return desktop


def listed(desktop):
    lines = desktop.run("accounts", "list", "--json").stdout.splitlines()
    return [(each["name"], each["configured"], each["messages"]) for each in map(json.loads, lines)]


def test_removing_takes_the_secret_and_only_a_purge_takes_the_data(added, person):
    before = person.everything()
    assert listed(added) == [("home", True, 1)]
    assert "home --purge" in added.run("accounts", "remove", "home").said
    assert not added.accounts and not added.keyring.entries and "# Mine." in added.config.read_text()
    assert listed(added) == [("home", False, 1)]
    added.run("accounts", "remove", "home", "--purge", answers=["home"])
    assert listed(added) == [] and person.everything() == before
    assert not [file for file in added.home.rglob("*") if file.is_file() and b"quagga" in file.read_bytes()]


def test_a_slip_erases_nothing(added):
    assert "name one of: home" in added.run("accounts", "remove", "hom", "--purge", "--yes", exit_code=2).said
    assert "--yes" in added.run("accounts", "remove", "home", "--purge", exit_code=2).said
    added.run("accounts", "remove", "home", "--purge", answers=["y"], exit_code=2)
    added.run("accounts", "remove", "home", answers=[""])
    assert listed(added) == [("home", True, 1)] and added.keyring.entries


def test_an_account_goes_without_a_keyring_and_the_persons_own_file_stays(added):
    file = added.home / "password"
    file.write_text("mine")
    update_config(
        added.config, ("accounts", "work"), {"host": "127.0.0.1", "username": "me", "password_file": file}
    )
    added.keyring.failing = {"remove"}
    assert "could not be removed" in added.run("accounts", "remove", "home", "--purge", "--yes").said
    assert list(added.accounts) == ["work"]
    assert "left in place" in added.run("accounts", "remove", "work").said and file.exists()


def test_a_server_with_only_variables_takes_up_the_laptops_history(added, person, monkeypatch):
    account, server = added.accounts["home"], added.home / "server"
    added.run("backup", added.home / "copy.db")
    (added.home / "password").write_text("secret")
    values = {key: getattr(account, key) for key in ("host", "port", "username", "ca_file")}
    values |= {"password_file": added.home / "password", "database": server / "mailsort.db", "account": ""}
    for key, value in values.items():
        monkeypatch.setenv(f"MAILSORT_{key.upper()}", str(value))
    added.config, added.keyring.failing = server / "mailsort.toml", {"read"}
    server.mkdir()
    (added.home / "copy.db").rename(server / "mailsort.db")
    added.run("senders", "block", "offers.example")
    meanwhile = person.put(letters.spam(sender="deals@offers.example"))
    added.run("run", "--once")
    assert listed(added) == [("home", True, 2)] and person.where(meanwhile) == ["Junk"]
    assert list(load_settings(None).accounts) == ["home"], "a reload agrees"
    assert "unset them" in added.run("accounts", "remove", "home", exit_code=2).said
