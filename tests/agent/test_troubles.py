"""A message or a server goes wrong: the rest goes on, nothing is skipped, and `last_error` says so."""

import pytest

from mailsort.agent import intake, parsed_mail
from mailsort.agent.planner import first_sight
from mailsort.agent.planner.actions import StartSettling
from mailsort.imap.mailbox import SORTED_KEYWORD
from mailsort.imap.memory import MemoryMailbox, MemoryServer
from mailsort.imap.refusals import RefusedError
from mailsort.scoring.fisher import Fisher
from mailsort.terms import DAY
from tests.support import letters
from tests.support.memory_world import MemoryWorld


@pytest.fixture
def world(tmp_path):
    with MemoryWorld(tmp_path) as world:
        yield world.trained()


@pytest.fixture
def without_move(tmp_path):
    with MemoryWorld(tmp_path, MemoryServer(move=False)) as world:
        yield world.trained()


def refuse(world, call, reply, when=lambda arguments: True):
    """Returns the refused calls' arguments."""
    refused = []

    def hook(moment, name, arguments):
        if (moment, name) == ("before", call) and when(arguments):
            refused.append(arguments)
            raise RefusedError("memory", call, reply)

    world.hook = hook
    return refused


def deliver_spam(world, count):
    return [world.person.put(letters.spam()) for _ in range(count)]


def places(world, mail):
    return [world.person.where(raw) for raw in mail]


@pytest.mark.parametrize("step", ["parse", "tokens"])
def test_an_error_in_scoring_one_message_stops_no_other(world, monkeypatch, caplog, step):
    def fail_on_poison(work):
        def failing(*arguments):
            if b"poison" in getattr(arguments[-1], "raw", arguments[-1]):
                raise ValueError("a secret from the body")
            return work(*arguments)

        return failing

    if step == "tokens":
        monkeypatch.setattr(Fisher, "tokens", fail_on_poison(Fisher.tokens))
    else:
        for module in (intake, parsed_mail):
            monkeypatch.setattr(module, "parse", fail_on_poison(module.parse))
    mail = [world.person.put(letters.spam(subject=subject)) for subject in ("a", "poison", "b")]
    world.cycle()
    assert places(world, mail) == [["Junk"], ["INBOX"], ["Junk"]]
    assert f"Message {world.known(mail[0]).id + 1} could not be scored" in world.problem()
    assert "ValueError" in caplog.text and "secret" not in caplog.text + world.problem()
    world.wait(2 * DAY)
    world.cycle()
    assert world.problem() is None
    world.assert_sound()


def test_an_error_in_learning_a_drag_leaves_the_model_whole(world, monkeypatch):
    raw, before = world.sorted(letters.ham()), world.model()
    world.person.drag(raw, "INBOX", "Junk")
    monkeypatch.setattr(Fisher, "lesson", lambda *_, **__: 1 / 0)
    world.cycle()
    assert (world.person.where(raw), world.model()) == (["Junk"], before)
    assert "ZeroDivisionError" in world.problem()


def test_a_rule_that_applies_for_ever_is_stopped_and_reported(world, monkeypatch):
    def never_done(case, situation):
        return [StartSettling()]

    monkeypatch.setattr(first_sight, "RULES", (never_done,))
    raw = world.sorted(letters.spam())
    assert world.person.where(raw) == ["INBOX"]
    assert "never-done" in world.problem()


def test_mail_that_the_server_withholds_is_sorted_once_it_is_given(world):
    withheld, other = deliver_spam(world, 2)
    world.memory.unreadable.add(withheld)
    for _ in range(2):
        world.wait(900)
        world.sorted(letters.ham())
    assert places(world, [withheld, other]) == [["INBOX"], ["Junk"]]
    assert "1 message in INBOX" in world.problem()
    world.memory.unreadable.clear()
    world.wait(3600)
    world.cycle()
    assert (world.person.where(withheld), world.problem()) == (["Junk"], None)


@pytest.mark.parametrize("openly", [True, False], ids=["refused", "ignored"])
def test_an_original_that_cannot_be_removed_doubles_one_message_and_no_more(
    without_move, monkeypatch, openly
):
    world = without_move
    if openly:
        refuse(world, "remove_originals", "[NOPERM] Permission denied")
    else:
        monkeypatch.setattr(MemoryMailbox, "remove_originals", lambda *_: None)
    mail = deliver_spam(world, 4)
    for _ in range(2):
        world.cycle()
        mail += deliver_spam(world, 1)
    assert places(world, mail) == [["INBOX", "Junk"]] + [["INBOX"]] * 5
    assert "cannot be taken out of INBOX" in world.problem()
    world.hook = None
    monkeypatch.undo()
    world.cycle()
    assert (places(world, mail), world.problem()) == ([["Junk"]] * 6, None)
    assert not any(map(world.label, mail))


def test_a_move_whose_message_never_arrives_stops_all_others(world, monkeypatch):
    def swallow(mailbox, uids, target):
        world.memory.expunge("INBOX", uids)
        return set(uids)

    monkeypatch.setattr(MemoryMailbox, "send", swallow)
    world.sorted(letters.spam())
    later = world.sorted(letters.spam())
    assert world.person.where(later) == ["INBOX"]
    assert "has not shown" in world.problem()


def test_sorted_mail_that_is_deleted_at_once_raises_no_alarm(world):
    def empty_spam(moment, name, arguments):
        if (moment, name) == ("after", "send"):
            world.memory.expunge("Junk", list(world.memory.folders["Junk"].mail))

    world.hook = empty_spam
    world.sorted(letters.spam())
    assert world.problem() is None


def test_a_refused_move_is_tried_on_one_message_at_a_time_and_leaves_no_keyword(world):
    refused = refuse(world, "send", "[OVERQUOTA] Full")
    mail = deliver_spam(world, 3)
    with world.running() as sorter:
        sorter.cycle()
        mail += deliver_spam(world, 1)
        sorter.check_inbox()
        world.wait(60)
        sorter.cycle()
        assert [len(uids) for uids, _ in refused] == [3, 1]
        assert "Full" in world.problem()
        assert not any(SORTED_KEYWORD.encode() in world.person.flags(raw, "INBOX") for raw in mail)
        world.hook = None
        world.wait(60)
        sorter.cycle()
    assert (places(world, mail), world.problem()) == ([["Junk"]] * 4, None)


def test_one_message_that_cannot_be_moved_holds_up_no_other(world):
    mail = deliver_spam(world, 3)
    [(_, big)] = world.memory.find(mail[0])
    refuse(world, "send", "[TOOBIG] Message too large", lambda arguments: big in arguments[0])
    world.cycle()
    assert places(world, mail) == [["INBOX"], ["Junk"], ["Junk"]]
    assert "too large" in world.problem()


def test_with_no_spam_folder_to_be_found_it_asks_and_makes_none(tmp_path):
    with MemoryWorld(tmp_path, MemoryServer({"Pfui": None})) as world:
        world.configure("senders", block=["example.net"])
        world.cycle()
        raw = world.sorted(letters.spam())
        assert (set(world.person.folders()), world.person.where(raw)) == (
            {"INBOX", "Pfui", "Unsure"},
            ["INBOX"],
        )
        assert "spam_folder" in world.problem()
        world.configure("accounts.home", spam_folder="Pfui")
        world.cycle()
        assert (world.person.where(raw), world.problem()) == (["Pfui"], None)


def test_a_folder_that_refuses_copies_keeps_no_mail_from_another(without_move):
    world = without_move
    refuse(world, "send", "[NOPERM] Denied", lambda arguments: "Unsure" in arguments)
    mail = [world.person.put(letters.strange()) for _ in range(3)] + deliver_spam(world, 2)
    world.cycle()
    assert places(world, mail) == [["INBOX"]] * 3 + [["Junk"]] * 2
    assert "Unsure" in world.problem()
