"""The drag scenarios, with real mbsync as the mail client."""

import pytest

from tests.support import letters
from tests.support.mbsync import MbsyncUser
from tests.support.scenarios import play, table
from tests.support.world import World

DRAGS = table(ways=["mbsync"], others=())


class OfflineWorld(World):
    def _person(self):
        return MbsyncUser(self.server, self.user, self.folder)


@pytest.fixture
def new_world(dovecot, tmp_path):
    with OfflineWorld(dovecot, tmp_path) as world:
        yield world


@pytest.mark.parametrize("name", DRAGS)
def test_a_drag(new_world, name):
    play(DRAGS[name], new_world, new_world.cycle)


@pytest.mark.parametrize("order", [("INBOX", "Junk"), ("Junk", "INBOX")])
def test_a_rescue_whose_folders_are_synced_at_different_times_stays_as_ham(world, order):
    raw = world.sorted(letters.spam())
    world.person.drag_offline(raw, "Junk", "INBOX")
    for folder in order:
        world.person.sync(folder)
        world.cycle()
        world.wait(600)
        world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["INBOX"], "ham dragged")


def test_a_rescue_by_way_of_trash_stays_as_ham(world):
    raw = world.sorted(letters.spam())
    for source, target in (("Junk", "Trash"), ("Trash", "INBOX")):
        world.person.drag(raw, source, target)
        world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["INBOX"], "ham dragged")


def test_old_mail_brought_to_the_inbox_is_not_sorted_as_new(world):
    raw = world.person.put(letters.spam(), "Trash")
    world.person.drag(raw, "Trash", "INBOX")
    world.cycle()
    assert world.person.where(raw) == ["INBOX"]
