"""The digest: one for each period, never sorted or learned, and inert."""

import email
import email.policy
import itertools
import re
from contextlib import suppress

import pytest

from mailsort.agent import digest
from mailsort.imap.refusals import RefusedError
from mailsort.terms import DAY
from mailsort.views.digest import compose_digest, inert
from tests.support import letters
from tests.support.memory_world import MemoryWorld
from tests.support.stops import Stopped


@pytest.fixture(autouse=True)
def _no_pause(monkeypatch):
    monkeypatch.setattr(digest, "LONGEST_PAUSE", 0)


@pytest.fixture
def world(tmp_path):
    with MemoryWorld(tmp_path) as world:
        yield world.trained()


def cycle(world, how_often="daily", **options):
    world.configure("accounts.home", digest=how_often)
    world.cycle(compose_digest=compose_digest, **options)


def digests(world):
    everything = world.person.everything().items()
    return [
        (raw, folder) for raw, copies in everything if b"X-Mailsort-Digest" in raw for folder, _ in copies
    ]


@pytest.mark.parametrize(("how_often", "count"), [("off", 0), ("daily", 8), ("weekly", 2)])
def test_one_comes_for_each_period(world, how_often, count):
    for _ in range(8):
        cycle(world, how_often)
        cycle(world, how_often)
        world.wait(DAY)
    assert [folder for _, folder in digests(world)] == ["INBOX"] * count


def test_a_dry_run_adds_none(world):
    cycle(world, dry_run=True)
    assert not digests(world)


def test_it_is_neither_sorted_nor_learned_by_any_machine(world):
    other, before = world.second_machine(), world.model()
    other.cycle()
    for each in (world, other):
        each.configure("senders", block=["mailsort.invalid"])
    cycle(world)
    cycle(other)
    [(raw, folder)] = digests(world)
    world.person.drag(raw, folder, "Junk")
    cycle(world)
    assert (folder, world.model(), world.known(raw), other.known(raw)) == ("INBOX", before, None, None)


@pytest.mark.parametrize("fate", ["Trash", "Archive", None])
def test_a_second_machine_adds_none_after_the_person_has_put_it_away(world, fate):
    other = world.second_machine()
    other.cycle()
    cycle(world)
    [(raw, _)] = digests(world)
    if fate:
        world.person.drag(raw, "INBOX", fate)
    else:
        other.cycle()
        world.person.delete(raw, "INBOX")
    cycle(other)
    cycle(world)
    assert len(digests(world)) == bool(fate)


def test_a_machine_that_is_overtaken_while_it_writes_adds_none(world, monkeypatch):
    other = world.second_machine()

    def overtake(seconds):
        monkeypatch.setattr(digest.time, "sleep", lambda seconds: None)
        cycle(other)

    monkeypatch.setattr(digest.time, "sleep", overtake)
    cycle(world)
    assert len(digests(world)) == 1


def test_a_stop_at_any_call_leaves_exactly_one(world):
    for step in itertools.count(1):
        calls = itertools.count(1)

        def stop(*_, calls=calls, step=step):
            if next(calls) == step:
                raise Stopped

        world.wait(DAY)
        world.hook = stop
        with suppress(Stopped):
            cycle(world)
        world.hook = None
        cycle(world)
        [(raw, _)] = digests(world)
        world.person.delete(raw, "INBOX")
        if next(calls) <= step:
            break
    assert step > 10


@pytest.mark.parametrize("delivered", [True, False])
def test_a_forged_one_is_sorted_and_does_not_stand_in_for_the_real_one(world, delivered):
    cycle(world)
    [(real, _)] = digests(world)
    world.wait(DAY)
    period = digest.period_at(digest.clock.now(), "daily").encode()
    header = re.sub(rb"daily-[\d-]{10}", period, real)
    if delivered:
        forged = b"Received: by mx.example.org\r\n" + header
    else:
        forged = header.partition(b"Content-Type")[0] + b"\r\n" + " ".join(letters.SPAM_WORDS).encode()
    world.configure("senders", block=["mailsort.invalid"])
    world.person.put(forged)
    cycle(world)
    assert sorted(folder for _, folder in digests(world)) == ["INBOX", "INBOX", "Junk"]


def test_a_refusal_is_reported_until_the_first_cycle_with_room(world):
    def refuse(moment, name, arguments):
        if (moment, name) == ("before", "append"):
            raise RefusedError("memory", "APPEND", "[OVERQUOTA] Full")

    world.hook = refuse
    world.configure("accounts.home", digest="daily")
    with world.running(compose_digest=compose_digest) as sorter:
        sorter.cycle()
        assert "The digest cannot be added" in world.problem()
        world.hook = None
        sorter.cycle()
    assert (world.problem(), len(digests(world))) == (None, 1)


def test_mail_text_in_it_is_inert(world):
    subject = (
        '<img src="http://evil.example/a"> visit www.evil.example or mail a@evil.example, +1 555 010 0199'
    )
    world.sorted(letters.spam(subject=subject, sender="<a href=//evil.example>x</a>@evil.example"))
    cycle(world)
    [(raw, _)] = digests(world)
    message = email.message_from_bytes(raw, policy=email.policy.strict)
    plain, html = (message.get_body((kind,)).get_content() for kind in ("plain", "html"))
    assert "1 moved to Spam" in message["Subject"]
    assert "www[.]evil[.]example" in plain and "www[.]evil[.]example" in html
    assert not re.search(r"evil\.|://|0199", plain + html)
    assert not re.search(r"<(a|img)\b", html)


def test_ordinary_subjects_stay_readable():
    assert inert("Re: Lunch at 12:30, room 4. Now 6.29%!") == "Re: Lunch at 12:30, room 4. Now 6.29%!"
    assert inert("192.0.2.1 or 12.3x.example") == "192[.]0[.]2[.]1 or 12[.]3x[.]example"


def test_run_adds_it_on_a_real_server(new_world):
    new_world.trained().configure("accounts.home", digest="weekly")
    new_world.cli("run", "--once")
    new_world.cycle(compose_digest=compose_digest)
    [(raw, _)] = digests(new_world)
    assert new_world.person.everything()[raw] == [("INBOX", set())]
    assert new_world.known(raw) is None
