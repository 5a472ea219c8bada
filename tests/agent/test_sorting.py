"""What is sorted, what is held back, and what it costs."""

import base64
import math
import random

import pytest

from mailsort.mail.limits import FIRST_BYTES
from mailsort.store.store import Store
from tests.support import letters
from tests.support.corpora import corpus
from tests.support.proxy import CUT_BEFORE
from tests.support.world import HISTORY


def test_without_the_starter_nothing_moves_until_both_kinds_are_learned(new_world):
    world = new_world
    world.configure("learning", starter=False)
    for _ in range(HISTORY):
        world.person.put(letters.spam(), "Junk")
    assert f"{HISTORY} more ham" in world.cli("run", "--once").stderr
    raw = world.sorted(letters.spam())
    assert world.person.where(raw) == ["INBOX"]
    assert world.known(raw).verdict


def test_the_first_run_takes_the_newest_of_each_kind(new_world):
    world = new_world
    world.configure("learning", first_run_messages=HISTORY)
    old = [world.person.put(letters.ham(), "Archive", received=1e9), world.person.put(letters.spam(), "Junk")]
    world.trained()
    assert [world.label(raw) for raw in old] == [None, None]
    assert len(world.model()[0]) == 2 * HISTORY


def test_the_first_run_resumes_where_it_stopped(new_world, proxy, monkeypatch):
    monkeypatch.setattr("mailsort.agent.first_run.BATCH", 4)
    new_world.fill_history()

    def downloads():
        return [command for command in proxy.commands if "BODY.PEEK[]" in command]

    proxy.on_command = lambda command: CUT_BEFORE if len(downloads()) == 5 else None
    with pytest.raises(Exception, match="closed"):
        new_world.cycle()
    proxy.on_command = lambda command: None
    new_world.cycle()
    assert len(downloads()) == 6 + 1
    assert len(new_world.model()[0]) == 2 * HISTORY


def test_mail_with_strong_signs_of_both_kinds_waits_in_unsure_whatever_its_score(new_world):
    world = new_world
    ham_words, spam_words = (
        [f"{kind}{a}{b}" for a in "abcdefghijklm" for b in "abcdefghijklm"] for kind in "hs"
    )
    world.configure("scoring", thick_threshold=1000)
    for _ in range(20):
        world.person.put(letters.letter(ham_words), "Archive")
        world.person.put(letters.letter(spam_words), "Junk")
    world.cycle()
    for words, end in ((ham_words + spam_words[:85], 0), (spam_words + ham_words[:85], 1)):
        raw = world.sorted(letters.letter(words))
        [line] = world.json_lines("log", "--limit", 1)
        [why] = world.json_lines("explain", line["id"])
        assert world.person.where(raw) == ["Unsure"]
        assert (line["reason"], line["score"]) == ("both-below-q", pytest.approx(end, abs=0.01))
        assert max(why["log_h"], why["log_s"]) < math.log(why["parameters"]["q"])


def test_the_backlog_is_sorted_only_on_request_and_never_against_the_person(new_world):
    world = new_world
    waiting = world.person.put(letters.spam(), received=1e9)
    world.trained()
    rescued = world.sorted(letters.spam())
    world.person.drag(rescued, "Junk", "INBOX")
    world.configure("senders", block=["example.net"])
    assert world.person.where(waiting) == ["INBOX"]
    world.cli("run", "--once", "--backlog")
    assert [world.person.where(raw) for raw in (waiting, rescued)] == [["Junk"], ["INBOX"]]


def test_a_dry_run_changes_nothing_even_as_the_first_run(new_world, proxy):
    world = new_world
    world.fill_history()
    world.person.put(letters.spam(subject="Claim it"))
    preview = world.cli("run", "--once", "--dry-run", "--backlog").stdout
    assert "would move to Spam" in preview
    assert "Claim it" in preview
    assert not world.database.exists()
    assert not proxy.count(("SELECT", "CREATE", "SUBSCRIBE", "UID MOVE", "UID COPY", "UID STORE"))

    world.cycle()
    raw, before = world.person.put(letters.spam()), world.database.read_bytes()
    assert "would move to Spam" in world.cli("run", "--once", "--dry-run").stdout
    assert (world.database.read_bytes(), world.person.where(raw)) == (before, ["INBOX"])


def test_a_correspondent_goes_at_worst_to_unsure_until_dragged_to_spam(world):
    person = world.person
    person.put(letters.ham(sender="Me <me@example.org>", to="PAL@example.com, me@example.org"), "Sent")
    from_pal, forged = (world.sorted(letters.spam(sender=s)) for s in ("pal@example.com", "me@example.org"))
    posing = world.sorted(letters.spam(sender='"pal@example.com" <x@evil.example>'))
    assert (person.where(from_pal), world.known(from_pal).reason) == (["Unsure"], "correspondent")
    assert person.where(forged) == person.where(posing) == ["Junk"]
    person.drag(from_pal, "Unsure", "Junk")
    assert person.where(world.sorted(letters.spam(sender="pal@example.com"))) == ["Junk"]


def test_mail_that_cannot_be_parsed_gets_a_verdict_and_stops_nothing(world):
    noise = random.Random(1).randbytes(3000).replace(b"\0", b"\1")
    broken = [noise, b"\r\n\r\n", b"Content-Type: multipart/mixed; boundary=\r\nSubject: =?x?b?!?=\xff\r\n"]
    for raw in broken:
        world.person.put(raw)
    assert world.person.where(world.sorted(letters.spam())) == ["Junk"]
    with Store.open(world.database) as store:
        assert all(known.verdict for known in store.messages.newest(len(broken) + 1))


def test_a_huge_attachment_is_not_downloaded(world, proxy):
    head, _, text = letters.spam().partition(b"\r\n\r\n")
    attachment = base64.encodebytes(bytes(5_000_000)).replace(b"\n", b"\r\n")
    raw = world.person.put(
        head + b'\r\nContent-Type: multipart/mixed; boundary="b"\r\n\r\n--b\r\n\r\n' + text
        + b"--b\r\nContent-Type: application/zip\r\nContent-Transfer-Encoding: base64\r\n\r\n"
        + attachment + b"--b--\r\n"
    )  # fmt: skip
    world.cycle()
    assert proxy.bytes < FIRST_BYTES + 10_000
    assert world.person.where(raw) == ["Junk"]
    assert world.json_lines("explain", world.known(raw).id)[0]["cuts"]


def test_a_quiet_cycle_costs_the_same_however_much_mail_there_is(world, proxy):
    def quiet_cycle():
        for _ in range(2):
            world.cycle()
        commands, sent = len(proxy.commands), proxy.bytes
        world.cycle()
        return len(proxy.commands) - commands, proxy.bytes - sent

    commands, sent = quiet_cycle()
    for folder in ("Archive", "Junk", "Sent"):
        for _ in range(50):
            world.person.put(letters.ham(), folder)
    assert quiet_cycle() == (commands, pytest.approx(sent, rel=0.05))


def test_a_burst_is_fetched_and_moved_in_batches(world, proxy):
    for _ in range(250):
        world.person.put(letters.spam())
    world.cycle()
    assert len(world.person.contents("Junk")) == HISTORY + 250
    assert len(proxy.commands) < 40


@pytest.mark.sweep
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_real_mail_after_400_messages_of_history(new_world, seed):
    world, mail = new_world, corpus("spamassassin")
    del world.tables["learning"]
    world.configure("accounts.home")
    random.Random(seed).shuffle(mail)
    for label, path in mail[:400]:
        world.person.put(path.read_bytes(), *(("Junk",) if label == "spam" else ("INBOX", ["\\Seen"])))
    history = world.person.everything()
    world.cli("run", "--once")
    assert world.person.everything() == history

    for _, path in mail[400:800]:
        world.person.put(path.read_bytes())
    delivered = [raw for _, raw, flags in sorted(world.person.contents("INBOX")) if not flags]
    world.cli("run", "--once")
    found = world.person.everything()
    fates = []
    for (label, _), raw in zip(mail[400:800], delivered, strict=True):
        [(folder, flags)] = found[raw]
        assert not flags
        fates.append((label, folder))
    print(f"seed {seed}:", {fate: fates.count(fate) for fate in sorted(set(fates))})
    assert fates.count(("ham", "INBOX")) + fates.count(("spam", "Junk")) >= 360
    assert fates.count(("ham", "Junk")) <= 1
