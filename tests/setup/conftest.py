import uuid
import webbrowser

import pytest
import requests
from click.testing import CliRunner

from mailsort.cli.main import mailsort
from mailsort.desktop import service
from mailsort.errors import MailsortError
from mailsort.settings.reading import load_settings
from mailsort.setup import dialogue
from tests.support.look_ups import LookUps
from tests.support.person import Person
from tests.support.secret_service import MemoryKeyring


@pytest.fixture(scope="session")
def _domain(tmp_path_factory):
    with LookUps(tmp_path_factory.mktemp("look-ups")) as servers:
        yield servers


@pytest.fixture(autouse=True)
def look_ups(_domain, monkeypatch):
    """The presets name real providers, and no slip in a test may reach one, or a real resolver."""
    monkeypatch.setattr(webbrowser, "open", requests.get)
    monkeypatch.setenv("BROWSER", "stand-in")
    return _domain.take_over(monkeypatch)


class Desktop:
    """A new user's computer, with a stand-in keyring and service manager. Commands run in this process."""

    def __init__(self, home, monkeypatch):
        for name in ("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"):
            monkeypatch.setenv(name, str(home))
        self.home, self.config = home, home / "new" / "config.toml"
        self.user = f"{uuid.uuid4().hex[:12]}@example.org"
        self.keyring = MemoryKeyring(monkeypatch)
        self.manager_calls = []
        self._monkeypatch = monkeypatch
        monkeypatch.setattr(service, "_call", self._manage)
        monkeypatch.setattr(service, "TRIAL_SECONDS", 0)

    def _manage(self, *command):
        self.manager_calls.append(command)
        return "" if "print" in command else "ActiveState=active"

    def write_config(self, text):
        self.config.parent.mkdir(exist_ok=True)
        self.config.write_text(text)

    @property
    def accounts(self):
        return load_settings(self.config).accounts

    def run(self, *arguments, stdin="", answers=None, exit_code=0):
        """With `answers`, a person is at the terminal. A failure's line is added to `said`."""
        self._monkeypatch.setattr(dialogue, "at_terminal", lambda: answers is not None)
        typed = stdin if answers is None else "".join(f"{answer}\n" for answer in answers)
        result = CliRunner().invoke(mailsort, ["--config", str(self.config), *map(str, arguments)], typed)
        error = result.exception
        if not isinstance(error, MailsortError | SystemExit | None):
            raise error
        result.said = result.output + (str(error) if isinstance(error, MailsortError) else "")
        assert getattr(error, "exit_code", result.exit_code) == exit_code, result.said
        return result


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    return Desktop(tmp_path, monkeypatch)


@pytest.fixture
def person(desktop, tls_dovecot):
    person = Person(tls_dovecot, desktop.user)
    yield person
    person.close()


@pytest.fixture
def server_flags(tls_dovecot):
    return ["--host", tls_dovecot.host, "--port", tls_dovecot.tls_port, "--ca-file", tls_dovecot.ca_file]
