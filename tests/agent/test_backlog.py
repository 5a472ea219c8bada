"""`run --backlog`, as a job."""

from mailsort.imap import usage
from tests.support import letters
from tests.support.memory_world import MemoryWorld
from tests.support.world import eventually


def test_a_running_agent_takes_the_backlog_over_and_a_second_one_heeds_a_new_block(new_world):
    world = new_world
    spam = world.person.put(letters.spam(), received=1e9)
    shop = world.person.put(letters.ham(sender="news@shop.example"), received=1e9)
    world.trained()
    with world.agent():
        eventually(lambda: "watching" in world.agent_log)
        assert "is sorted" in world.cli("run", "--backlog").stderr
    assert [world.person.where(raw) for raw in (spam, shop)] == [["Junk"], ["INBOX"]]
    world.cli("undo")
    world.cli("senders", "block", "shop.example")
    assert "moved 1 to Spam" in world.cli("run", "--once", "--backlog").stderr
    assert [world.person.where(raw) for raw in (spam, shop)] == [["INBOX"], ["Junk"]]


def test_under_a_daily_limit_it_goes_on_where_it_stopped(world, monkeypatch):
    monkeypatch.setattr("mailsort.agent.backlog.BATCH", 2)
    mail = [world.person.put(write(), received=1e9) for write in [letters.ham] * 4 + [letters.spam]]
    world.cycle()
    fetched = []
    monkeypatch.setattr(usage.Usage, "within_budget", property(lambda _: len(fetched) < 2))
    days = []
    for _ in range(3):
        fetched.clear()
        world.cycle(backlog=True, on_decision=lambda decided: fetched.append(decided.message.id))
        days.append(list(fetched))
    assert [len(day) for day in days] == [2, 2, 1]
    assert len({id for day in days for id in day}) == 5
    assert world.person.where(mail[-1]) == ["Junk"]


def test_new_mail_is_sorted_between_two_slices(tmp_path, monkeypatch):
    monkeypatch.setattr("mailsort.agent.backlog.BATCH", 1)
    with MemoryWorld(tmp_path) as world:
        old = [world.person.put(letters.spam(), received=1e9) for _ in range(2)]
        with world.trained().running(backlog=True) as sorter:
            sorter.cycle()
            new = world.person.put(letters.spam())
            sorter.work()
            assert [world.person.where(raw) for raw in (*old, new)] == [["Junk"], ["INBOX"], ["Junk"]]


def test_its_dry_run_lists_what_would_move_and_gives_a_total(new_world):
    for write in (letters.ham, letters.ham, letters.spam):
        new_world.person.put(write(), received=1e9)
    moved, total = new_world.trained().cli("run", "--once", "--dry-run", "--backlog").stdout.splitlines()
    assert moved.startswith("would move to Spam")
    assert total == "Of 3 messages, mailsort would move 1 to Spam."
