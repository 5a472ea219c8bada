"""New mail does not wait for a first run, a rebuild or filing's study of the folders."""

import multiprocessing

import pytest

from mailsort.learning import vetting
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.store.store import Store
from tests.support import letters
from tests.support.filing_scenarios import fill, post
from tests.support.memory_world import MemoryWorld

# Each slice does the least that it can, and every small model counts as a large one.
SMALL = {
    "agent.sorter._INBOX_CHECK_SECONDS": -1,
    "agent.first_run.BATCH": 2,
    "learning.model.SLICE_SECONDS": 0,
    "learning.model._FEW_LABELS": 0,
    "learning.model._MANY_LABELS": 2,
}


@pytest.fixture
def world(tmp_path, monkeypatch):
    for name, value in SMALL.items():
        monkeypatch.setattr(f"mailsort.{name}", value)
    with MemoryWorld(tmp_path) as world:
        world.configure("senders", block=["bad.example"])
        yield world


def meanwhile(world, act, after=1):
    """Act after that many slices. Returns where the mail that `act` returns is one slice later."""
    slices, mail, places = [], [], []

    def on_progress(done, total):
        slices.append(done)
        if len(slices) == after:
            mail.extend(act())
        elif len(slices) == after + 1:
            places.extend(folder for raw in mail for folder in world.person.where(raw))

    world.cycle(promptly=True, on_progress=on_progress)
    assert world.problem() is None
    world.assert_sound()
    return places


def three_kinds(world):
    mail = (letters.ham(sender="a@bad.example"), letters.spam(sender="b@new.example"), letters.ham())
    return [world.person.put(raw) for raw in mail]


def test_during_a_first_run_the_lists_count_and_the_words_send_nothing_to_spam(world):
    world.fill_history()
    assert meanwhile(world, lambda: three_kinds(world), after=5) == ["Junk", "Unsure", "INBOX"]
    assert "still learning" in world.cli("log").stdout
    assert world.person.where(world.sorted(letters.spam(sender="c@new.example"))) == ["Junk"]


def test_during_the_vetting_of_history_too(world, monkeypatch):
    def watched(*arguments):
        places.append(world.person.where(mail[0]) if mail else None)
        mail.append(world.person.put(letters.ham(sender="a@bad.example")))
        return sample(*arguments)

    world.fill_history()
    sample, mail, places = vetting._sample, [], []
    monkeypatch.setattr(vetting, "_sample", watched)
    world.cycle(promptly=True)
    assert places[:2] == [None, ["Junk"]]


def test_mail_dragged_from_spam_before_the_first_run_has_read_it_is_not_new_mail(world):
    world.fill_history()
    raw = world.person.put(letters.spam(sender="a@bad.example"), "Junk")
    world.wait(60)

    def rescue():
        world.person.drag(raw, "Junk", "INBOX")
        return [raw]

    assert meanwhile(world, rescue) == ["INBOX"]


def test_a_first_run_learns_the_same_in_memory_as_after_a_stop(world):
    def stop(done, total):
        if done == 6:
            raise KeyboardInterrupt

    world.fill_history()
    other = world.second_machine()
    with pytest.raises(KeyboardInterrupt):
        other.cycle(on_progress=stop)
    other.cycle()
    world.cycle()
    assert world.model() == other.model() and all(world.model()[1])


def test_other_processes_read_a_long_history_to_the_same_model(world, monkeypatch):
    world.fill_history()
    other = world.second_machine()
    other.cycle()
    monkeypatch.setattr("mailsort.learning.workers.MANY", 1)
    monkeypatch.setattr("mailsort.learning.workers.WORKERS", 2)
    working = []
    world.cycle(on_progress=lambda *_: working.extend(multiprocessing.active_children()))
    assert working and not any(worker.is_alive() for worker in working)
    assert world.model() == other.model()


@pytest.mark.parametrize("edition", ["fisher/0", "winnow/0"], ids=["token rules", "method"])
def test_during_a_rebuild_too(world, edition):
    before = world.trained().model()
    with Store.open(world.database) as store, store.transaction():
        store.counts.replace(edition, store.counts.everything(), store.counts.totals())
    assert meanwhile(world, lambda: three_kinds(world), after=8) == ["Junk", "Unsure", "INBOX"]
    assert world.model() == before
    with Store.open(world.database) as store:
        assert not Filter(store, world.settings).model.is_behind


def test_a_rebuild_that_falls_due_between_cycles_is_a_job(world):
    with world.trained().running(promptly=True) as sorter, Store.open(world.database) as store:
        sorter.cycle()
        store.counts.mark_outdated()
        raw = world.person.put(letters.spam(sender="b@new.example"))
        sorter.check_inbox()
        assert (world.person.where(raw), sorter.has_work()) == (["Unsure"], True)
        sorter.finish_jobs()
        assert not store.counts.is_outdated()


def test_what_the_provider_junks_meanwhile_is_rescued_afterwards(world):
    world.configure("accounts.home", rescue=True)
    world.configure("senders", allow=["friend@example.com"])
    world.trained()
    with Store.open(world.database) as store:
        store.counts.mark_outdated()
    raw = world.person.put(letters.ham(sender="friend@example.com"), "Junk")
    assert meanwhile(world, lambda: [raw, world.person.put(letters.ham())]) == ["Junk", "INBOX"]
    assert world.person.where(raw) == ["INBOX"]


def test_during_filings_study_spam_is_sorted_and_nothing_is_filed(world, monkeypatch):
    fill(world, "Lists", post)
    world.configure("accounts.home", file_into=["Lists"])
    world.trained()
    monkeypatch.setattr("mailsort.agent.filing.EDITION", -1)
    places = meanwhile(world, lambda: [world.person.put(letters.spam()), world.person.put(post())])
    assert places == ["Junk", "INBOX"]
    assert world.person.where(world.sorted(post())) == ["Lists"]


def test_a_message_is_parsed_once_and_never_inside_a_transaction(world, monkeypatch):
    def watched(raw):
        with Store.open(world.database) as other, other.transaction():  # it would wait, and then fail
            parsed.extend(whole for whole in (new, dragged) if whole == raw)
        return parse(raw)

    dragged, new, parsed = world.trained().old_ham[0], letters.spam(), []
    monkeypatch.setattr("mailsort.store.sql.LOCK_WAIT_SECONDS", 0)
    for module in ("agent.intake", "agent.parsed_mail", "learning.evidence", "learning.teacher"):
        monkeypatch.setattr(f"mailsort.{module}.parse", watched)
    world.person.drag(dragged, "INBOX", "Junk")
    assert (world.person.where(world.sorted(new)), world.label(dragged)) == (["Junk"], "spam dragged")
    assert sorted(parsed) == sorted([new, dragged])
