"""A rescue that is over before the agent looks, on a server that has no SAVEDATE."""

from email.utils import formatdate

import pytest

from mailsort import clock
from mailsort.agent.unseen_moves import numbers_in_a_row
from mailsort.imap.memory import MemoryServer
from tests.support import letters
from tests.support.filing_scenarios import fill, post
from tests.support.memory_world import MemoryWorld


@pytest.fixture
def home(tmp_path):
    with MemoryWorld(tmp_path, MemoryServer(savedate=False)) as world:
        world.trained().wait(30)
        world.cycle()
        yield world


def delivered_now(raw):
    return f"Received: by mx.example.org; {formatdate(clock.now())}\r\n".encode() + raw


def rescue_before(world, raw, more_spam, received=None, flags=()):
    """Where it and the spam that follows it end up."""
    world.person.drag(world.person.put(raw, "Junk", flags, received), "Junk", "INBOX")
    new = [world.person.put(letters.spam()) for _ in range(more_spam)]
    world.cycle()
    return world.person.where(raw), {folder for each in new for folder in world.person.where(each)}


@pytest.mark.parametrize(
    "write",
    [
        lambda: b"X-Spam-Flag: YES\r\n" + letters.spam(),
        lambda: letters.spam(subject="[SPAM] jackpot lottery"),
        lambda: delivered_now(letters.uploaded(letters.spam())),
        letters.strange,
    ],
    ids=["a field", "a tag", "an offline client's field", "unsure"],
)
def test_it_is_told_from_the_nights_spam_by_what_it_is(home, write):
    home.wait(8 * 3600)
    assert rescue_before(home, write(), 5) == (["INBOX"], {"Junk"})


def test_it_is_told_from_the_nights_spam_by_a_clients_keyword(home):
    home.wait(8 * 3600)
    assert rescue_before(home, letters.spam(), 5, flags=["$NotJunk"]) == (["INBOX"], {"Junk"})


def test_mail_that_was_read_does_not_explain_the_gap_since_it_stays_anyway(home):
    home.person.put(letters.strange(), "INBOX", ["\\Seen"])
    assert rescue_before(home, letters.spam(), 0)[0] == ["INBOX"]


@pytest.mark.parametrize("shown", ["uploaded", "moved by another mailsort"])
def test_mail_that_is_shown_to_have_moved_explains_the_gap(home, shown):
    home.person.delete(home.person.put(letters.spam(), "Junk"), "Junk")
    if shown == "uploaded":
        home.person.put(letters.uploaded(letters.ham()))
    else:
        home.person.put(letters.ham(), flags=["$MailsortSorted"])
    assert home.person.where(home.sorted(letters.spam())) == ["Junk"]


def test_a_gap_in_the_inbox_shields_nothing_there(home):
    home.person.delete(home.person.put(letters.ham()), "INBOX")
    assert home.person.where(home.sorted(letters.spam())) == ["Junk"]


def test_a_gap_shields_nothing_where_gaps_are_the_rule(home):
    for _ in range(20):
        home.person.delete(home.person.put(letters.spam(), "Junk"), "Junk")
        home.person.put(letters.spam(), "Junk")
    assert home.person.where(home.sorted(letters.spam())) == ["Junk"]


def test_the_numbering_is_judged_by_the_newest_mail_and_only_if_there_is_enough():
    assert numbers_in_a_row([*range(1, 900, 3), *range(900, 930)])
    assert numbers_in_a_row([1, 5, 9])


@pytest.mark.parametrize(("asleep", "new_spam"), [(8 * 3600, 1), (0, 2)])
def test_dates_that_show_a_delivery_outweigh_a_gap(tmp_path, asleep, new_spam):
    with MemoryWorld(tmp_path) as world:
        world.trained().wait(asleep)
        world.person.delete(world.person.put(letters.spam(), "Junk"), "Junk")
        mail = [world.person.put(delivered_now(letters.spam())) for _ in range(new_spam)]
        world.cycle()
        assert [world.person.where(raw) for raw in mail] == [["Junk"]] * new_spam


def test_it_is_told_from_new_spam_by_having_been_received_before_the_last_look(home):
    assert rescue_before(home, letters.spam(), 5, clock.now() - 20) == (["INBOX"], {"Junk"})


def test_it_is_told_from_new_spam_by_its_score(home):
    home.configure("scoring", spam_cutoff=0.5, ham_cutoff=0.4, q=0)
    assert rescue_before(home, letters.half_spam(), 5) == (["INBOX"], {"Junk"})


def test_good_mail_that_the_person_brought_to_the_inbox_is_not_filed(home):
    fill(home, "Lists", post)
    home.configure("accounts.home", file_into=["Lists"])
    home.cycle()
    other = home.person.put(post())
    assert rescue_before(home, post(), 0)[0] == home.person.where(other) == ["INBOX"]  # either may be it
    assert home.person.where(home.sorted(post())) == ["Lists"]


@pytest.mark.parametrize(
    ("asleep", "new_spam", "left"), [(0, 1, 1), (0, 3, 1), (8 * 3600, 1, 1), (8 * 3600, 3, 0)]
)
def test_a_deletion_from_spam_shields_at_most_one_and_the_backlog_sorts_it(home, asleep, new_spam, left):
    home.wait(asleep)
    home.person.delete(home.person.put(letters.spam(), "Junk"), "Junk")
    mail = [home.person.put(letters.spam()) for _ in range(new_spam)]
    home.cycle()
    assert sum(home.person.where(raw) == ["INBOX"] for raw in mail) == left
    home.cycle(backlog=True)
    assert [home.person.where(raw) for raw in mail] == [["Junk"]] * new_spam


def test_the_backlog_leaves_mail_whose_date_shows_that_the_person_moved_it(home):
    home.sorted(letters.ham())
    raw = letters.spam()
    rescue_before(home, raw, 0, clock.now() - 20)
    home.cycle(backlog=True)
    assert home.person.where(raw) == ["INBOX"]
