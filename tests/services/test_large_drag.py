"""A very large drag is told of, and can be taken back with the moves that it caused."""

import json

import pytest

from mailsort.terms import DAY
from tests.support import letters
from tests.support.memory_world import MemoryWorld

OFFERS = ["sale", "coupon", "shoes", "voucher", "outlet", "bargain", "checkout", "basket"]


def offer(sender="news@shop.example"):
    return letters.letter(OFFERS, sender)


@pytest.fixture
def home(tmp_path):
    with MemoryWorld(tmp_path) as world:
        yield world.trained()


def kept(world, count):
    mail = [world.person.put(offer(), "INBOX", ["\\Seen"]) for _ in range(count)]
    world.cycle()
    world.wait(4 * DAY)
    world.cycle()
    return mail


def drag(world, mail, origin, target):
    for raw in mail:
        world.person.drag(raw, origin, target)
    world.cycle()


def large_drag(run):
    return json.loads(run("status", "--json").out)["large_drag"]


def test_taking_it_back_restores_the_labels_and_only_the_moves_that_it_caused(home, run):
    mail = kept(home, 25)
    drag(home, mail, "INBOX", "Junk")
    status = " ".join(run("status").out.split())
    assert "You dragged 25 messages to Spam" in status and "news@shop.example" in status
    assert "`mailsort undo --drag`" in status

    wanted, spam = (
        home.sorted(offer("news@other.example")),
        home.sorted(letters.spam(sender="win@casino.example")),
    )
    impostor = home.sorted(offer("news@sh0p.example"))
    home.wait(4 * DAY)
    home.cycle()
    assert home.person.where(impostor) == ["Junk"]
    assert (home.person.where(wanted), home.label(wanted)) == (["Junk"], "spam settled")

    assert "2 messages will go back" in run("undo", "--drag").out
    home.cycle()
    assert [home.person.where(raw) for raw in (wanted, spam, mail[0])] == [["INBOX"], ["Junk"], ["Junk"]]
    assert home.person.where(impostor) == ["Unsure"]
    assert ({home.label(raw) for raw in mail}, home.label(wanted)) == ({"ham settled"}, None)
    assert home.person.where(home.sorted(offer())) == ["INBOX"]
    assert large_drag(run) is None


def test_spam_that_was_dragged_out_by_a_slip_is_spam_again_and_its_rescues_go_back(home, run):
    home.configure("accounts.home", rescue=True)
    mail = [home.person.put(offer(), "INBOX") for _ in range(25)]
    home.cycle()
    drag(home, mail, home.person.where(mail[0])[0], "Junk")
    home.wait(3600)
    drag(home, mail, "Junk", "INBOX")
    assert large_drag(run)["label"] == "ham"
    rescued = home.person.put(offer(), "Junk")
    home.cycle()
    assert home.person.where(rescued) == ["INBOX"]

    run("undo", "--drag")
    home.cycle()
    assert (home.person.where(rescued), home.label(mail[0])) == (["Junk"], "spam marked")
    assert large_drag(run) is None


@pytest.mark.parametrize(("second", "pause", "size"), [(10, 60, 20), (9, 60, None), (10, 600, None)])
def test_it_is_twenty_messages_with_no_long_pause(home, run, second, pause, size):
    mail = kept(home, 10 + second)
    drag(home, mail[:10], "INBOX", "Junk")
    home.wait(pause)
    drag(home, mail[10:], "INBOX", "Junk")
    assert (large_drag(run) or {}).get("messages") == size


def test_it_is_announced_once_raises_no_alarm_and_is_offered_for_a_week(home, run, caplog):
    for _ in range(20):
        home.person.put(letters.spam(sender="win@casino.example"))
    drag(home, kept(home, 20), "INBOX", "Junk")
    home.cycle()
    assert caplog.text.count("You dragged 20 messages") == 1
    assert json.loads(run("status", "--json").out)["alarm"] is None
    home.wait(8 * DAY)
    assert "no large drag" in run("undo", "--drag").err
