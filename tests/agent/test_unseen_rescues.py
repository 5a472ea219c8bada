"""A rescue that is over before the agent looks, on a server that has no SAVEDATE."""

import pytest

from mailsort import clock
from mailsort.imap.memory import MemoryServer
from tests.support import letters
from tests.support.memory_world import MemoryWorld


@pytest.fixture
def home(tmp_path):
    with MemoryWorld(tmp_path, MemoryServer(savedate=False)) as world:
        world.trained().wait(30)
        world.cycle()
        yield world


def rescue_before(world, raw, more_spam, received=None):
    """Where it and the spam that follows it end up."""
    world.person.drag(world.person.put(raw, "Junk", received=received), "Junk", "INBOX")
    new = [world.person.put(letters.spam()) for _ in range(more_spam)]
    world.cycle()
    return world.person.where(raw), {folder for each in new for folder in world.person.where(each)}


@pytest.mark.parametrize(
    "write",
    [
        lambda: b"X-Spam-Flag: YES\r\n" + letters.spam(),
        lambda: letters.spam(subject="[SPAM] jackpot lottery"),
        letters.strange,
    ],
    ids=["a field", "a tag", "unsure"],
)
def test_it_is_told_from_the_nights_spam_by_what_it_is(home, write):
    home.wait(8 * 3600)
    assert rescue_before(home, write(), 5) == (["INBOX"], {"Junk"})


def test_it_is_told_from_new_spam_by_having_been_received_before_the_last_look(home):
    assert rescue_before(home, letters.spam(), 5, clock.now() - 20) == (["INBOX"], {"Junk"})


def test_where_nothing_tells_a_few_are_left_but_not_a_flood(home):
    assert rescue_before(home, letters.spam(), 2) == (["INBOX"], {"INBOX"})
    assert rescue_before(home, letters.spam(), 9)[1] == {"Junk"}
