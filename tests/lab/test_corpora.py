"""The figures in docs/figures/accuracy.md must not get worse. Lower one here and there together."""

import os
from functools import cache
from pathlib import Path

import pytest

from mailsort.lab import forwards
from mailsort.lab.corpus import from_index, shuffled
from mailsort.lab.measures import ranking
from mailsort.lab.starter.build import SOURCES, read_sources
from mailsort.lab.starter.measure import measure
from mailsort.learning.cost import sorting
from mailsort.mail.parse import parse
from mailsort.routing.replay import FULL, Feedback, replay
from mailsort.settings.scoring import Scoring

pytestmark = pytest.mark.sweep

FEEDBACK = {
    "full": FULL,
    "none": Feedback(history=0.6, corrections=False, quiet_labels=False),
    "drags": Feedback(quiet_labels=False),
    "wrong": Feedback(wrong_share=0.03),
    "delayed": Feedback(delay=100),
}
# A replay is repeatable, but another release of Python or of a parser may read a few messages differently.
SLACK = 1.02


@cache
def corpus(name):
    folder = os.environ.get("MAILSORT_CORPORA")
    if not folder:
        missing = pytest.fail if os.environ.get("CI") else pytest.skip
        missing(f"MAILSORT_CORPORA must name a folder that holds {name}/index")
    return from_index(Path(folder, name, "index"))


def assert_holds(outcomes, roca_percent, cost):
    assert ranking(outcomes).roca_percent <= roca_percent * SLACK
    assert sorting(outcomes).cost <= cost * SLACK


@pytest.mark.parametrize(
    ("name", "feedback", "roca_percent", "cost"),
    [
        ("today", "none", 0.974, 11.6),
        ("list", "none", 0.0001, 4.0),
        ("enron-text", "none", 0.0229, 26.4),
        ("spamassassin", "none", 0.9471, 77.8),
        ("today", "full", 3.0276, 33.0),
        ("spamassassin", "full", 0.0404, 125.0),
        ("enron-text", "full", 0.1028, 129.0),
        ("list", "full", 0.0133, 19.0),
    ],
)
def test_sorting_as_the_agent_does(name, feedback, roca_percent, cost):
    assert_holds(replay(corpus(name), Scoring(), FEEDBACK[feedback]), roca_percent, cost)


@pytest.mark.parametrize(
    ("name", "method", "feedback", "roca_percent", "cost"),
    [
        ("spamassassin", "osb-unique", "full", 0.2133, 191.4),
        ("spamassassin", "osbf", "full", 0.1551, 187.4),
        ("spamassassin", "fisher", "drags", 0.0847, 134.4),
        ("spamassassin", "fisher", "wrong", 0.0831, 175.4),
        ("enron-text", "fisher", "wrong", 0.1209, 133.0),
        ("list", "fisher", "wrong", 0.0241, 21.0),
        ("list", "fisher", "delayed", 0.1481, 54.4),
    ],
)
def test_the_words_alone(name, method, feedback, roca_percent, cost):
    outcomes = replay(corpus(name), Scoring(method=method), FEEDBACK[feedback], words_only=True)
    assert_holds(outcomes, roca_percent, cost)


def test_new_accounts_with_the_starter():
    documented = {
        ("recent", 0): (1, 0, 0),
        ("recent", 20): (5, 41, 0),
        ("list", 0): (0, 1, 0),
        ("list", 20): (0, 69, 0),
        ("spamassassin", 0): (13, 1, 4),
        ("spamassassin", 20): (10, 28, 0),
        ("enron", 0): (6, 0, 8),
        ("enron", 20): (5, 11, 2),
    }
    names = [name for source in SOURCES.values() for name in source]
    mail = {name: [(label, parse(raw)) for label, raw in corpus(name)] for name in names}
    rows = list(measure(mail, read_sources(mail)))
    assert [row[:2] for row in rows] == list(documented)
    for row, (in_inbox, in_spam, unsure) in zip(rows, documented.values(), strict=True):
        # The slack is the rounding and one message.
        assert max(row.spam_in_inbox - in_inbox, in_spam - row.spam_in_spam, row.ham_unsure - unsure) <= 1.2
        assert row.ham_in_spam == 0


def test_forwarded_spam_stays_out_of_spam_and_the_q_test_is_alive():
    result = forwards.run(shuffled(corpus("spamassassin"), seed=0), Scoring())
    assert result.forwards.messages == 374
    assert result.forwards.to_spam == 0
    assert result.forwards.held_by_q > 0
    assert result.ordinary.cost <= 76.6 * SLACK
