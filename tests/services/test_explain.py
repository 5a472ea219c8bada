import io
import json
import math
import re
from dataclasses import replace
from typing import get_args

import pytest
from rich.cells import cell_len
from rich.console import Console
from scipy.stats import chi2

from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.services.evidence import evidence_for_file, evidence_for_known
from mailsort.settings.scoring import MethodName, Scoring
from mailsort.terms import Label, Reason, Source
from mailsort.views.evidence import EvidenceView
from mailsort.views.marked_text import Marker
from mailsort.views.palette import Palette
from mailsort.views.reasons import RULES
from mailsort.views.wording import VERDICT_WORDS, from_log
from tests.support import letters
from tests.support.cabinet import HAMMY, SPAMMY, explained

HOSTILE = "[bold]x[/] \x1b[31m\x1b]0;title\x07 \u202egnp.exe"


def drawn(evidence, width=80):
    console = Console(width=width, color_system=None)
    with console.capture() as captured:
        console.print(EvidenceView(evidence, Palette(), numbers=True))
    return captured.get()


def test_h_and_s_can_be_recomputed_for_a_path(cabinet, run, tmp_path):
    cabinet.trained()
    raw = letters.letter([*letters.SPAM_WORDS, "picnic", "neverseen"])
    (path := tmp_path / "a.eml").write_bytes(raw)
    said = json.loads(run("explain", path, "--json").out)
    assert said["path"] == str(path)
    assert [t["token"] for t in said["tokens"]] == list(cabinet.filter.method.tokens(parse(raw)))
    assert list(said["totals"].values()) == list(cabinet.store.counts.totals())
    used = [t["probability"] for t in said["tokens"] if t["used"]]
    assert 0 < len(used) < len(said["tokens"])
    for name, esf, values in (("log_h", "ham_esf", used), ("log_s", "spam_esf", [1 - f for f in used])):
        factor = said["parameters"][esf]
        expected = chi2.logsf(-2 * factor * sum(map(math.log, values)), 2 * factor * len(values))
        assert said[name] == pytest.approx(expected, abs=1e-9)


def test_an_id_gives_the_decision_as_it_was_made(cabinet, run):
    id = cabinet.trained().decided(dict.fromkeys(letters.HAM_WORDS, 0.99))
    done = run("explain", id, "--json")
    said = json.loads(done.out)
    assert (said["id"], said["verdict"], said["scored_now"], done.err) == (id, "spam", False, "")
    assert said["totals"] == {"spam": 120, "ham": 180}
    assert said["tokens"][0] == {"token": "agenda", "spam": 50, "ham": 1, "probability": 0.99, "used": True}
    assert re.search(r"I then .* spam *\nI now .* ham", run("explain", id, "--numbers").out)


def test_an_id_with_no_decision_is_scored_now_and_says_so(cabinet, run):
    id = cabinet.trained().taught(letters.spam(), Label.SPAM)
    done = run("explain", id, "--json")
    assert json.loads(done.out).items() >= {"verdict": "spam", "scored_now": True}.items()
    assert "scored now" in done.err


def test_what_cannot_be_explained_gets_one_clear_line(cabinet, run, tmp_path):
    forgotten = cabinet.decided(SPAMMY)
    cabinet.filter.teacher.forget(forgotten)
    (tmp_path / "two").write_bytes(
        (b"From a@example.org Mon Jan  1 00:00:00 2024\n" + letters.ham() + b"\n") * 2
    )
    (tmp_path / "none").mkdir()
    for target, phrase in (
        (tmp_path / "two", "several messages"),
        (tmp_path / "none", "no message"),
        (tmp_path / "missing.eml", "Cannot read"),
        (10**25, "No message has the id"),
        (forgotten, "Neither a decision nor the text"),
    ):
        done = run("explain", target, exit_code=2)
        assert phrase in done.err and done.err.count("\n") == 1 and not done.out


def test_a_message_can_come_from_standard_input(cabinet, run, monkeypatch):
    cabinet.trained()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(letters.spam())))
    assert json.loads(run("explain", "-", "--json").out).items() >= {"path": "-", "verdict": "spam"}.items()
    assert "empty" in run("explain", "-", exit_code=2).err


def test_the_tui_needs_a_terminal(cabinet, run):
    assert "needs a terminal" in run("tui", exit_code=2).err


def test_mail_cannot_drive_the_terminal(cabinet, run):
    id = cabinet.decided(SPAMMY | {HOSTILE: 0.999}, subject=HOSTILE, sender=HOSTILE, body=HOSTILE)
    printed = run("explain", id).out
    assert not re.search("[\x00-\x09\x0b-\x1f\u202e]", printed)
    assert "Subject: [bold]x[/] " in printed


def test_it_is_in_colour_on_a_terminal(cabinet, run, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert run("explain", cabinet.decided(SPAMMY)).out.startswith("\x1b[1;31mMoved to Spam:")


@pytest.mark.parametrize("width", [20, 60, 80, 200])
def test_all_the_evidence_is_there_at_any_width(cabinet, width):
    id = cabinet.decided(SPAMMY | HAMMY, subject="漢字 " * 40)
    cabinet.filter.teacher.relabel(id, Label.HAM, Source.DRAGGED)
    printed = drawn(evidence_for_known(cabinet.filter, id), width)
    assert max(map(cell_len, printed.splitlines())) <= width
    words = " ".join(printed.split())
    assert words.startswith("Moved to Unsure: signs of both spam and good mail in its words.")
    assert "H and S are both below q." in words
    if width >= 60:
        for phrase in (
            "q 0.001",
            "0.990",
            "0.010",
            "Without 1 clue it would be",
            "learned as good [dragged]",
        ):
            assert phrase in words


@pytest.mark.parametrize("method", get_args(MethodName))
def test_every_method_can_be_explained(cabinet, method):
    filter = Filter(cabinet.trained().store, replace(cabinet.settings, scoring=Scoring(method=method)))
    evidence = evidence_for_file(filter, letters.spam())
    printed, judgement = drawn(evidence), evidence.explanation.judgement
    assert printed.startswith(f"{VERDICT_WORDS[judgement.verdict]}: ") and f"by {method} " in printed
    assert ("\nH  " in printed) == (judgement.log_h is not None)


def test_every_reason_of_the_arithmetic_has_a_sentence_of_its_own():
    reasons = ["ham-cutoff", "spam-cutoff", "between-cutoffs", "both-below-q", "no-evidence"]
    assert len({RULES[Reason(reason)] for reason in reasons}) == len(reasons)


def test_plain_words_come_first_and_the_exact_numbers_are_one_flag_away(cabinet, run):
    id = cabinet.decided(SPAMMY | {"agenda": 0.3}, sender="new@example.com")
    plain, numbers = run("explain", id).out, run("explain", id, "--numbers").out
    assert plain.startswith("Moved to Spam: a new sender, and words more usual in your spam, despite")
    assert "esf" not in plain and "0.990" not in plain and "--numbers" in plain
    said = json.loads(run("explain", id, "--json").out)
    assert float(re.search(r"ln\(S\)=([-.\de]+)", numbers)[1]) == pytest.approx(said["log_s"], rel=1e-9)
    assert "ham_esf=1" in numbers and "q=0.001" in numbers


def test_the_starter_s_clues_are_marked(cabinet, run):
    explanation = replace(explained(SPAMMY), starter={"pills": (40, 0)})
    id = cabinet.decided(SPAMMY, explanation=explanation)
    printed = run("explain", id).out
    assert re.findall(r"(\w+)” *°━", printed) == ["pills"] and "the starter" in printed
    assert json.loads(run("explain", id, "--json").out)["starter"] == {"pills": {"spam": 40, "ham": 0}}


def test_words_take_the_colour_of_their_token_or_else_their_pair():
    palette, clues = Palette(), explained({"free": 0.99, "free lunch": 0.2, "subject:today": 0.99}).clues
    marked = Marker(clues, palette).mark("A FREE lunch today", [""])
    assert [(marked.plain[s.start : s.end], s.style) for s in marked.spans] == [
        ("FREE", palette.word(0.99)),
        ("lunch", palette.word(0.2)),
    ]


@pytest.mark.parametrize(
    ("log_value", "shown"),
    [(0, "1.000"), (math.log(2.5e-7), "2.5e-7"), (math.log(9.99e-5), "1.0e-4"), (-5000, "3.4e-2172")],
)
def test_h_and_s_are_shown_however_small(log_value, shown):
    assert from_log(log_value) == shown
