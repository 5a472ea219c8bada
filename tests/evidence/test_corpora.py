"""False lessons, with real mail."""

import random

import pytest

from mailsort.learning.vetting import vet_history
from mailsort.mail.files import read_mail
from mailsort.mail.parse import parse
from mailsort.terms import Label, Source
from tests.support.corpora import corpus

pytestmark = pytest.mark.sweep


@pytest.mark.parametrize("name", ["spamassassin", "enron-text", "list"])
def test_spam_that_is_kept_and_ham_that_is_junked_leave_the_catch_as_it_was(novice, name):
    listed = corpus(name)
    ham, spam = (
        (next(iter(read_mail(path))).raw for path in random.Random(1).sample(paths, 300))
        for paths in ([path for label, path in listed if label is kind] for kind in Label)
    )
    for _ in range(150):
        novice.teach([next(ham)], Label.HAM, Source.FIRST_RUN)
        novice.teach([next(spam)], Label.SPAM, Source.FIRST_RUN)
    vet_history(novice.filter)
    later = [parse(next(spam)) for _ in range(100)]

    def caught():
        return sum(novice.filter.judge.score(message).verdict == "spam" for message in later)

    before = caught()
    kept = novice.teach([next(spam) for _ in range(30)], Label.HAM, Source.SETTLED)
    junked = novice.teach([next(ham) for _ in range(30)], Label.SPAM, Source.FOUND_IN_SPAM)
    assert caught() >= before - 5
    for false_lessons in (kept, junked):
        assert sum(novice.label(id) is None for id in false_lessons) >= 24


def test_history_is_vetted_though_half_of_all_spam_was_kept(novice):
    chance, kept = random.Random(2), []
    for truth, path in corpus("enron-text")[:300]:
        junked = chance.random() < (0.4 if truth is Label.SPAM else 0.04)
        ids = novice.teach([path.read_bytes()], Label.SPAM if junked else Label.HAM, Source.FIRST_RUN)
        kept += ids if truth is Label.SPAM and not junked else []
    vet_history(novice.filter)
    assert sum(novice.label(id) is None for id in kept) >= 0.7 * len(kept) > 40
