"""Things that look like a drag and are not, and drags that are easy to miss."""

import time

import pytest

from mailsort.agent.sorter import RunOptions, Sorter
from mailsort.desktop.credentials import credentials_for
from mailsort.imap.connect import connect
from mailsort.learning.filter import Filter
from mailsort.store.store import Store
from mailsort.terms import DAY
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.world import World


@pytest.fixture
def wait(monkeypatch):
    def pass_time(seconds):
        clock = time.time
        monkeypatch.setattr(time, "time", lambda: clock() + seconds)

    return pass_time


def check_inbox(world):
    """What the agent does when IDLE tells it of new mail."""
    settings = world.settings
    account = settings.accounts["home"]
    with Store.open(world.database) as store, connect(account, credentials_for(account)) as session:
        Sorter(session, Filter(store, settings), account, RunOptions()).check_inbox()


def test_a_mail_rules_copy_is_no_rescue_when_spam_is_emptied_or_the_copy_refiled(world):
    person = world.person
    person.create("Backup")
    world.cycle()
    raw = person.put(person.put(letters.spam()), "Backup")
    check_inbox(world)
    assert person.where(raw) == ["Backup", "Junk"]
    world.cycle()
    person.delete(raw, "Junk")
    world.cycle()
    person.drag(raw, "Backup", "Archive")
    world.cycle()
    assert world.label(raw) is None


@pytest.mark.parametrize("cycle_between", [True, False])
def test_a_second_delivery_is_no_rescue_when_spam_is_later_emptied(world, wait, cycle_between):
    raw = world.sorted(world.sorted(letters.spam()))
    wait(600)
    if cycle_between:
        world.cycle()
    world.person.delete(raw, "Junk")
    world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["INBOX"], None)


def test_a_second_delivery_is_no_rescue_after_spam_was_emptied(world):
    raw = world.person.put(letters.spam(), received=time.time() - 60)
    world.cycle()
    world.person.delete(raw, "Junk")
    for _ in range(2):
        world.cycle()
    world.sorted(raw)
    assert (world.person.where(raw), world.label(raw)) == (["INBOX"], None)


def test_a_server_that_keeps_purged_mail_in_a_folder(tmp_path):
    lazy = "mail_plugins = lazy_expunge\nplugin {\n lazy_expunge = EXPUNGED\n}"
    with Dovecot(extra=lazy) as server, World(server, tmp_path) as world:
        before = world.trained().model()
        world.person.delete(world.old_spam[0], "Junk")
        world.cycle()
        assert (world.person.where(world.old_spam[0]), world.model()) == (["EXPUNGED"], before)


@pytest.mark.parametrize(("moved", "label"), [(36, "spam"), (25, "ham")])
def test_clearing_out_spam_teaches_nothing_but_a_big_rescue_does(world, monkeypatch, moved, label):
    monkeypatch.setattr("mailsort.agent.observer.REFIND_OTHER", 5)
    for _ in range(30):
        world.person.put(letters.spam(), "Junk")
    world.cycle()
    world.person.create("Old stuff")
    mail = world.person.contents("Junk")[:moved]
    world.person.client.select_folder("Junk")
    world.person.client.move([uid for uid, _, _ in mail], "Old stuff")
    world.cycle()
    assert {world.known(raw).label for _, raw, _ in mail} == {label}


def test_rescuing_one_of_two_identical_copies_counts(world):
    raw = world.sorted(world.person.put(letters.spam()))
    assert world.person.where(raw) == ["Junk", "Junk"]
    world.person.drag(raw, "Junk", "INBOX")
    world.cycle()
    assert world.label(raw) == "ham dragged"


@pytest.mark.parametrize("folder", ["INBOX", "Archive"])
def test_a_drag_taken_back_by_undeleting_is_unlearned(world, folder):
    raw = world.person.put(letters.ham(), folder)
    world.cycle()
    world.person.drag(raw, folder, "Junk", "copy-unpurged")
    world.cycle()
    world.person.delete(raw, "Junk")
    world.person.client.select_folder(folder)
    world.person.client.remove_flags(world.person.client.search("DELETED"), ["\\Deleted"])
    world.cycle()
    assert world.label(raw) == "ham dragged"


def test_a_rescue_of_unseen_mail_counts_while_its_deleted_copy_shows(world):
    raw = world.person.put(letters.spam(), "Junk")
    world.person.drag(raw, "Junk", "INBOX", "copy-unpurged")
    world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["INBOX"], "ham dragged")


def test_mail_filed_just_before_the_first_run_is_not_sorted_when_dragged_in(new_world):
    new_world.person.create("Offers")
    raw = new_world.person.put(letters.spam(), "Offers")
    new_world.trained().person.drag(raw, "Offers", "INBOX")
    new_world.cycle()
    assert new_world.person.where(raw) == ["INBOX"]


def test_mail_that_was_unread_at_the_first_run_earns_a_label_by_being_answered(new_world):
    raw = new_world.person.put(letters.ham())
    new_world.trained().person.flag(raw, "INBOX", "\\Answered")
    new_world.cycle()
    assert new_world.label(raw) == "ham answered"


def test_mail_read_after_a_holiday_has_its_days_to_settle_from_then(world, wait):
    raw = world.sorted(letters.ham())
    wait(10 * DAY)
    world.cycle()
    world.person.flag(raw, "INBOX", "\\Seen")
    world.cycle()
    assert world.label(raw) is None
    wait(3 * DAY)
    world.cycle()
    assert world.label(raw) == "ham settled"


def test_renaming_the_account_makes_no_label_of_its_own_verdict(world):
    raw, before = world.sorted(letters.spam()), world.model()
    world.tables["accounts.renamed"] = world.tables.pop("accounts.home")
    world.configure("accounts.renamed")
    world.cycle()
    assert (world.person.where(raw), world.model()) == (["Junk"], before)


def test_one_mailbox_under_two_names_is_refused(world):
    world.configure("accounts.again", **world.tables["accounts.home"])
    assert "same mailbox twice" in world.cli("run", "--once", exit_code=2).stderr
