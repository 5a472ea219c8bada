"""The machine's clock is wrong, and Dovecot's is right."""

import time

import pytest

from mailsort import clock
from mailsort.store.store import Store
from mailsort.terms import DAY
from tests.support import letters
from tests.support.world import World


def off_by(days):
    return clock.following(lambda: time.time() + days * DAY)


@pytest.fixture(params=["dovecot", "dovecot_without_move"], ids=["with SAVEDATE", "without"])
def new_world(request, tmp_path):
    with World(request.getfixturevalue(request.param), tmp_path) as world:
        yield world


@pytest.mark.parametrize("days", [2, 200, -200])
def test_new_mail_is_sorted_whatever_the_clock_says(new_world, days):
    with off_by(days):
        world = new_world.trained()
        assert [world.person.where(world.sorted(letters.spam())) for _ in range(2)] == [["Junk"]] * 2


def test_old_mail_is_still_told_from_new_with_the_clock_ahead(world):
    with off_by(2):
        world.cycle()
        old = world.person.put(letters.spam(), received=time.time() - 3 * DAY)
        new = world.sorted(letters.spam())
    assert [world.person.where(raw) for raw in (old, new)] == [["INBOX"], ["Junk"]]


def test_a_first_run_with_the_clock_a_month_ahead_does_no_harm_once_it_is_put_right(new_world):
    with off_by(30):
        world = new_world.trained()
    assert [world.person.where(world.sorted(letters.spam())) for _ in range(2)] == [["Junk"]] * 2


def test_a_brief_jump_ahead_settles_nothing_and_skips_no_sweep(world):
    raw, before = world.sorted(letters.spam()), world.model()
    with off_by(30):
        world.cycle()
    assert world.label(raw) == "spam settled"
    world.cycle()
    assert world.model() == before
    with Store.open(world.database) as store:
        assert store.accounts.get("home").swept_at == pytest.approx(time.time(), abs=600)
    with off_by(10):
        world.cycle()
    assert world.label(raw) == "spam settled"
    world.assert_sound()


def test_a_clock_that_falls_behind_takes_no_label_back(world):
    world.configure("learning", settle_days=0)
    raw = world.sorted(letters.spam())
    world.cycle()
    with off_by(-3000):
        world.cycle()
    assert world.label(raw) == "spam settled"
