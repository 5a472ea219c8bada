"""The MAILSORT_ variables, alone and over a config file."""

from pathlib import Path

import pytest

from mailsort import Classifier
from mailsort.errors import ConfigError
from mailsort.settings.editing import update_config
from mailsort.settings.environment import forget_variables
from mailsort.settings.live import LiveSettings
from mailsort.settings.reading import load_settings
from mailsort.settings.schema import Account

HOME = (
    '[accounts.home]\nhost = "imap.example.org"\nusername = "Me@example.org"\npassword_command = ["true"]\n'
)
WORK = '[accounts.work]\nhost = "imap.example.com"\nusername = "me"\n'


@pytest.fixture
def given(tmp_path, monkeypatch):
    """No folder can be made in this home, even by root."""
    (tmp_path / "home").touch()
    for name in ("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)

    def given(**values):
        for key, value in values.items():
            monkeypatch.setenv(f"MAILSORT_{key.upper()}", value)

    given(host="imap.example.org", username="me@example.org", password_file="pw", database="data/mail.db")
    return given


def over(text):
    Path("config.toml").write_text(text)
    return load_settings(Path("config.toml"))


def test_they_are_a_whole_config(given, tmp_path):
    given(security=' "STARTTLS"\r', port="", notify_command="mail -s 'Spam news' me")
    settings = load_settings(None)
    account = Account(
        "example", "imap.example.org", 143, "me@example.org", "starttls", password_file=tmp_path / "pw"
    )
    assert (settings.accounts, settings.database) == ({"example": account}, tmp_path / "data" / "mail.db")
    assert settings.notify_command == ("mail", "-s", "Spam news", "me")
    assert load_settings(settings.path) == settings


def test_a_change_is_kept_beside_the_database_and_reaches_a_running_program(given, tmp_path):
    live = LiveSettings(load_settings(None))
    update_config(live.current().path, ("senders",), {"block": ["offers.example"]})
    update_config(live.current().path, ("accounts", "example"), {"rescue": True})
    settings = live.current()
    assert settings == load_settings(None) and settings.path == tmp_path / "data" / "mail.toml"
    assert settings.senders.block == ("offers.example",) and settings.accounts["example"].rescue
    assert "imap.example.org" not in settings.path.read_text()


def test_the_python_api_follows_them(given, tmp_path):
    with Classifier() as classifier:
        assert classifier.learn(b"Subject: hello\n\nthere", "ham")
    assert (tmp_path / "data" / "mail.db").exists()


def test_they_override_the_table_of_the_same_mailbox_and_leave_the_rest(given, tmp_path):
    given(port="1993")
    settings = over(f'database = "other.db"\n{HOME}port = 993\nrescue = true\n{WORK}')
    home, work = settings.accounts.values()
    assert (home.name, home.port, home.rescue, home.password_command) == ("home", 1993, True, ())
    assert (work.port, work.password_file, settings.database.name) == (993, None, "mail.db")


def test_another_mailbox_is_added_unless_an_account_is_named(given):
    assert list(over(WORK).accounts) == ["work", "example"]
    given(account="work")
    assert [(each.name, each.host) for each in over(WORK).accounts.values()] == [("work", "imap.example.org")]


def test_a_password_is_never_given_to_an_account_by_guess(given):
    given(host="", username="")
    assert over(HOME).accounts["home"].password_file
    with pytest.raises(ConfigError, match="home or work; name one in MAILSORT_ACCOUNT"):
        over(HOME + WORK)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"port": "imaps"}, "MAILSORT_PORT must be a whole number"),
        ({"port": "0"}, "MAILSORT_PORT must be from 1"),
        ({"security": "ssl"}, 'MAILSORT_SECURITY must be one of .* did you mean "tls"'),
        ({"security": "none"}, 'MAILSORT_SECURITY may be "none" only'),
        ({"host": "imap.example.org:993"}, "MAILSORT_HOST must be a bare name"),
        ({"username": ""}, "set MAILSORT_USERNAME as well"),
        ({"notify_command": "a | b"}, "MAILSORT_NOTIFY_COMMAND must be one program"),
    ],
)
def test_a_fault_names_its_variable(given, values, words):
    given(**values)
    with pytest.raises(ConfigError, match=words):
        load_settings(None)


def test_a_named_config_must_still_exist(given):
    with pytest.raises(ConfigError, match="no such config file"):
        load_settings(Path("slip.toml"))


def test_they_can_be_forgotten(given):
    forget_variables()
    assert list(over(WORK).accounts) == ["work"]
