"""Every scenario again, stopped at each IMAP command and each commit, and then restarted.

Most stops leave just what another leaves: nothing is written between two commands that only read. So every
stop is made, and what it left is noted and put back. Then the scenario is played on from each distinct state.
"""

import itertools
import random
import shutil
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from mailsort.imap.memory_server import MemoryServer
from tests.support import letters
from tests.support.cleanup_scenarios import SCENARIOS as CLEANUPS
from tests.support.dovecot import FAST_FOLDER
from tests.support.filing_scenarios import SCENARIOS as FILING_SCENARIOS
from tests.support.memory_world import MemoryWorld
from tests.support.other_actors import OTHER_ACTORS
from tests.support.proxy import Proxy
from tests.support.rule_scenarios import SCENARIOS as RULE_SCENARIOS
from tests.support.scenarios import assert_nothing_lost_or_doubled, census, play, table
from tests.support.stops import AFTER_WRITE, KINDS, Cycle, checkpoint
from tests.support.world import World, eventually

TABLE = table()
WITH_OTHERS = table(ways=(), others=[*OTHER_ACTORS, *FILING_SCENARIOS, *RULE_SCENARIOS])
# Every scenario where the server has MOVE; where it has not, those that move mail differently.
WITHOUT_MOVE = ("new_mail_is_sorted_and_own_moves_teach_nothing", "rescued-copy", "renumbered")
# The agent does the same however the person drags, so the other ways are played in memory.
ON_DOVECOT = table(ways=["move"])
EVERY_CASE = [
    *(("dovecot" if name in ON_DOVECOT else "memory", name) for name in TABLE),
    *(("dovecot_without_move", name) for name in WITHOUT_MOVE),
    *(("memory", name) for name in WITH_OTHERS),
    ("dovecot_without_move", "cleaned_up_to_Archive"),
    ("memory", "cleaned_up_to_Junk"),
]


@pytest.fixture
def worlds(request, server):
    """Makes a new world on that server, with the proxy that it goes through."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(dir=FAST_FOLDER)), "world")
        real = server != "memory" and request.getfixturevalue(server)
        proxy = real and stack.enter_context(Proxy(real.port))

        @contextmanager
        def new_world():
            with (
                World(real, folder, port=proxy.port) if real else MemoryWorld(folder, MemoryServer()) as world
            ):
                yield world, proxy
            shutil.rmtree(folder)
            if real:
                shutil.rmtree(real.maildir(world.user), ignore_errors=True)

        yield new_world


def make_every_stop(worlds, scenario):
    """Make every stop of every cycle. Returns their number, and those that left a state of their own."""
    stops, odd = 0, set()
    with worlds() as (world, proxy):

        def cycle():
            nonlocal stops
            with checkpoint(world, proxy) as take_back:
                whole = Cycle(world, proxy)
                whole.run(AFTER_WRITE, None)
                take_back(whole)
                seen = set(whole.states)
                for kind, step in [(way, n + 1) for way in KINDS for n in range(whole.steps[way])]:
                    stopped = Cycle(world, proxy, whole.old_times)
                    stops += stopped.run(kind, step)
                    if (state := stopped.state()) not in seen:
                        seen.add(state)
                        odd.add((kind, step))
                    take_back(stopped)
            world.cycle()

        play(scenario, world, cycle)
    return stops, odd


def survives(worlds, scenario, kind, step):
    """Play the scenario, stopping every cycle of it at that step. Returns False if none had so many."""
    stops = []
    with worlds() as (world, proxy):

        def cycle():
            if Cycle(world, proxy).run(kind, step):
                stops.append(step)
                world.cycle()

        play(scenario, world, cycle)
    return bool(stops)


@pytest.mark.sweep
@pytest.mark.parametrize(("server", "name"), EVERY_CASE)
def test_every_stop_is_survived(worlds, record_property, name):
    scenario = (TABLE | WITH_OTHERS | CLEANUPS)[name]
    stops, odd = make_every_stop(worlds, scenario)
    writes = next(step for step in itertools.count(1) if not survives(worlds, scenario, AFTER_WRITE, step))
    for kind, step in sorted(odd):
        survives(worlds, scenario, kind, step)
    record_property("stops", stops)
    assert stops > writes > 1


@pytest.mark.parametrize("server", ["dovecot", "dovecot_without_move", "memory"])
def test_stops_after_the_writes_of_a_move_are_survived(worlds):
    scenario = TABLE["new_mail_is_sorted_and_own_moves_teach_nothing"]
    steps = itertools.count(2, 3)  # the sweep makes the others
    assert next(step for step in steps if not survives(worlds, scenario, AFTER_WRITE, step)) > 5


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
