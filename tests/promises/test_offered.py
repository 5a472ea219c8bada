"""All that a release offered to programs is still there. Each release_*.toml lists what that release added.

These tests pass on the last release too, so they use nothing that came later.
"""

import json
import tomllib
from functools import reduce
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import mailsort
from mailsort.cli.main import mailsort as group
from mailsort.settings.reading import load_settings
from tests.promises.left_behind import FORMAT_2
from tests.support import letters
from tests.support.cabinet import Cabinet
from tests.support.dovecot import free_port
from tests.support.generated_mail import generate, write_index

HERE = Path(__file__).parent
KINDS = {bool: "boolean", int: "number", float: "number", str: "string"}
LAB = {
    "evaluate": [],
    "evaluate --filing": [],
    "compare": ["--method", "graham"],
    "tune": [],
    "simulate": ["--history", 40, "--messages", 40, "--corrects", 1, "--rescue"],
    "experiment forwards": [],
    "experiment louis": [],
    "experiment robinson": [],
}


def joined(earlier, later):
    if isinstance(later, list):
        return (earlier or []) + later
    earlier = earlier or {}
    return earlier | {key: joined(earlier.get(key), value) for key, value in later.items()}


OFFERED = reduce(joined, (tomllib.loads(file.read_text()) for file in sorted(HERE.glob("release_*.toml"))))


def fields(value, path=""):
    """Such as "accounts[].name: string". A null, which says nothing of the kind, gives the path alone."""
    if isinstance(value, dict):
        return {f for key, part in value.items() for f in fields(part, f"{path}.{key}".lstrip("."))} | {path}
    if isinstance(value, list):
        return {field for part in value for field in fields(part, f"{path}[]")} | {path}
    return {path} if value is None else {path, f"{path}: {KINDS[type(value)]}"}


def missing_fields(name, config, *arguments):
    done = CliRunner().invoke(group, ["--config", str(config), *map(str, arguments), "--json"])
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert lines, (name, done.stderr, done.exception)
    return set(OFFERED["json"][name]) - {field for line in lines for field in fields(line)}


def command_named(words):
    command = group
    for word in words:
        command = command.get_command(click.Context(command), word)
        assert command, f"{word} is gone"
    return command


@pytest.fixture
def config(tmp_path):
    (tmp_path / "config.toml").write_text('database = "mailsort.db"\n')
    return tmp_path / "config.toml"


@pytest.mark.parametrize("name", OFFERED["commands"])
def test_each_command_takes_what_it_took(name):
    command = command_named(name.split()[1:])
    options = [parameter for parameter in command.params if isinstance(parameter, click.Option)]
    takes = {
        flag + ("" if option.is_flag else " VALUE") + ("..." if option.multiple else "")
        for option in options
        for flag in option.opts + option.secondary_opts
    }
    arguments = [parameter for parameter in command.params if isinstance(parameter, click.Argument)]
    offered = set(OFFERED["commands"][name])
    assert {flag for flag in offered if flag.startswith("-")} - takes == set()
    assert not any(option.required for option in options)
    assert len(arguments) >= len(offered & {"ARGUMENT", "[ARGUMENT]", "ARGUMENT..."})
    assert sum(argument.required for argument in arguments) <= len(offered & {"ARGUMENT", "ARGUMENT..."})
    assert "ARGUMENT..." not in offered or arguments[0].nargs == -1


@pytest.mark.parametrize("name", OFFERED["choices"])
def test_each_choice_is_still_accepted(name):
    *words, parameter_name = name.split()
    [parameter] = [p for p in command_named(words).params if parameter_name in p.opts]
    for choice in OFFERED["choices"][name]:
        assert parameter.type.convert(choice, parameter, None) == choice


@pytest.mark.parametrize("every_key", sorted(HERE.glob("config_*.toml")), ids=lambda file: file.stem)
def test_each_config_key_is_read(tmp_path, every_key):
    (tmp_path / "config.toml").write_bytes(every_key.read_bytes())
    (tmp_path / "server.pem").touch()

    def compare(written, read):
        for key, value in written.items():
            got = read[key] if isinstance(read, dict) else getattr(read, key)
            if isinstance(value, dict):
                compare(value, got)
            elif isinstance(got, Path):
                assert got == tmp_path / value
            else:
                assert (key, list(got) if isinstance(value, list) else got) == (key, value)

    compare(tomllib.loads(every_key.read_text(encoding="utf-8")), load_settings(tmp_path / "config.toml"))


def test_each_environment_variable_is_read(config, tmp_path, monkeypatch):
    pem, password, database = (tmp_path / name for name in ("server.pem", "password", "other.db"))
    pem.touch()
    account = {"host": "imap.example.org", "port": 1143, "security": "starttls", "username": "me"}
    account |= {"password_file": password, "ca_file": pem}
    variables = account | {"account": "box", "database": database, "notify_command": "mail -s mailsort"}
    for key, value in variables.items():
        monkeypatch.setenv(f"MAILSORT_{key.upper()}", str(value))
    settings = load_settings(config)
    assert {key: getattr(settings.accounts["box"], key) for key in account} == account
    assert (settings.database, settings.notify_command) == (database, ("mail", "-s", "mailsort"))


def test_the_json_fields_of_the_everyday_commands(world, tmp_path):
    spam = world.sorted(letters.spam())
    (file := tmp_path / "new.eml").write_bytes(letters.spam())
    server = world.server
    calls = {
        "classify": ["classify", file],
        "explain PATH": ["explain", file],
        "explain ID": ["explain", world.known(spam).id],
        "log": ["log"],
        "status": ["status"],
        "undo": ["undo"],
        "train": ["train", "--spam", file],
        "check": ["check"],
        "doctor": ["doctor"],
        "service status": ["service", "status"],
        "setup": [
            *("setup", world.user, "--no-input", "--no-service", "--account", "home", "--host", server.host),
            *("--port", server.port, "--security", "none", "--password-command", f"echo {server.password}"),
        ],
    }
    missing = {name: missing_fields(name, world.config, *call) for name, call in calls.items()}
    assert missing == {name: set() for name in calls}


def test_the_json_fields_after_rescue_filing_and_questions(tmp_path):
    with FORMAT_2.world(tmp_path) as world:
        world.cycle()  # the report's unread bulk mail comes from the survey, which an upgraded agent makes
        calls = {
            "explain FILED": ["explain", world.known(FORMAT_2.mail["filed"]).id],
            "report": ["report"],
            "report BEFORE": ["report", "--since", "30m"],
            "health": ["health"],
            "senders list": ["senders", "list"],
            "accounts list": ["accounts", "list"],
            "undo --lessons": ["undo", "--lessons", "--since", "1d"],
        }
        missing = {name: missing_fields(name, world.config, *call) for name, call in calls.items()}
    assert missing == {name: set() for name in calls}


def test_the_json_fields_of_an_alarm(tmp_path):
    with Cabinet(tmp_path) as cabinet:
        cabinet.alarmed()
    assert missing_fields("status ALARMED", cabinet.config, "status") == set()


@pytest.mark.sweep
@pytest.mark.parametrize("name", LAB)
def test_the_json_fields_of_the_lab(config, tmp_path, name):
    index = write_index(tmp_path / "mail", generate(400, overlap=0.4))
    assert missing_fields(name, config, *name.split(), index, *LAB[name]) == set()


def test_evaluate_writes_truth_score_and_verdict(config, tmp_path):
    mail = generate(20)
    arguments = ["evaluate", write_index(tmp_path / "mail", mail), "--scores", tmp_path / "scores", "--json"]
    assert CliRunner().invoke(group, ["--config", str(config), *map(str, arguments)]).exit_code == 0
    lines = [line.split() for line in (tmp_path / "scores").read_text().splitlines()]
    assert [truth for truth, _, _ in lines] == [label for label, _ in mail]
    assert (float(lines[0][1]), lines[0][2]) == (0, "unsure")  # it starts from nothing


def test_the_exit_codes(new_world):
    new_world.cli("pause", exit_code=0)
    new_world.cli("health", exit_code=1)
    new_world.cli("classify", "missing.eml", exit_code=2)
    new_world.configure("accounts.home", port=free_port())
    new_world.cli("run", "--once", exit_code=3)
    new_world.database.write_bytes(b"\xff" * 9000)
    new_world.cli("check", exit_code=1)


def test_ctrl_c_gives_130(monkeypatch, config):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("mailsort.store.store.Store.open", interrupt)
    monkeypatch.setattr("sys.argv", ["mailsort", "--config", str(config), "pause"])
    for name in ("freeze", "set_threshold"):
        monkeypatch.setattr(f"gc.{name}", lambda *_: None)
    with pytest.raises(SystemExit, match="130"):
        mailsort.cli.main.main()


def test_the_python_names():
    assert set(OFFERED["python"]["names"]) <= set(mailsort.__all__)
    for name, values in OFFERED["python"]["enums"].items():
        enum = getattr(mailsort, name)
        assert [enum[value.upper().replace("-", "_")] for value in values] == values


def test_the_classifier(config, tmp_path):
    ham, spam = letters.ham(), letters.spam()
    with mailsort.Classifier(config=str(config)) as classifier:
        judgement = classifier.classify(message=spam)
        assert (judgement.verdict, judgement.reason, judgement.score) == ("unsure", "no-evidence", 0.5)
        assert classifier.learn(message=ham, label="ham") is True
        assert [classifier.learn(spam, mailsort.Label.SPAM) for _ in range(2)] == [True, False]
        judgement, explanation = classifier.classify(spam), classifier.explain(message=spam)
        assert (judgement.verdict, explanation.judgement) == (mailsort.Verdict.SPAM, judgement)
        for name, value in {"judgement": judgement, "explanation": explanation}.items():
            assert [part for part in OFFERED["python"][name] if not hasattr(value, part)] == []
        token, spam_count, ham_count, probability, used = clue = explanation.clues[0]
        assert (clue.token, clue.spam, clue.ham) == (token, spam_count, ham_count)
        assert (clue.probability, clue.used, len(explanation.totals)) == (probability, used, 2)
        assert [classifier.unlearn(message=spam) for _ in range(2)] == [True, False]
    mailsort.Classifier(config).close()
    with pytest.raises(mailsort.MailsortError):
        mailsort.Classifier(tmp_path / "missing.toml")
