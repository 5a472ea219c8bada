"""Every scenario, on Dovecot and on the mailbox in memory."""

import pytest

from mailsort.imap.memory_server import MemoryServer
from tests.support.memory_world import MemoryWorld
from tests.support.other_actors import OTHER_ACTORS
from tests.support.scenarios import play, table

TABLE = table() | table(ways=(), others=OTHER_ACTORS)


@pytest.mark.parametrize("name", TABLE)
def test_row(new_world, name):
    play(TABLE[name], new_world, new_world.cycle)


@pytest.mark.parametrize("server", [{}, {"move": False, "savedate": False}], ids=["rich", "poor"])
@pytest.mark.parametrize("name", TABLE)
def test_row_in_memory(tmp_path, name, server):
    with MemoryWorld(tmp_path, MemoryServer(**server)) as world:
        play(TABLE[name], world, world.cycle)
