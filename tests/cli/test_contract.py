"""The names, fields and exit codes that scripts rely on."""

import json
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest
from scipy.special import gammaincc

import mailsort
from mailsort.cli.main import mailsort as group
from tests.support import letters
from tests.support.dovecot import free_port
from tests.support.generated_mail import generate

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """mailsort with no config file and no account."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)

    def run(*arguments, exit_code=0, python=()):
        command = [sys.executable, *python, "-m", "mailsort", *arguments]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert done.returncode == exit_code, done.stderr
        done.json = lambda: [json.loads(line) for line in done.stdout.splitlines()]
        return done

    return run


@pytest.fixture
def trained(cli, tmp_path):
    (tmp_path / "ham").mkdir()
    for number in range(8):
        (tmp_path / "ham" / f"{number}.eml").write_bytes(letters.ham())
    write_mbox(tmp_path / "spam.mbox", [letters.spam() for _ in range(8)])
    (tmp_path / "new.eml").write_bytes(letters.letter(letters.SPAM_WORDS + letters.HAM_WORDS[:2]))
    assert cli("train", "--ham", "ham", "--spam", "spam.mbox").stdout.startswith("Labelled 8 ham and 8 spam")
    return cli


def write_mbox(path, mail):
    path.write_bytes(
        b"".join(b"From a@example.net Mon Jan  5 10:00:00 2026\r\n" + raw + b"\r\n" for raw in mail)
    )


def test_training_again_changes_nothing_and_the_log_shows_the_labels(trained, tmp_path):
    before = trained("explain", "new.eml", "--json").stdout
    (tmp_path / "index").write_text("ham ham/0.eml\nspam ham/0.eml\n")
    again = trained("train", "--ham", "ham", "--spam", "spam.mbox", "--index", "index", "--json")
    assert (
        again.json()[0].items()
        >= {"ham": 0, "spam": 0, "unchanged": 17, "conflicting": 1, "read": 18}.items()
    )
    assert trained("explain", "new.eml", "--json").stdout == before
    lines = trained("log", "--json").json()
    assert [line["id"] for line in lines] == list(range(16, 0, -1))
    assert {(line["verdict"], line["score"], line["message_id"][0]) for line in lines} == {(None, None, "<")}
    assert sorted(line["label"] for line in lines) == ["ham"] * 8 + ["spam"] * 8


def test_h_and_s_can_be_recomputed_from_explain_and_all_ways_in_agree(trained, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(Path.cwd()))
    Path("mailsort").mkdir()
    Path("mailsort/config.toml").write_text("[learning]\nstarter = false\n")  # the Python API never uses it
    [why], [line] = (
        trained("explain", "new.eml", "--json").json(),
        trained("classify", "new.eml", "--json").json(),
    )
    used = [token["probability"] for token in why["tokens"] if token["used"]]
    for name, esf, values in (("log_h", "ham_esf", used), ("log_s", "spam_esf", [1 - f for f in used])):
        y = why["parameters"][esf]
        expected = math.log(gammaincc(len(used) * y, -y * sum(map(math.log, values))))
        assert why[name] == pytest.approx(expected, abs=1e-9)
    words = ("path", "verdict", "reason", "score", "log_h", "log_s", "by_starter")
    assert line == {key: why[key] for key in (*words, "kind", "warnings", "route")}
    with mailsort.Classifier() as classifier:
        assert classifier.classify(Path("new.eml").read_bytes()).log_s == line["log_s"]


def test_many_messages_come_back_in_order_with_the_same_scores(trained, tmp_path):
    """So many are shared out among worker processes."""
    mail = [(letters.spam, letters.ham, letters.strange)[number % 3]() for number in range(1200)]
    write_mbox(tmp_path / "many", mail)
    write_mbox(tmp_path / "few", mail[:5])
    many, few = (trained("classify", name, "--json").json() for name in ("many", "few"))
    assert [line["path"] for line in many] == [f"many:{number}" for number in range(1, 1201)]
    assert [line["verdict"] for line in many] == ["spam", "ham", "unsure"] * 400
    assert [line["score"] for line in many[:5]] == [line["score"] for line in few]


def test_the_python_api_learns_and_unlearns(cli):
    with mailsort.Classifier() as classifier:
        raw = letters.spam()
        assert classifier.learn(letters.ham(), "ham")
        assert [classifier.learn(raw, "spam") for _ in range(2)] == [True, False]
        assert {clue.token: clue.spam for clue in classifier.explain(raw).clues}["jackpot"] > 0
        assert classifier.unlearn(raw)
        assert {clue.token: clue.spam for clue in classifier.explain(raw).clues}["jackpot"] == 0
        with pytest.raises(ValueError, match="junk"):
            classifier.learn(raw, "junk")


def test_mail_text_cannot_drive_the_terminal(cli, tmp_path):
    name = "\x1b[2Jred.eml"
    (tmp_path / name).write_bytes(letters.spam(subject="=?utf-8?q?=1B]0;x=07_[bold]hi_=C2=9B?="))
    cli("train", "--spam", name)
    shown = cli("log").stdout + cli("log", "--json").stdout + cli("classify", name).stdout
    assert "[bold]hi" in shown
    assert not set(shown) & set("\x1b\x07\x9b")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["classify", "missing.eml"], "missing.eml"),
        (["train", "--index", "missing"], "missing"),
        (["train"], "--ham"),
        (["explain", "99999999999999999999"], "99999999999999999999"),
        (["undo", "--since", "whenever"], "2h"),
        (["--config", "missing.toml", "status"], "missing.toml"),
        (["run", "--once"], "mailsort setup"),
        (["clasify"], "clasify"),
    ],
)
def test_bad_usage_gets_one_line_and_exit_2(cli, arguments, complaint):
    [line] = cli(*arguments, exit_code=2).stderr.splitlines()
    assert complaint in line


@pytest.mark.parametrize(
    ("account", "complaint"),
    [({"password_command": ["echo", "hunter2"]}, "refused the password"), ({"port": None}, "Cannot reach")],
)
def test_server_trouble_gets_one_line_and_exit_3(new_world, account, complaint):
    new_world.configure("accounts.home", **{key: value or free_port() for key, value in account.items()})
    [line] = new_world.cli("run", "--once", exit_code=3).stderr.splitlines()
    assert complaint in line
    assert "hunter2" not in line
    assert complaint in new_world.cli("status").stdout


@pytest.mark.parametrize("command", ["--help", "status"])
def test_quick_commands_load_neither_scipy_nor_textual(cli, command):
    imports = cli(command, python=["-X", "importtime"]).stderr
    assert "click" in imports
    assert "scipy" not in imports
    assert "textual" not in imports


@pytest.mark.parametrize("name", group.list_commands(click.Context(group)))
def test_every_command_and_flag_is_documented(name):
    command, manual = group.get_command(None, name), (DOCS / "reference/commands.md").read_text()
    assert f"mailsort {name}" in command.help
    row = next(line for line in manual.splitlines() if re.match(rf"\| `{name}\b", line))
    # `accounts add` is `setup` under another name.
    parts = [command, *(part for word, part in getattr(command, "commands", {}).items() if word != "add")]
    flags = {
        flag for part in parts for option in part.params for flag in option.opts if flag.startswith("--")
    }
    assert {flag for flag in flags if flag not in row} == set()


@pytest.mark.parametrize("arguments", [["status", "--json"], ["run", "--dry-run", "--backlog"]])
def test_a_closed_pipe_ends_it_quietly(world, monkeypatch, arguments):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    world.person.put(letters.spam())
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(world.command(*arguments), stdout=writer, stderr=subprocess.PIPE, timeout=60)
    os.close(writer)
    assert (done.returncode, b"BrokenPipe" in done.stderr) == (0, False)


@pytest.mark.parametrize("kinds", [("spam", "ham"), ("ham", "spam")])
def test_training_one_kind_and_then_the_other_gives_the_model_of_both_together(
    cli, tmp_path, monkeypatch, kinds
):
    for kind in kinds:
        write_mbox(tmp_path / kind, [raw for label, raw in generate(120, overlap=0.3) if label == kind][:40])
        cli("train", f"--{kind}", kind)
    in_turn = cli("classify", *kinds, "--json").stdout
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "together"))
    cli("train", "--ham", "ham", "--spam", "spam")
    assert cli("classify", *kinds, "--json").stdout == in_turn
