"""Deliveries, drags, stops and all that others do, in any order, against what the person meant."""

import itertools
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from mailsort.imap.mailbox import SORTED_KEYWORD
from mailsort.imap.memory_server import MemoryServer
from tests.support import letters
from tests.support.memory_world import MemoryWorld
from tests.support.person import WAYS
from tests.support.proxy import Proxy
from tests.support.stops import KINDS, stopped_cycle
from tests.support.world import World

FOLDERS = ("INBOX", "Junk", "Unsure", "Archive")


@dataclass
class Letter:
    raw: bytes
    folder: str
    label: str | None = None
    dragged: bool = False
    """Since the last whole cycle. A second drag would hide the first from any observer."""
    left: str | None = None
    bad: bool = False
    flags: frozenset = frozenset()
    quiet: bool = False
    """Whether it has just earned a quiet label."""


def meaning(letter, target):
    source, label = letter.folder, letter.label
    contradicted = letter.bad or b"$Junk" in letter.flags
    if target in ("Junk", "Unsure"):
        return "spam" if target == "Junk" else None
    if source in ("Junk", "Unsure") or (
        (source, target, label) == ("INBOX", "Archive", None) and not contradicted
    ):
        return "ham"
    return label


class Mailbox(RuleBasedStateMachine):
    def __init__(self, world, proxy):
        super().__init__()
        self.world, self.proxy = world, proxy
        # The lists fix each verdict, so that the model here need not score.
        world.configure("senders", block=["bad.example"], allow=["good.example"])
        world.trained()
        self.letters, self.arriving, self.deleted = [], [], []
        self.renumbered, self.stopped, self.overruled = set(), False, False

    @staticmethod
    def _write(bad):
        return letters.spam(sender="a@bad.example") if bad else letters.ham(sender="b@good.example")

    @rule(bad=st.booleans(), flag=st.sampled_from([None, None, b"NonJunk", b"$Junk", b"\\Seen"]))
    def deliver(self, bad, flag):
        """A client's filter or a phone may have been there first."""
        flags = frozenset([flag] if flag else [])
        raw = self.world.person.put(self._write(bad), flags=flags)
        folder = "Junk" if bad and flag != b"\\Seen" else "INBOX"
        self.arriving.append(Letter(raw, folder, bad=bad, flags=flags))

    @precondition(lambda self: "Junk" not in self.renumbered)
    @rule(bad=st.booleans())
    def the_provider_junks(self, bad):
        # A blocked sender's mail would teach nothing.
        raw = letters.spam(sender="c@unlisted.example") if bad else self._write(bad)
        self.world.person.put(raw, "Junk")
        self.arriving.append(Letter(raw, "Junk", "spam" if bad else None, bad=bad, quiet=True))

    @precondition(lambda self: not self.arriving and not self.renumbered)
    @rule(way=st.sampled_from(["move", "copy", "append"]))
    def rescue_before_the_agent_looks(self, way):
        raw = self.world.person.put(self._write(True), "Junk")
        self.world.person.drag(raw, "Junk", "INBOX", way)
        self.arriving.append(Letter(raw, "INBOX", bad=True))
        self.cycle()

    @precondition(lambda self: not self.arriving and not self.renumbered)
    @rule(rescued=st.booleans())
    def another_mailsort_sorts(self, rescued):
        person = self.world.person
        raw = person.put(self._write(True), flags=[SORTED_KEYWORD])
        person.drag(raw, "INBOX", "Junk")
        if rescued:
            self.overruled = True
            person.drag(raw, "Junk", "INBOX")
        self.arriving.append(Letter(raw, *(("INBOX", "ham") if rescued else ("Junk", None)), bad=True))
        self.cycle()

    @precondition(lambda self: any(not letter.dragged for letter in self.letters))
    @rule(data=st.data(), way=st.sampled_from(WAYS))
    def drag(self, data, way):
        letter = self._pick(data)
        target = data.draw(st.sampled_from([folder for folder in FOLDERS if folder != letter.folder]))
        if self._would_look_like_a_restore(letter.folder, target, self.renumbered):
            return
        self.world.person.drag(letter.raw, letter.folder, target, way)
        letter.quiet = (letter.folder, target, letter.label) == ("INBOX", "Archive", None)
        letter.label = meaning(letter, target)
        self.overruled |= letter.label == ("ham" if letter.bad else "spam")
        letter.left, letter.folder, letter.dragged = letter.folder, target, True

    @precondition(lambda self: any(not letter.dragged for letter in self.letters))
    @rule(data=st.data())
    def delete(self, data):
        letter = self._pick(data)
        self.world.person.delete(letter.raw, letter.folder)
        self.letters.remove(letter)
        self.deleted.append(letter)

    def _pick(self, data):
        free = [letter for letter in self.letters if not letter.dragged]
        return free[data.draw(st.integers(0, len(free) - 1))]

    @staticmethod
    def _would_look_like_a_restore(source, target, renumbered):
        return {source, target} <= renumbered

    @rule(folder=st.sampled_from(FOLDERS))
    def renumber(self, folder):
        after = self.renumbered | {folder}
        dragged = [letter for letter in self.letters if letter.dragged]
        if any(self._would_look_like_a_restore(letter.left, letter.folder, after) for letter in dragged):
            return
        # A move that was cut short is dropped if its folder is renumbered, as a test of its own shows.
        if folder == "INBOX" and self.arriving and self.stopped:
            return
        if folder == "Junk" and any(letter.folder == "Junk" for letter in self.arriving):
            return  # whether the provider's mail counts as new then turns on the second that it came in
        self.world.renumber(folder)
        self.renumbered = after

    @rule(kind=st.sampled_from(KINDS), step=st.integers(4, 26))
    def stop_and_restart(self, kind, step):
        self.stopped = True
        stopped_cycle(self.world, self.proxy, kind, step)

    @rule()
    def cycle(self):
        self.world.cycle()
        self.letters += self.arriving
        self.arriving, self.renumbered, self.stopped = [], set(), False
        found = self.world.person.everything()
        for letter in self.letters:
            letter.dragged = False
            assert found[letter.raw] == [(letter.folder, letter.flags)]
        for letter in self.letters + self.deleted:
            label = self.world.known(letter.raw).label
            # Once the person has overruled a sender's kind, that record may contradict a quiet label.
            if letter.quiet and self.overruled and label is None and self.world.question(letter.raw):
                letter.label = None
            letter.quiet = False
            assert label == letter.label

    def teardown(self):
        with self.world:
            self.cycle()
            self.world.assert_sound()


def explore(new_world, proxy, examples):
    limits = settings(
        max_examples=examples,
        stateful_step_count=30,
        deadline=None,
        derandomize=True,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    numbers = map(str, itertools.count())
    run_state_machine_as_test(lambda: Mailbox(new_world(next(numbers)), proxy), settings=limits)


@pytest.mark.parametrize("examples", [4, pytest.param(30, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("server", ["dovecot", "dovecot_without_move"])
def test_the_agent_learns_what_the_person_meant(request, tmp_path, server, examples):
    server = request.getfixturevalue(server)
    with Proxy(server.port) as proxy:
        explore(lambda name: World(server, tmp_path / name, port=proxy.port), proxy, examples)


@pytest.mark.parametrize("examples", [4, pytest.param(120, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("move", [True, False])
def test_it_does_so_in_memory(tmp_path, move, examples):
    explore(lambda name: MemoryWorld(tmp_path / name, MemoryServer(move=move)), None, examples)
