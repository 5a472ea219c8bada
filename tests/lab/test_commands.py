import json

import pytest
from click.testing import CliRunner

from mailsort.cli.main import mailsort
from mailsort.errors import UsageError
from mailsort.lab.forwards import forward
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.settings.reading import load_settings
from mailsort.store.store import Store
from mailsort.terms import Source
from tests.support.generated_mail import generate, write_index

MAIL = generate(60, overlap=0.2)


@pytest.fixture
def config(tmp_path):
    path = tmp_path / "config.toml"
    path.write_text('database = "mail.db"\n')
    return path


@pytest.fixture
def index(tmp_path):
    return write_index(tmp_path / "corpus", MAIL)


@pytest.fixture
def run(config):
    def run(*arguments, charset="utf-8"):
        words = ["--config", str(config), *map(str, arguments)]
        result = CliRunner(charset, env={"COLUMNS": "80"}).invoke(mailsort, words, catch_exceptions=False)
        assert (result.exit_code, result.stderr) == (0, "")
        assert "--json" in words or max(map(len, result.stdout.splitlines())) <= 80
        return result.stdout

    return run


def test_evaluate_reports_what_its_scores_file_shows_and_makes_no_database(run, index, tmp_path):
    report = json.loads(run("evaluate", index, "--json", "--scores", tmp_path / "scores"))
    lines = [line.split() for line in (tmp_path / "scores").read_text().splitlines()]
    assert [truth for truth, _, _ in lines] == [label for label, _ in MAIL]
    assert report["unsure"] == sum(verdict == "unsure" for _, _, verdict in lines) > 0
    ham, spam = ([float(score) for truth, score, _ in lines if truth == kind] for kind in ("ham", "spam"))
    misordered = sum((h > s) + (h == s) / 2 for h in ham for s in spam)
    assert report["roca_percent"] == pytest.approx(100 * misordered / (len(ham) * len(spam)))
    assert max(spam) > 1
    assert not (tmp_path / "mail.db").exists()


def test_evaluate_replays_the_ledger_and_leaves_it_alone(run, index, config):
    settings = load_settings(config)
    with Store.open(settings.database) as store, store.transaction():
        for label, raw in MAIL:
            Filter(store, settings).teacher.learn(parse(raw), label, Source.TRAINED)
    before = settings.database.read_bytes()
    assert run("evaluate", "--method", "osb", "--json") == run("evaluate", index, "--method", "osb", "--json")
    assert settings.database.read_bytes() == before


def test_evaluate_uses_the_starter_only_if_asked(run, tmp_path):
    note = b"Subject: the draft\n\nI think the meeting went fine, but we probably need to discuss it again\n"
    index, scores = write_index(tmp_path / "corpus", [("ham", note), *MAIL[:4]]), tmp_path / "scores"
    for flags, verdict in (([], "unsure"), (["--starter"], "ham")):
        run("evaluate", index, *flags, "--json", "--scores", scores)
        assert scores.read_text().split()[2] == verdict


def test_each_way_of_replaying_gives_its_own_scores(run, index, tmp_path):
    ways = ["", "--feedback drags", "--feedback delayed --delay 5", "--feedback wrong --wrong-share 0.5"]
    ways += ["--shuffle", "--shuffle --seed 1", "--feedback none", "--feedback none --history 0.3"]
    scores = set()
    for way in ways:
        run(
            "evaluate",
            index,
            "--method",
            "spambayes",
            *way.split(),
            "--json",
            "--scores",
            tmp_path / "scores",
        )
        scores.add((tmp_path / "scores").read_text())
    assert len(scores) == len(ways)


@pytest.mark.parametrize(("charset", "dots"), [("utf-8", range(0x2801, 0x2900)), ("cp1252", [ord("*")])])
def test_evaluate_draws_both_curves_without_escapes(run, index, charset, dots):
    shown = run("evaluate", index, charset=charset)
    for plot in shown.split("ROC curve")[1].split("Learning curve"):
        assert sum(ord(character) in dots for character in plot) > 20
    assert "\x1b" not in shown


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("evaluate", "your ledger holds 0 ham"),
        ("evaluate INDEX --delay 5", "Add --feedback delayed"),
        ("evaluate INDEX --feedback wrong --wrong-share 3", "Write 3% as 0.03"),
        ("evaluate INDEX --history 0.5", "Add --feedback none"),
        ("evaluate INDEX --feedback none --history 60", "Write 60% as 0.6"),
        ("evaluate INDEX --feedback none --history 0.99", "the part after the history holds"),
        ("evaluate INDEX --scores INDEX", "would overwrite"),
        ("evaluate INDEX --scores INDEX/nowhere", "Cannot write"),
        ("tune INDEX", "Too little labelled mail"),
        ("tune --undo", "no tuning to undo"),
        ("tune --undo --apply", "alone"),
    ],
)
def test_bad_requests_get_advice(run, index, tmp_path, words, advice):
    with pytest.raises(UsageError, match=advice):
        run(*(word.replace("INDEX", str(index)) for word in words.split()))
    assert not (tmp_path / "mail.db").exists()


def test_compare_tests_each_method_against_the_first(run, index):
    first, second = map(json.loads, run("compare", index, "--method", "graham", "--json").splitlines())
    assert (first["method"], first["p_fewer_errors"], second["method"]) == ("fisher", None, "graham")
    assert second["cost"] == json.loads(run("evaluate", index, "--method", "graham", "--json"))["cost"]
    assert sum(second["fold_errors"]) > sum(first["fold_errors"])
    assert second["p_more_errors"] < second["p_fewer_errors"]
    assert "graham-burton" in run("compare", index, "--method", "graham-burton")


def test_tune_changes_the_config_only_when_told_to(run, config, tmp_path):
    index = write_index(tmp_path / "corpus", generate(200, overlap=0.2))
    config.write_text(text := config.read_text() + "[scoring]\nradius = 0.499\nstrength = 100\n")
    assert "Add --apply" in run("tune", index)
    assert config.read_text() == text
    report = json.loads(run("tune", index, "--apply", "--json"))
    assert report["applied"] and report["combinations"] > 600_000
    assert report["best"]["values"].items() <= vars(load_settings(config).scoring).items()
    run("tune", "--undo")
    assert config.read_text() == text


def test_robinsons_experiment_errs_only_on_mail_that_is_hard(run, tmp_path):
    easy, hard = (
        write_index(tmp_path / str(overlap), generate(100, overlap=overlap)) for overlap in (0, 0.5)
    )
    assert run("experiment", "robinson", easy).splitlines()[3].split() == [
        "1",
        "0",
        "0",
        "1",
        "102",
        "61",
        "0.000823",
    ]
    folds = json.loads(run("experiment", "robinson", hard, "--json"))["folds"]
    assert [20 < fold[kind]["errors"] < 60 for fold in folds for kind in ("with_esf", "without_esf")] == [
        True
    ] * 10


def test_louiss_experiment_misses_only_spam_that_is_hard(run, tmp_path):
    easy, hard = (
        write_index(tmp_path / str(overlap), generate(100, overlap=overlap)) for overlap in (0, 0.5)
    )
    assert ["0.10", "0.00", "0.00", "12.48", "12.32"] in map(
        str.split, run("experiment", "louis", easy).splitlines()
    )
    row = json.loads(run("experiment", "louis", hard, "--json"))["rows"][0]
    assert min(row["geometric_missed_percent"], row["fisher_missed_percent"]) > 50


def test_forwards_are_held_by_q_only_while_it_is_on(run, config, tmp_path):
    index = write_index(tmp_path / "corpus", generate(100))
    config.write_text(config.read_text() + "[scoring]\nq = 0.9\n")
    held = json.loads(run("experiment", "forwards", index, "--json"))["forwards"]
    assert held["held_by_q"] == held["messages"] > 0
    config.write_text(config.read_text().replace("0.9", "0"))
    assert "held by q 0 0.0%" in " ".join(run("experiment", "forwards", index).split())


def test_a_forward_has_the_hams_header_and_both_texts():
    ham = b"From: a@example.org\nContent-Type: text/html;\n charset=latin-1\nSubject: Look\n\n<p>caf\xe9</p>"
    spam = b"From: b@example.net\nSubject: Win\nContent-Transfer-Encoding: base64\n\nQnV5IG5vdw=="
    message = parse(forward(ham, spam))
    assert message.headers[:2] == (("From", "a@example.org"), ("Subject", "Look"))
    assert all(part in message.text for part in ("café", "From: b@example.net", "Subject: Win", "Buy now"))
