"""Reversing a move that did not start in the Inbox."""

import pytest

from mailsort.learning.filter import Filter
from mailsort.services.corrections import mark, undo_sort
from mailsort.store.store import Store
from mailsort.terms import Label
from tests.support import letters
from tests.support.memory_world import MemoryWorld


@pytest.mark.parametrize(
    ("account", "write", "origin", "moved_to"),
    [
        ({"watch_folders": ["Lists"]}, letters.spam, "Lists", {"Junk"}),
        ({"rescue": True}, lambda: letters.ham(sender="pal@example.com"), "Junk", {"INBOX", "Unsure"}),
    ],
    ids=["a watched folder", "a rescue"],
)
def test_mail_goes_back_where_it_was_and_teaches_nothing(tmp_path, account, write, origin, moved_to):
    with MemoryWorld(tmp_path) as world:
        world.person.create("Lists")
        world.person.put(letters.ham(sender="me@example.org", to="pal@example.com"), "Sent")
        world.configure("accounts.home", **account)
        for _ in range(20):
            world.person.put(letters.ham(sender="pal@example.com"), "INBOX", ["\\Seen"])
            world.person.put(letters.spam(), "Junk")
        raw = world.trained().person.put(write(), origin)
        world.cycle()
        assert world.person.where(raw)[0] in moved_to
        with Store.open(world.database) as store:
            assert undo_sort(Filter(store, world.settings), world.known(raw).id)
        world.configure("learning", settle_days=0)
        world.cycle()
        world.cycle()
        assert (world.person.where(raw), world.label(raw)) == ([origin], None)


def test_mail_marked_as_ham_goes_back_to_its_watched_folder(tmp_path):
    with MemoryWorld(tmp_path, watch_folders=["Lists"]) as world:
        world.person.create("Lists")
        raw = world.trained().person.put(letters.spam(), "Lists")
        world.cycle()
        with Store.open(world.database) as store:
            mark(Filter(store, world.settings), world.known(raw).id, Label.HAM)
        world.cycle()
        assert (world.person.where(raw), world.label(raw)) == (["Lists"], "ham marked")
