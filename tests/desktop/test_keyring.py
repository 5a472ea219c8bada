"""Against a real Secret Service: GNOME Keyring on a private bus."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from mailsort.desktop import keychain
from mailsort.desktop.credentials import credentials_for
from mailsort.errors import SecretUnavailableError
from mailsort.settings.schema import Account
from tests.support.secret_service import SecretService

ACCOUNT = Account("home", "imap.example.org", 993, "me@example.org")


@pytest.fixture
def service(monkeypatch):
    with SecretService(monkeypatch) as service:
        yield service


def test_a_late_keyring_is_found_and_a_locked_one_is_named(service):
    with pytest.raises(SecretUnavailableError, match=r"No keyring is running.*password_command"):
        credentials_for(ACCOUNT)
    service.start()
    keychain.require_keyring(ACCOUNT, "password")
    keychain.store_secret(ACCOUNT, "password", "pässword ")
    assert service.secrets() == ["pässword "]
    assert credentials_for(ACCOUNT).secret == "pässword "
    with pytest.raises(SecretUnavailableError, match="mailsort login home"):
        credentials_for(replace(ACCOUNT, host="other.example.org"))
    service.lock()
    with pytest.raises(SecretUnavailableError, match=r"locked.*password_command"):
        credentials_for(ACCOUNT)


def test_a_keyring_that_never_answers_is_given_up(service, monkeypatch):
    service.start()
    service.daemon.send_signal(signal.SIGSTOP)
    monkeypatch.setattr(keychain, "TIME_LIMIT", 1)
    with pytest.raises(SecretUnavailableError, match=r"did not answer.*password_command"):
        credentials_for(ACCOUNT)


def test_a_long_secret_is_stored_in_pieces_that_windows_could_hold(service):
    service.start()
    keychain.store_secret(ACCOUNT, "oauth", "a" * 3500)
    keychain.store_secret(ACCOUNT, "oauth", "b" * 1500 + "c")
    assert keychain.read_secret(ACCOUNT, "oauth") == "b" * 1500 + "c"
    assert len(service.secrets()) == 3 and max(map(len, service.secrets())) <= 1280
    keychain.remove_secret(ACCOUNT, "oauth")
    assert service.secrets() == []


def test_a_keyring_that_keeps_nothing_is_noticed(monkeypatch):
    monkeypatch.setenv("PYTHON_KEYRING_BACKEND", "keyring.backends.null.Keyring")
    with pytest.raises(SecretUnavailableError, match="keeps nothing"):
        keychain.require_keyring(ACCOUNT, "password")


ONE_CREDENTIAL = """
import json, os, pathlib, time
from keyring.backend import KeyringBackend

FILE = pathlib.Path(__file__).with_name("entries.json")

class Keyring(KeyringBackend):
    priority = 1

    def get_password(self, service, name):
        return json.loads(FILE.read_text()).get(name)

    def set_password(self, service, name, secret):
        entries = json.loads(FILE.read_text())
        time.sleep(0.5)
        FILE.write_text(json.dumps(entries | {name: secret}))
"""


def test_two_accounts_that_store_at_once_lose_nothing(tmp_path, monkeypatch):
    """On a stand-in that reads and then writes, as Windows's does."""
    (tmp_path / "one_credential.py").write_text(ONE_CREDENTIAL)
    (tmp_path / "entries.json").write_text("{}")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("PYTHON_KEYRING_BACKEND", "one_credential.Keyring")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    accounts = [ACCOUNT, replace(ACCOUNT, username="other")]
    with ThreadPoolExecutor() as threads:
        list(threads.map(lambda each: keychain.store_secret(each, "oauth", each.username), accounts))
    assert set(json.loads((tmp_path / "entries.json").read_text()).values()) == {ACCOUNT.username, "other"}
