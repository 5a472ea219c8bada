"""`evaluate --filing`, and filing's targets on the corpora."""

import json
import os
import random
from collections import Counter
from pathlib import Path

import pytest
from click.testing import CliRunner

from mailsort.cli.main import mailsort
from mailsort.errors import UsageError
from mailsort.lab.filing import filing_figures, folder_corpus, replay_filing
from mailsort.mail.parse import parse
from tests.support import letters
from tests.support.corpora import corpus
from tests.support.dovecot import require
from tests.support.filing_scenarios import minutes, post, receipt

LISTS = ("fork", "ilug", "rpm-zzzlist", "razor-users")


def evaluate(tmp_path, lines, *arguments):
    (tmp_path / "index").write_bytes(lines)
    (tmp_path / "config.toml").write_text('database = "mail.db"\n')
    words = ["--config", tmp_path / "config.toml", "evaluate", tmp_path / "index", "--filing", *arguments]
    return CliRunner().invoke(mailsort, list(map(str, words)), catch_exceptions=False)


def test_the_scores_file_has_the_truth_and_where_the_agent_would_have_put_it(tmp_path):
    mail = [
        pair
        for _ in range(10)
        for pair in (("Chöre", post()), ("INBOX", letters.ham()), ("bills", receipt()))
    ]
    for number, (_, raw) in enumerate(mail):
        (tmp_path / f"{number}.eml").write_bytes(raw)
    index = "".join(f"{folder} {number}.eml\r\n" for number, (folder, _) in enumerate(mail)).encode(
        "utf-8-sig"
    )
    figures = json.loads(evaluate(tmp_path, index, "--scores", tmp_path / "scores", "--json").stdout)
    lines = (tmp_path / "scores").read_text(encoding="utf-8").splitlines()
    assert lines[:3] == ["Chöre INBOX", "INBOX INBOX", "bills INBOX"]
    assert lines[-3:] == ["Chöre Chöre", "INBOX INBOX", "bills bills"]
    assert (figures["moved"], figures["wrong"]) == (sum(not line.endswith("INBOX") for line in lines), 0)
    assert "Chöre" in evaluate(tmp_path, index).stdout
    assert not (tmp_path / "mail.db").exists()


@pytest.mark.parametrize(("lines", "said"), [(b"", "lists no mail"), (b"Lists gone.eml", "no file")])
def test_a_bad_index_is_refused(tmp_path, lines, said):
    with pytest.raises(UsageError, match=said):
        evaluate(tmp_path, lines)


def test_labels_that_follow_no_rule_earn_next_to_nothing():
    chance = random.Random(1)
    results = replay_filing([(chance.choice(["a", "b", "INBOX"]), post()) for _ in range(200)])
    assert filing_figures(results).moved <= 10


@pytest.mark.parametrize(("make", "wrong"), [(minutes, 0), (post, 3)])
def test_mail_that_two_folders_share_stays_once_drags_have_been_overruled_three_times(make, wrong):
    results = replay_filing([(folder, make()) for folder in "abbaabab" * 6])
    assert (filing_figures(results).wrong, filing_figures(results[8:]).moved) == (wrong, 0)


def test_no_decision_looks_ahead():
    mail = [("Lists", post()) for _ in range(10)]
    assert replay_filing([*mail, *(("INBOX", post()) for _ in range(10))])[:10] == replay_filing(mail)


@pytest.mark.sweep
def test_a_persons_topic_folders():
    index = Path(os.environ.get("MAILSORT_CORPORA", "corpora"), "folders", "index")
    require(index.exists(), "The folders corpus")
    figures = filing_figures(replay_filing(folder_corpus(index)))
    print(figures)
    assert figures.precision >= 0.9
    assert figures.filed_share >= 0.15


@pytest.mark.sweep
def test_folders_of_a_kind():
    def ham(name):
        return [path.read_bytes() for label, path in corpus(name) if label == "ham"]

    folders = {"nvdimm": ham("list"), "newsletters": ham("newsletters"), "INBOX": []}
    for raw in ham("spamassassin"):
        name = parse(raw[:8000]).header("List-Id").rpartition("<")[2].partition(".")[0]
        folders.setdefault(name if name in LISTS else "INBOX", []).append(raw)
    folders["INBOX"] = folders["INBOX"][::4]
    order = [name for name, mail in folders.items() for _ in mail[: 500 if name == "INBOX" else 200]]
    random.Random(1).shuffle(order)
    seen, later = Counter(), []
    for result in replay_filing([(name, folders[name].pop(0)) for name in order]):
        seen[result.truth] += 1
        if seen[result.truth] > 100:
            later.append(result)
    figures = filing_figures(later)
    print(figures)
    assert all(folder.moved - folder.wrong >= 0.85 * folder.messages for folder in figures.folders)
    assert figures.wrong <= 0.01 * figures.moved
