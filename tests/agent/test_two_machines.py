"""Two mailsorts are woken by the same delivery, and one runs between two steps of the other."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event

import pytest

from mailsort.imap.mailbox import SORTED_KEYWORD
from mailsort.imap.memory import MemoryServer
from tests.support import letters
from tests.support.memory_world import MemoryWorld
from tests.support.proxy import Proxy


@pytest.mark.parametrize("moment", ["before", "after"])
@pytest.mark.parametrize(
    ("move", "call"),
    [
        (True, "claim"),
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


def test_of_two_that_reach_the_same_message_together_on_dovecot_only_one_sends_move(world):
    other = world.second_machine()
    other.cycle()
    together, first_has_claimed, second_is_done = Barrier(2), Event(), Event()

    def let_both_ask_and_one_go_first(command):
        # Dovecot can grant two claims that overlap inside it. The mover reports a double that comes of that.
        if "STORE" in command and together.wait(20):
            first_has_claimed.wait(20)
        elif "UID MOVE" in command:
            first_has_claimed.set()
            second_is_done.wait(20)

    def cycle(machine):
        machine.cycle()
        second_is_done.set()

    with Proxy(world.server.port) as proxy, ThreadPoolExecutor() as pool:
        proxy.on_command = let_both_ask_and_one_go_first
        for each in (world, other):
            each.configure("accounts.home", port=proxy.port)
        raw = world.person.put(letters.spam())
        list(pool.map(cycle, (world, other)))
    assert (proxy.count("UID MOVE"), world.person.where(raw)) == (1, ["Junk"])


def test_a_mail_clients_own_mark_does_not_spoil_the_claim(world, proxy):
    raw = world.person.put(letters.spam())
    proxy.on_command = lambda command: (
        world.person.flag(raw, "INBOX", "$Junk") if "STORE" in command else None
    )
    world.cycle()
    assert world.person.where(raw) == ["Junk"]


@pytest.mark.parametrize("doubled", [True, False])
def test_a_message_that_is_doubled_where_no_claim_is_possible_is_reported(tmp_path, doubled):
    with MemoryWorld(tmp_path, MemoryServer(keywords=False)) as world:
        raw = world.trained().person.put(letters.spam())
        if doubled:
            world.hook = lambda *call: (
                call[:2] == ("before", "send") and world.person.copy(raw, "INBOX", "Junk")
            )
        else:
            world.person.put(raw)  # delivered twice
        world.cycle()
        assert world.person.where(raw) == ["Junk", "Junk"]
        assert ("another mailsort" in (world.problem() or "")) == doubled
