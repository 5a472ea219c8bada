"""The first run's history, and the labels of format 1."""

import gzip
import random
from dataclasses import replace
from pathlib import Path

import pytest

from mailsort.learning.filter import Filter
from mailsort.learning.order import mixed
from mailsort.learning.vetting import vet_history
from mailsort.mail.parse import parse
from mailsort.settings.schema import Learning
from mailsort.store.store import Store
from mailsort.terms import Label, Source
from tests.scoring.test_starter import SCAM
from tests.support import letters

HAM, SPAM = Label.HAM, Label.SPAM


def varied(kind, count, extra=(), sender=None):
    """Letters of one kind, each with other words and from another sender."""
    chance = random.Random(f"{kind}{count}")
    words = [f"{kind}{a}{b}" for a in "abcdefgh" for b in "abcdefgh"]
    return [
        letters.letter([*chance.sample(words, 15), *extra], sender or f"a@{kind}{count}-{n}.example")
        for n in range(count)
    ]


def first_run(learner, inbox, junk):
    queue = mixed([(raw, HAM) for raw in inbox], [(raw, SPAM) for raw in junk])
    return {raw: learner.teach([raw], label, Source.FIRST_RUN)[0] for raw, label in queue}


def test_old_spam_in_the_inbox_and_good_mail_in_spam_become_questions(novice):
    old_spam, lost = varied("spam", 30), varied("ham", 3)
    ids = first_run(novice, varied("ham", 100) + old_spam, varied("spam", 60) + lost)
    assert vet_history(novice.filter) == 33
    assert novice.questions() == {ids[raw]: "sure-spam" for raw in old_spam} | {
        ids[raw]: "sure-ham" for raw in lost
    }
    assert novice.store.ledger.sizes() == (60, 100)
    assert {novice.filter.judge.score(parse(raw)).verdict for raw in varied("spam", 10)} == {"spam"}
    assert vet_history(novice.filter) == 0


def offers(count, good_words):
    """Mail with 15 words of spam, and a few of good mail."""
    return varied("spam", count, [f"ham{'ab'[n % 2]}{'abcdefgh'[n // 2]}" for n in range(good_words)])


def test_a_tidy_inbox_keeps_the_good_mail_that_is_most_like_spam(novice):
    first_run(novice, varied("ham", 100) + offers(4, good_words=4), varied("spam", 60))
    assert vet_history(novice.filter) == 0


def test_an_untidy_inbox_loses_that_too_but_not_what_is_only_halfway_to_spam(novice):
    old_spam, near, halfway = varied("spam", 20), offers(4, good_words=4), offers(3, good_words=14)
    ids = first_run(novice, varied("ham", 100) + old_spam + near + halfway, varied("spam", 60))
    vet_history(novice.filter)
    assert set(novice.questions()) == {ids[raw] for raw in old_spam + near}


def test_a_newsletter_whose_other_issues_were_kept_stays_ham(novice):
    issues, old_spam = varied("spam", 4, sender="news@shop.example"), varied("spam", 20)
    ids = first_run(novice, varied("ham", 100) + issues + old_spam, varied("spam", 60))
    vet_history(novice.filter)
    assert set(novice.questions()) == {ids[raw] for raw in old_spam}


def test_a_spam_folder_with_only_good_mail_casts_no_doubt_on_the_inbox(novice):
    first_run(novice, varied("ham", 100), varied("ham", 20, ["hamaa"]))
    assert vet_history(novice.filter) == 0


def test_with_an_empty_spam_folder_the_starter_finds_the_old_spam(novice):
    novice.filter = Filter(novice.store, replace(novice.filter.settings, learning=Learning()))
    old_spam = letters.letter(SCAM.split(), "claims@lottery.example")
    ids = first_run(novice, [*(letters.ham() for _ in range(10)), old_spam], [])
    vet_history(novice.filter)
    assert novice.questions() == {ids[old_spam]: "sure-spam"}


def test_too_little_history_is_taken_as_it_is(novice):
    first_run(novice, [letters.ham(), letters.ham(), letters.spam()], [letters.spam(), letters.spam()])
    assert vet_history(novice.filter) == 0
    assert novice.store.ledger.sizes() == (2, 3)


def test_vetting_resumes_where_it_was_stopped(novice, monkeypatch):
    first_run(novice, varied("ham", 40) + varied("spam", 4), varied("spam", 40))
    withdraw, done = novice.filter.teacher.withdraw, []

    def stop_at_the_third(*arguments):
        done.append(withdraw(*arguments))
        if len(done) == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(novice.filter.teacher, "withdraw", stop_at_the_third)
    with pytest.raises(KeyboardInterrupt):
        vet_history(novice.filter)
    assert novice.store.ledger.sizes() != (40, 40)
    vet_history(novice.filter)
    assert (novice.store.ledger.sizes(), len(novice.questions())) == ((40, 40), 4)


def test_doubtful_labels_of_format_1_are_asked_about_once_and_stay(novice):
    for raws, label in ((varied("ham", 40), HAM), (varied("spam", 40), SPAM)):
        novice.teach(raws, label)
    false = [novice.keep(raw) for raw in varied("spam", 2)]
    for id, source in zip(false, (Source.SETTLED, Source.DRAGGED), strict=True):
        novice.filter.teacher.relabel(id, HAM, source)
        novice.store._sql.run("INSERT INTO unvetted (message) VALUES (?)", id)
    novice.wait(1)
    assert (vet_history(novice.filter), vet_history(novice.filter)) == (2, 0)
    assert novice.questions() == dict.fromkeys(false, "sure-spam")
    assert [novice.label(id) for id in false] == [HAM, HAM]


def test_an_upgrade_has_its_labels_vetted(novice):
    settings = novice.filter.settings
    novice.wait(10_000)  # until after the sample was made
    sample = Path(__file__).parents[1] / "promises/format_1/mailsort.db.gz"
    settings.database.write_bytes(gzip.decompress(sample.read_bytes()))
    with Store.open(settings.database) as store:
        before, due = store.ledger.sizes(), store.unvetted.ready()
        assert due
        assert set(due.values()) == {None}
        assert vet_history(Filter(store, settings)) == len(store.questions.open())
        assert (store.ledger.sizes(), store.unvetted.ready()) == (before, {})
