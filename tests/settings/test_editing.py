import os

import pytest

from mailsort.errors import ConfigError
from mailsort.settings.editing import update_config, written_values
from mailsort.settings.reading import load_settings

TEXT = """# Zoë's mail
[accounts.home]  # the old one
host = "imap.example.org"  # moved last year
username = 'me'
port = 1993

# Tuned.
[scoring]
q = 0.01
"""
HOME = ("accounts", "home")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "config.toml").write_text(TEXT, encoding="utf-8")
    return tmp_path / "config.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_an_edit_changes_its_keys_and_nothing_else(path, encoding):
    path.write_text(TEXT, encoding=encoding, newline="\r\n")
    update_config(path, HOME, {"host": "mail.example.org", "username": "me", "port": None, "ca_file": None})
    assert path.read_text("utf-8") == TEXT.replace("imap.", "mail.").replace("port = 1993\n", "")


def test_tables_and_top_level_keys_land_where_they_belong(path):
    oauth = {"provider": "google", "client_id": "id", "tenant": None}
    update_config(path, ("accounts", "a b"), {"host": "b.example", "username": "b", "oauth": oauth})
    update_config(path, ("accounts", "a b"), {"addresses": ("c@b.example",), "ca_file": path.parent})
    update_config(path, (), {"notify": True})
    update_config(path, HOME, {"poll_seconds": 5})
    loaded = load_settings(path)
    added = loaded.accounts["a b"]
    assert (added.oauth.client_id, added.addresses, added.ca_file) == ("id", ("c@b.example",), path.parent)
    assert (loaded.notify, loaded.scoring.q, loaded.accounts["home"].port) == (True, 0.01, 1993)
    assert "poll_seconds = 5\n\n# Tuned.\n[scoring]" in path.read_text("utf-8")


@pytest.mark.parametrize(
    "text",
    [
        'accounts.home.host = "a.example"\naccounts.home.username = "me"\n',
        'accounts = {home = {host = "a.example", username = "me"}}\n',
        '[accounts]\nhome = {host = "a.example", username = "me"}',
    ],
)
def test_every_way_of_writing_a_table_can_be_edited(path, text):
    path.write_text(text)
    update_config(path, HOME, {"port": 7})
    update_config(path, ("accounts", "work"), {"host": "b.example", "username": "b"})
    assert {name: each.port for name, each in load_settings(path).accounts.items()} == {
        "home": 7,
        "work": 993,
    }


def test_written_values_has_no_defaults_and_a_missing_file_is_made(tmp_path):
    path = tmp_path / "new" / "config.toml"
    assert written_values(path, ("scoring",)) == {}
    update_config(path, ("scoring",), {"q": 0.02})
    assert written_values(path, ("scoring",)) == {"q": 0.02}


def test_a_link_stays_a_link_and_the_mode_is_kept(path):
    link = path.with_name("link.toml")
    link.symlink_to(path)
    path.chmod(0o640)
    update_config(link, ("scoring",), {"q": 0.02})
    assert link.is_symlink() and load_settings(path).scoring.q == 0.02
    assert path.stat().st_mode & 0o777 == 0o640


def test_a_bad_value_or_a_full_disk_leaves_the_file_alone(path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    with pytest.raises(ConfigError, match="port must be"):
        update_config(path, HOME, {"port": 0})
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ConfigError, match="No space left"):
        update_config(path, HOME, {"port": 1})
    assert path.read_text("utf-8") == TEXT
    assert list(path.parent.iterdir()) == [path]
