"""Rebuilding, mixing, pruning and training: beside other writers, and through kills."""

import itertools
import shutil
import sqlite3
from dataclasses import replace

import pytest

from mailsort import clock
from mailsort.learning import bulk_teaching, rebuilding
from mailsort.learning.filter import Filter
from mailsort.learning.order import lopsided
from mailsort.mail.parse import parse
from mailsort.settings.schema import Retention, Settings
from mailsort.settings.scoring import Scoring
from mailsort.store import sql
from mailsort.store.backups import back_up, restore
from mailsort.store.store import Store
from mailsort.terms import DAY, Label, Source
from tests.support import letters
from tests.support.generated_mail import generate
from tests.support.kills import killed_at

MAIL = generate(70, overlap=0.3)


def open_filter(database, **tables):
    return Filter(Store.open(database), replace(Settings(database, database), **tables))


def teach(filter, mail):
    with filter.store.transaction():
        for label, raw in mail:
            filter.teacher.learn(parse(raw), label, Source.TRAINED)


def model_of(filter):
    store = filter.store
    return store.counts.version()[0], store.counts.totals(), store.counts.everything()


@pytest.fixture
def database(tmp_path):
    """It holds too many labels to be rebuilt in one transaction."""
    filter = open_filter(tmp_path / "a.db")
    with filter.store:
        teach(filter, MAIL[:50])
    return tmp_path / "a.db"


@pytest.fixture
def filters(database, monkeypatch):
    """Two programs, of which neither would wait for the other."""
    monkeypatch.setattr(sql, "LOCK_WAIT_SECONDS", 0)
    pair = open_filter(database), open_filter(database)
    with pair[0].store, pair[1].store:
        yield pair


def meanwhile(monkeypatch, acts):
    """Do each act when a rebuild reads its nth message."""
    read, number = rebuilding.stored_tokens, itertools.count(1)

    def reading(*arguments):
        acts.pop(next(number), lambda: None)()
        return read(*arguments)

    monkeypatch.setattr(rebuilding, "stored_tokens", reading)


def test_labels_given_and_withdrawn_during_a_rebuild_all_count(filters, monkeypatch):
    rebuilder, other = filters
    secret = parse(letters.letter(["zymurgy"]))
    other.teacher.learn(secret, Label.HAM, Source.DRAGGED)
    secret_id = other.store.messages.remember(secret)
    flipped = Label.HAM if MAIL[1][0] is Label.SPAM else Label.SPAM
    acts = {
        5: lambda: other.teacher.learn(parse(MAIL[0][1]), None, Source.DRAGGED),
        6: lambda: other.teacher.learn(parse(MAIL[1][1]), flipped, Source.DRAGGED),
        7: lambda: teach(other, MAIL[50:]),
        8: lambda: other.judge.score(secret),
        60: lambda: other.teacher.forget(secret_id),
        61: lambda: other.teacher.learn(parse(letters.letter(["quokka"])), Label.SPAM, Source.DRAGGED),
    }
    meanwhile(monkeypatch, acts)
    rebuilder.model.rebuild()
    assert not acts
    store = other.store
    assert (sum(store.ledger.sizes()), store.upkeep.faults(), store.spare.is_empty()) == (70, [], True)
    assert set(store.counts.lookup(["zymurgy", "quokka"])) == {"quokka"}
    assert other.teacher.learn(parse(letters.ham()), Label.HAM, Source.DRAGGED)  # the swap is no restore


def test_a_rebuild_beside_gives_the_model_that_was_learned(filters):
    before = model_of(filters[0])
    for _ in range(2):
        filters[0].model.rebuild()
        assert model_of(filters[1]) == before


def test_a_label_given_under_new_rules_waits_for_no_rebuild_and_is_not_lost(database):
    before = model_of(old := open_filter(database))
    new = open_filter(database, scoring=Scoring(method="graham"))
    with old.store, new.store:
        teach(new, [(Label.SPAM, letters.letter(["quokka"]))])
        assert model_of(old) == before
        old.model.refresh()
        assert old.store.counts.lookup(["quokka"])
        assert old.store.upkeep.faults() == []


def test_one_unreadable_message_does_not_cost_the_model(filters, monkeypatch):
    filter = filters[0]
    monkeypatch.setattr(rebuilding, "parse", lambda raw: 1 / 0 if raw == MAIL[3][1] else parse(raw))
    filter.model.rebuild()
    assert (sum(filter.store.ledger.sizes()), filter.store.upkeep.faults()) == (50, [])
    assert all(filter.store.counts.totals())


def test_a_restore_after_a_rebuild_is_still_noticed(database, filters):
    back_up(database, database.with_name("backup"))
    filters[0].model.rebuild()
    restore(database.with_name("backup"), database)
    with pytest.raises(sql.StoreError, match="replaced"):
        filters[1].store.counts.mark_outdated()


def switch_method(database):
    filter = open_filter(database, scoring=Scoring(method="graham"))
    filter.model.refresh()
    return filter


def mix(database):
    filter = open_filter(database)
    filter.upkeep.mix_if_lopsided()
    filter.model.refresh()
    return filter


def prune(database):
    filter = open_filter(database, retention=Retention(max_labels=40))
    filter.upkeep.prune()
    return filter


@pytest.mark.parametrize("job", [switch_method, mix, prune])
def test_a_job_killed_at_any_commit_leaves_a_sound_model_and_is_finished_later(tmp_path, job):
    filter = open_filter(first := tmp_path / "first.db")
    with filter.store:
        teach(filter, sorted(MAIL[:60]) if job is mix else MAIL[:60])
    finished = job(shutil.copy(first, tmp_path / "whole.db"))
    for step in itertools.count(1):
        database = shutil.copy(first, tmp_path / f"{step}.db")
        if not killed_at(step, lambda at=database: job(at), counting=lambda statement: statement == "COMMIT"):
            break
        with Store.open(database) as store:
            assert store.upkeep.faults() == []
        again = job(database)
        again.model.clear_spare()
        assert (model_of(again), again.store.ledger.labels()) == (
            model_of(finished),
            finished.store.ledger.labels(),
        )
        again.store.close()
    assert step > 5
    assert not lopsided(finished.store.ledger.labels())


def test_forgetting_clears_what_a_killed_rebuild_left(database):
    filter = open_filter(database)
    with filter.store:
        teach(filter, [(Label.HAM, letters.letter(["zymurgy"]))])
    assert killed_at(
        1, lambda: open_filter(database).model.rebuild(), counting=lambda s: s.startswith("ALTER")
    )
    filter = open_filter(database)
    with filter.store:
        filter.teacher.forget(51)
        assert not filter.upkeep.scrub([51]).remain
        assert not any(
            b"zymurgy" in file.read_bytes()
            for file in database.parent.glob("a.db*")
            if "shm" not in file.name
        )


def test_a_large_prune_leaves_the_model_that_the_rest_would_give(database):
    pruned, fresh = prune(database), open_filter(database.with_name("fresh.db"))
    with pruned.store, fresh.store:
        teach(fresh, [(entry.label, entry.raw) for entry in pruned.store.ledger.labelled()])
        assert (pruned.store.ledger.sizes(), model_of(pruned)) == ((20, 20), model_of(fresh))


def test_labels_that_taught_nothing_are_retired_first(tmp_path):
    filter = open_filter(
        tmp_path / "a.db", scoring=Scoring(thick_threshold=0), retention=Retention(max_labels=40)
    )
    with filter.store:
        teach(filter, [(Label.SPAM, letters.spam()), *((Label.HAM, letters.ham()) for _ in range(30))])
        before = model_of(filter)
        filter.upkeep.prune()
        assert [row.message for row in filter.store.ledger.rows()] == [1, 2, *range(13, 32)]
        assert model_of(filter) == before


def test_a_token_that_uncounted_mail_has_too_is_not_rare(tmp_path):
    filter = open_filter(tmp_path / "a.db", scoring=Scoring(thick_threshold=0))
    with filter.store:
        first, second = (letters.letter([*letters.HAM_WORDS, word]) for word in ("zymurgy", "quokka"))
        teach(filter, [(Label.SPAM, letters.spam()), (Label.HAM, first), (Label.HAM, second)])
        assert filter.store.ledger.with_lessons() == {1, 2}
        later = clock.now() + 400 * DAY
        with clock.following(lambda: later):
            filter.upkeep.prune()
        assert set(filter.store.counts.lookup(["zymurgy", "garden"])) == {"garden"}


def test_training_in_bulk_gives_the_model_of_training_one_by_one(tmp_path, monkeypatch):
    monkeypatch.setattr(bulk_teaching, "MANY", 20)
    monkeypatch.setattr("mailsort.learning.model._MANY_LABELS", 20)
    bulk, plain = open_filter(tmp_path / "bulk.db"), open_filter(tmp_path / "plain.db")
    with bulk.store, plain.store:
        teach(plain, MAIL)
        teach(bulk, MAIL[:5])
        conflict = (Label.HAM if MAIL[9][0] is Label.SPAM else Label.SPAM, MAIL[9][1])
        taught = bulk_teaching.teach_all(bulk, [*MAIL[:45], conflict, MAIL[9]])
        assert (taught.ham + taught.spam, taught.unchanged, taught.conflicting) == (40, 6, 1)
        bulk_teaching.teach_all(bulk, MAIL)  # too few are new to be worth a rebuild
        assert (model_of(bulk), bulk.store.upkeep.faults()) == (model_of(plain), [])
        assert not bulk.store.counts.is_outdated()


def test_an_attempt_that_fails_is_undone_alone(filters):
    filter, store = filters[0], filters[0].store
    before = model_of(filter)
    with filter.model.bulk(), store.transaction():
        store.state.set("kept", True)
        with pytest.raises(ZeroDivisionError), store.attempt():
            teach(filter, [(Label.SPAM, letters.letter(["quokka"]))])
            raise ZeroDivisionError
        with filter.model.reading() as counts:
            assert "quokka" not in counts.lookup(["quokka"])
    assert (model_of(filter), store.state.get("kept")) == (before, True)


def test_a_long_job_commits_as_it_goes(database):
    with Store.open(database) as store:
        seen = []

        def work(number):
            store.state.set("done", number)
            other = sqlite3.connect(database)
            seen.append(other.execute("SELECT value FROM state WHERE key = 'done'").fetchall())
            other.close()

        store.in_turns(range(3), work, seconds=0)
    assert seen == [[], [("0",)], [("1",)]]
