"""The first run's history, and the labels of format 1."""

import gzip
import random
from pathlib import Path

import pytest

from mailsort.learning.filter import Filter
from mailsort.learning.order import mixed
from mailsort.learning.vetting import vet_history
from mailsort.mail.parse import parse
from mailsort.store.store import Store
from mailsort.terms import Label, Source
from tests.support import letters

HAM, SPAM = Label.HAM, Label.SPAM
CAMPAIGN = [f"campaign{letter}" for letter in "abcdefghijklmnopqrst"]


def varied(kind, count, extra=(), sender=None):
    """Letters of one kind that are no near copies of each other, unless `extra` makes them so."""
    chance = random.Random(f"{kind}{count}")
    words = [f"{kind}{a}{b}" for a in "abcdefgh" for b in "abcdefgh"]
    return [
        letters.letter([*chance.sample(words, 15), *extra], sender or f"{kind}{count}-{n}@example.net")
        for n in range(count)
    ]


def first_run(learner, inbox, junk):
    queue = mixed([(raw, HAM) for raw in inbox], [(raw, SPAM) for raw in junk])
    return {raw: learner.teach([raw], label, Source.FIRST_RUN)[0] for raw, label in queue}


@pytest.mark.parametrize("extra", [(), CAMPAIGN], ids=["varied", "one campaign"])
def test_old_spam_in_the_inbox_and_good_mail_in_spam_become_questions(novice, extra):
    old_spam, lost = varied("spam", 30, extra), varied("ham", 3)
    ids = first_run(novice, varied("ham", 100) + old_spam, varied("spam", 60) + lost)
    assert vet_history(novice.filter) == 33
    assert novice.questions() == {ids[raw]: "sure-spam" for raw in old_spam} | {
        ids[raw]: "sure-ham" for raw in lost
    }
    assert novice.store.ledger.sizes() == (60, 100)
    assert {novice.filter.judge.score(parse(raw)).verdict for raw in varied("spam", 10, extra)} == {"spam"}
    assert vet_history(novice.filter) == 0


def test_a_newsletter_that_was_kept_for_weeks_stays_ham(novice):
    issues = varied("spam", 4, CAMPAIGN, "news@shop.example")
    issues = [
        b"Date: %d Mar 2026 09:00:00 +0000\r\n" % (7 * week + 1) + raw for week, raw in enumerate(issues)
    ]
    first_run(novice, varied("ham", 40) + issues, varied("spam", 40))
    assert vet_history(novice.filter) == 0


def test_a_thread_on_a_list_that_spam_also_uses_stays_ham(novice):
    thread = varied("talk", 8, CAMPAIGN)
    thread[2:] = [b"In-Reply-To: <first@example.net>\r\n" + raw for raw in thread[2:]]
    first_run(novice, varied("ham", 40) + thread, varied("spam", 40) + varied("spam", 3, CAMPAIGN))
    assert vet_history(novice.filter) == 0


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
        novice.store.sql.run("INSERT INTO unvetted (message) VALUES (?)", id)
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
