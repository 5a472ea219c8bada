"""Every scenario again, stopped at each IMAP command and each commit, and then restarted."""

import itertools
import random
import shutil
import time

import pytest

from tests.support import letters
from tests.support.proxy import Proxy
from tests.support.scenarios import assert_nothing_lost_or_doubled, census, play, table
from tests.support.stops import KINDS, stopped_cycle
from tests.support.world import World, eventually

TABLE = table()
# Every scenario where the server has MOVE; where it has not, those that move mail differently.
WITHOUT_MOVE = ("new_mail_is_sorted_and_own_moves_teach_nothing", "rescued-copy", "renumbered")
EVERY_CASE = [("dovecot", name) for name in TABLE] + [("dovecot_without_move", name) for name in WITHOUT_MOVE]


def survive(server, folder, scenario, kind, steps):
    """Play the scenario once for each step, stopping every cycle of it there. Returns the stops made."""
    total = 0
    with Proxy(server.port) as proxy:
        for step in steps:
            stops = []
            with World(server, folder / str(step), port=proxy.port) as world:

                def cycle(world=world, step=step, stops=stops):
                    if stopped_cycle(world, proxy, kind, step):
                        stops.append(step)
                        world.cycle()

                play(scenario, world, cycle)
            shutil.rmtree(world.folder)
            shutil.rmtree(server.maildir(world.user), ignore_errors=True)
            if not stops:
                return total
            total += len(stops)
    return total


@pytest.mark.sweep
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("server", "name"), EVERY_CASE)
def test_every_stop_is_survived(request, tmp_path, record_property, server, name, kind):
    stops = survive(request.getfixturevalue(server), tmp_path, TABLE[name], kind, itertools.count(1))
    record_property("stops", stops)
    assert stops


@pytest.mark.parametrize("server", ["dovecot", "dovecot_without_move"])
@pytest.mark.parametrize(("kind", "first"), [("after-command", 12), ("before-commit", 3)])
def test_stops_around_a_move_are_survived(request, tmp_path, server, kind, first):
    scenario = TABLE["new_mail_is_sorted_and_own_moves_teach_nothing"]
    assert survive(request.getfixturevalue(server), tmp_path, scenario, kind, itertools.count(first, 2)) > 3


def test_kill_9_at_any_moment_loses_nothing_and_teaches_nothing(world, proxy):
    chance = random.Random(1)
    before, mail = world.model(), []
    for _ in range(5):
        mail += [world.person.put(letters.spam()) for _ in range(10)]
        everything, moves = census(world), proxy.count("UID FETCH")
        with world.agent():
            eventually(lambda moves=moves: proxy.count("UID FETCH") > moves)
            time.sleep(chance.uniform(0, 0.03))
        assert_nothing_lost_or_doubled(world, everything)
    world.cycle()
    found = world.person.everything()
    assert all(found[raw] == [("Junk", set())] for raw in mail)
    assert world.model() == before
    world.cli("check")
