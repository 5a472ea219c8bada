"""The figures in docs/figures/accuracy.md must not get worse. Lower one here and there together."""

import os
from functools import cache
from pathlib import Path

import pytest

from mailsort.lab import forwards
from mailsort.lab.corpus import from_index, shuffled
from mailsort.lab.measures import ranking
from mailsort.learning.cost import sorting
from mailsort.routing.replay import FULL, Feedback, replay
from mailsort.settings.scoring import Scoring

pytestmark = pytest.mark.sweep

FEEDBACK = {
    "full": FULL,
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


@pytest.mark.parametrize(
    ("name", "method", "feedback", "roca_percent", "cost"),
    [
        ("spamassassin", "fisher", "full", 0.0366, 114.8),
        ("spamassassin", "osb-unique", "full", 0.2133, 191.4),
        ("spamassassin", "osbf", "full", 0.1551, 187.4),
        ("enron-text", "fisher", "full", 0.1046, 116.2),
        ("list", "fisher", "full", 0.0134, 18.2),
        ("spamassassin", "fisher", "drags", 0.0863, 169.2),
        ("spamassassin", "fisher", "wrong", 0.0798, 175.6),
        ("enron-text", "fisher", "wrong", 0.11, 137.6),
        ("list", "fisher", "wrong", 0.0242, 21.8),
        ("list", "fisher", "delayed", 0.148, 54.4),
    ],
)
def test_accuracy_holds(name, method, feedback, roca_percent, cost):
    outcomes = replay(corpus(name), Scoring(method=method), FEEDBACK[feedback])
    assert ranking(outcomes).roca_percent <= roca_percent * SLACK
    assert sorting(outcomes).cost <= cost * SLACK


def test_forwarded_spam_stays_out_of_spam_and_the_q_test_is_alive():
    result = forwards.run(shuffled(corpus("spamassassin"), seed=0), Scoring())
    assert result.forwards.messages == 374
    assert result.forwards.to_spam == 0
    assert result.forwards.held_by_q > 0
    assert result.ordinary.cost <= 76.8 * SLACK
