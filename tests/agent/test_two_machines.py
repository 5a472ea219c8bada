"""Two mailsorts are woken by the same delivery, and one runs between two steps of the other."""

import pytest

from mailsort.imap.mailbox import SORTED_KEYWORD
from mailsort.imap.memory import MemoryServer
from tests.support import letters
from tests.support.memory_world import MemoryWorld


@pytest.mark.parametrize("moment", ["before", "after"])
@pytest.mark.parametrize(
    ("move", "call"),
    [
        (True, "set_sorted_keyword"),
        (True, "send"),
        (False, "claim"),
        (False, "send"),
        (False, "remove_originals"),
    ],
)
def test_the_message_is_sorted_once_and_teaches_neither(tmp_path, move, call, moment):
    with MemoryWorld(tmp_path, MemoryServer(move=move)) as world:
        other = world.trained().second_machine()
        other.cycle()

        def cut_in(*now):
            if now[:2] == (moment, call):
                world.hook = None
                other.cycle()

        world.hook = cut_in
        raw = world.sorted(letters.spam())
        assert world.hook is None
        for each in (other, world):
            each.cycle()
        assert world.person.where(raw) == ["Junk"]
        assert [(each.label(raw), each.problem()) for each in (world, other)] == [(None, None)] * 2


@pytest.mark.parametrize("move", [True, False])
def test_the_one_that_gives_way_takes_the_others_move_for_no_drag(tmp_path, move):
    with MemoryWorld(tmp_path, MemoryServer(move=move)) as world:
        world.trained()
        raw = world.person.put(letters.spam())

        def claim_first(moment, name, arguments):
            if (moment, name) == ("after", "fetch_texts"):
                world.person.flag(raw, "INBOX", SORTED_KEYWORD)

        world.hook = claim_first
        world.cycle()
        world.hook = None
        world.cycle()
        world.person.drag(raw, "INBOX", "Junk")
        world.cycle()
        assert (world.person.where(raw), world.label(raw)) == (["Junk"], None)
