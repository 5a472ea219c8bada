import codecs
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mailsort.errors import ConfigError
from mailsort.settings.document import MAX_BYTES
from mailsort.settings.places import default_config_path, default_database_path
from mailsort.settings.reading import load_settings, settings_from_text
from mailsort.settings.schema import Account, Learning, Senders

ACCOUNT = '[accounts.home]\nhost = "imap.example.org"\nusername = "me"\n'
CLEAN = (
    f'# Zoë’s mail\nnotify = true\n{ACCOUNT}port = 1993\nsecurity = "starttls"\nspam_folder = "Indésirés"\n'
)


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "config.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_settings(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        codecs.BOM_UTF8 + CLEAN.encode(),
        codecs.BOM_UTF8 * 2 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\nhost = ", "\n\xa0\xa0host\xa0=\xa0"),
        CLEAN.encode() + "# café".encode("cp1252"),
        CLEAN.replace("1993", '"1993"'),
        CLEAN.replace("starttls", "STARTTLS").replace("imap.example", "IMAP.Example"),
        CLEAN.replace("true", "True"),
        CLEAN.replace("true", '"Yes"'),
    ],
    ids=lambda content: "",
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, content):
    loaded = read(content)
    account = Account("home", "imap.example.org", 1993, "me", "starttls", spam_folder="Indésirés")
    assert (loaded.notify, loaded.accounts) == (True, {"home": account})


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (ACCOUNT + "prot = 993", 4, 'did you mean "port"'),
        (ACCOUNT + "Poll-Seconds = 9", 4, 'did you mean "poll_seconds"'),
        (ACCOUNT + 'server = "a"', 4, 'did you mean "host"'),
        (ACCOUNT + "zzz = 1", 4, "the keys here are host, port"),
        (ACCOUNT + 'name = "other"', 4, 'unknown key "name"'),
        (ACCOUNT + 'database = "x"', 4, "to the top level"),
        ("q = 0.1", 1, "under [scoring]"),
        ("\n[acounts.home]", 2, 'did you mean "accounts"'),
        ('[accounts]\nhost = "a"', 1, "[accounts.home]"),
        ('[[accounts]]\nhost = "a"', 1, "[accounts.home]"),
        ('\n[accounts.home]\nhost = "a"', 2, "has no username"),
        (ACCOUNT + 'security = "startls"', 4, 'did you mean "starttls"'),
        (ACCOUNT + 'security = "SSL"', 4, 'did you mean "tls"'),
        (ACCOUNT + 'security = "none"', 4, "only for a loopback host"),
        (ACCOUNT + "port = 70000", 4, "from 1 to 65535"),
        (ACCOUNT + "port = true", 4, "whole number"),
        (ACCOUNT + "port = 9.5", 4, "whole number"),
        (ACCOUNT + "poll_seconds = 0", 4, "above 0"),
        (ACCOUNT + "poll_seconds = nan", 4, "must be a number"),
        (ACCOUNT + 'poll_seconds = "30s"', 4, "no unit"),
        (ACCOUNT + 'password_command = "pass mail"', 4, '["pass", "mail"]'),
        (ACCOUNT + 'password_command = [""]', 4, "must name a program"),
        (ACCOUNT + 'addresses = ["me"]', 4, "not a mail address"),
        (ACCOUNT + 'spam_folder = "inbox"', 4, "differ from the Inbox"),
        (ACCOUNT + 'spam_folder = "A"\nunsure_folder = "A"', 5, "differ from spam_folder"),
        (ACCOUNT + 'spam_folder = "A"\nignored_folders = ["A"]', 5, "must not hold spam_folder"),
        (ACCOUNT + 'spam_folder = "A\\r\\nB"', 4, "name of a folder"),
        (ACCOUNT + 'oauth = {provider = "gogle", client_id = "a"}', 4, 'did you mean "google"'),
        (
            ACCOUNT
            + 'oauth.provider = "google"\noauth.client_id = "a"\noauth.token_url = "http://a.example"',
            6,
            "https://",
        ),
        (ACCOUNT.replace("org", "org:993"), 2, "bare name"),
        (ACCOUNT + ACCOUNT.replace("home", '"a.b"') + "port = 0", 7, "port must be"),
        ('[senders]\nallow = [\n"a.example", # block = [1]\n]\nblock = [\n"a b",\n]', 5, 'holds "a b"'),
        ('[senders]\nallow = ["a.example"]\nblock = ["@A.example"]', 3, "so does allow"),
        ('[scoring]\nmethod = "fischer"', 2, 'did you mean "fisher"'),
        ("[scoring]\nq = 2", 2, "scoring.q must be"),
        ("[learning]\nsettle_days = -1", 2, "from 0 to"),
        ("[retention]\nmax_labels = 1e30", 2, "too large"),
        ("learning = 1", 1, "must be a table"),
        ('notify = "maybe"', 1, "true or false"),
        ('database = "C:\\temp\\new"', 1, "single quotes"),
        ('database = "C:\\Users\\me"', 1, "single quotes"),
        (ACCOUNT + "security = tls", 4, "text in quotes"),
        (ACCOUNT + "security = “tls”", 4, "straight quotes"),
        (ACCOUNT + 'host = "b"\n', 4, "already set"),
        ("[accounts.me@example.org]", 1, '[accounts."any name"]'),
        ('"\\u001b[2J" = 1', 1, "\\x1b[2J"),
    ],
)
def test_a_fault_is_named_with_its_line_and_remedy(read, text, line, words):
    with pytest.raises(ConfigError) as caught:
        read(text)
    assert f"config.toml, line {line}: " in str(caught.value)
    assert words in str(caught.value)
    assert caught.value.exit_code == 2


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ('password = "hunter2"', "mailsort login"),
        ('oauth.client_secret = "hunter2"', "keyring"),
        ("password = hunter2", "quotes"),
        ('pasword = "hunter2"', "mailsort login"),
        ('password_command = "echo hunter2"', "list"),
    ],
)
def test_a_secret_in_the_file_is_never_echoed(read, line, advice):
    with pytest.raises(ConfigError, match=advice) as caught:
        read(ACCOUNT + line)
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"#" * (MAX_BYTES + 1), "is over"), (b"\x81\xff\x00", "not text"), (b"a=" + b"[" * 9999, "too deep")],
    ids=["huge", "binary", "deep"],
)
def test_a_file_that_is_no_config_is_refused(read, content, words):
    with pytest.raises(ConfigError, match=words):
        read(content)


def test_only_a_named_file_has_to_exist(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    loaded = load_settings(None)
    assert (loaded.path, loaded.database) == (default_config_path(), default_database_path())
    assert loaded.path.is_relative_to(tmp_path) and not loaded.accounts
    with pytest.raises(ConfigError, match="no such config file"):
        load_settings(tmp_path / "absent.toml")
    with pytest.raises(ConfigError, match="cannot be read"):
        load_settings(tmp_path)


def test_paths_are_relative_to_the_file_or_to_home(read, tmp_path):
    loaded = read(f'database = "~/m.db"\n{ACCOUNT}ca_file = "ca.pem"')
    assert loaded.database == Path.home() / "m.db"
    assert loaded.accounts["home"].ca_file == tmp_path / "ca.pem"


@pytest.mark.parametrize(
    ("host", "security", "port"),
    [
        ("a.example", "tls", 993),
        ("a.example", "starttls", 143),
        ("::1", "none", 143),
        ("LocalHost", "none", 143),
    ],
)
def test_the_port_follows_the_security(read, host, security, port):
    text = f'[accounts.a]\nhost = "{host}"\nusername = "me"\nsecurity = "{security}"'
    assert read(text).accounts["a"].port == port


def test_senders_are_normalised_and_days_may_be_fractions(read):
    loaded = read(
        '[senders]\nallow = [" Ann@Example.ORG", "@Example.net", "*@b.example"]\n'
        "[learning]\nsettle_days = 0.5\ntune_days = 0"
    )
    assert loaded.senders == Senders(allow=("ann@example.org", "example.net", "b.example"))
    assert loaded.learning == Learning(settle_days=0.5)


KEYS = [
    "port",
    "security",
    "password_command",
    "oauth",
    "ca_file",
    "addresses",
    "poll_seconds",
    "oauth.tenant",
]
VALUES = ["1", "-1e400", "9" * 400, "true", '""', '"\\u0000"', "[]", "[[1]]", "{}", "[{a=1}]", "1979-05-27"]


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.sampled_from(KEYS), st.sampled_from(VALUES) | st.text(max_size=8))
def test_any_value_is_read_or_refused_in_one_line(key, value):
    try:
        assert (
            settings_from_text(f"{ACCOUNT}{key} = {value}", Path("c.toml")).accounts["home"].username == "me"
        )
    except ConfigError as error:
        assert str(error).startswith("c.toml, line ") and "\n" not in str(error)


OAUTH = 'oauth = {provider = "google", client_id = "a", token_file = "t"}\n'


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("[retention]\nmax_labels = 39", 2, r"max_labels \(39\).*twice min_labels \(20\)"),
        ("[learning]\nmin_labels = 5001", 2, "twice min_labels"),
        (ACCOUNT + 'file_into = ["Lists", "inbox"]', 4, "the Inbox"),
        (ACCOUNT + 'file_into = ["Trash"]', 4, "the Trash folder"),
        (ACCOUNT + 'file_into = [""]', 4, "names of folders"),
        (ACCOUNT + 'watch_folders = ["Unsure"]', 4, "the Unsure folder"),
        (ACCOUNT + 'spam_folder = "Müll"\nwatch_folders = ["Mu\u0308ll"]', 5, "the Spam folder"),
        (ACCOUNT + 'sent_folder = "Out"\nfile_into = ["Out"]', 5, "the Sent folder"),
        (ACCOUNT + 'ignored_folders = ["Notes"]\nfile_into = ["Notes"]', 5, "in ignored_folders"),
        (ACCOUNT + 'authserv_ids = ["mx.example.org; spf=pass"]', 4, "only the name"),
        (
            ACCOUNT + 'password_command = ["a"]\npassword_file = "b"',
            5,
            "cannot be used with password_command",
        ),
        (ACCOUNT + OAUTH + 'password_file = "b"', 5, "cannot be used with oauth"),
        (
            ACCOUNT + OAUTH + ACCOUNT.replace("home", "work").replace("org", "com") + OAUTH,
            1,
            "token_file that has another use",
        ),
        ('notify_command = [""]', 1, "must name a program"),
    ],
)
def test_settings_that_can_never_work_are_refused(read, text, line, words):
    with pytest.raises(ConfigError, match=f"line {line}: .*{words}"):
        read(text)


def test_settings_that_only_just_fit_are_taken(read):
    loaded = read(f'{ACCOUNT}file_into = ["Archive", "Archive"]\n[retention]\nmax_labels = 40')
    assert (loaded.retention.max_labels, loaded.accounts["home"].file_into) == (40, ("Archive",))
