"""Rescue's target, in the mailbox simulation."""

from pathlib import Path

import pytest

from mailsort.lab.corpus import Example
from mailsort.lab.simulation.habits import Habits
from mailsort.lab.simulation.weeks import simulate
from mailsort.settings.schema import Settings
from tests.support.corpora import corpus


@pytest.mark.sweep
@pytest.mark.parametrize("corrects", [1, 0.5], ids=["tidy", "untidy"])
def test_most_good_mail_comes_out_and_hardly_any_spam(corrects):
    mail = [Example(label, path.read_bytes()) for label, path in corpus("enron-text")[3000:3700]]
    habits = Habits(junks_ham=0.1, junks_spam=0.9, corrects=corrects, rescue=True)
    got = simulate(mail, habits, Settings(path=Path(), database=Path()))
    assert got.ham_rescued >= 0.8 * got.ham_junked_by_provider > 0
    assert got.spam_rescued <= 0.02 * got.spam_junked_by_provider
