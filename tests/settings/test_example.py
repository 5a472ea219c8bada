"""The example config and the reference page stay true to the schema."""

import re
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

from mailsort.settings.environment import ALL_KEYS, variable_of
from mailsort.settings.reading import load_settings, settings_from_text
from mailsort.settings.rules import Rule
from mailsort.settings.schema import Account, Learning, OAuth, Retention, Senders, Settings
from mailsort.settings.scoring import Scoring
from mailsort.setup.providers import PROVIDERS

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "config" / "config.toml"
TABLES = (Settings, Account, OAuth, Senders, Learning, Retention, Scoring, Rule)
KEYS = {field.metadata.get("key", field.name) for table in TABLES for field in fields(table)} - {
    "name",
    "path",
}
SETTING = re.compile(r"^# (\w+ = .*|\[.*\])$", re.M)


def keys_in(table):
    values = [*table.values(), *table.get("rules", [])]
    return set(table).union(*(keys_in(value) for value in values if isinstance(value, dict)))


def test_the_example_holds_every_key_with_a_valid_value():
    text = SETTING.sub(r"\1", EXAMPLE.read_text())
    assert keys_in(tomllib.loads(text)) - {"home", "work"} == KEYS
    text = re.sub("^password_file.*", "", text, flags=re.M)  # it stands in place of the command
    assert settings_from_text(text, EXAMPLE).accounts["work"].oauth.tenant == OAuth.tenant


def test_the_defaults_that_the_example_shows_are_the_defaults():
    def default(found):
        return "" if re.search(r"# example|^\[|^tenant", found[1]) else found[1]

    assert settings_from_text(SETTING.sub(default, EXAMPLE.read_text()), EXAMPLE) == load_settings(EXAMPLE)


@pytest.mark.parametrize("key", sorted(KEYS))
def test_the_reference_has_the_key(key):
    pages = "".join((ROOT / "docs/reference" / name).read_text() for name in ("config.md", "scoring.md"))
    assert re.search(rf"`{key}`|\[[\w.]*{key}[\w.]*\]", pages)


def test_the_servers_page_has_every_preset():
    page = (ROOT / "docs/reference/servers.md").read_text()
    assert [each.key for each in PROVIDERS if f"`{each.key}`" not in page or each.host not in page] == []


def test_the_reference_page_has_every_variable():
    page = (ROOT / "docs/reference/config.md").read_text()
    assert [key for key in ALL_KEYS if f"`{variable_of(key)}`" not in page] == []


def test_the_compose_file_and_the_image_together_are_a_whole_config(monkeypatch):
    text = (ROOT / "compose.yaml").read_text() + (ROOT / "Containerfile").read_text()
    for name, value in re.findall(r"(MAILSORT_\w+)(?:: |=)(\S+)", text):
        monkeypatch.setenv(name, value)
    settings = load_settings(None)
    assert settings.database.parent == settings.path.parent == Path("/data")
    assert [account.password_file for account in settings.accounts.values()] == [
        Path("/run/secrets/password")
    ]
