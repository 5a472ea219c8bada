"""A clean-up as the agent's job. The interruption sweep stops it at every step."""

import itertools

import pytest

from mailsort.imap import usage
from mailsort.imap.memory_server import MemoryServer
from mailsort.imap.refusals import RefusedError
from mailsort.services.report import make_report
from mailsort.store.store import Store
from mailsort.terms import DAY
from tests.support import letters
from tests.support.cleanup_scenarios import SCENARIOS, SHOP, ask_for_cleanup, ask_for_undo, batch_of, fill
from tests.support.memory_world import MemoryWorld
from tests.support.scenarios import play
from tests.support.stops import AFTER_WRITE, KINDS, Cycle
from tests.support.world import World

ALL_MAIL = "[Gmail]/All Mail"


@pytest.fixture
def memory(tmp_path):
    with MemoryWorld(tmp_path) as world:
        yield world.trained()


@pytest.fixture
def small_slices(monkeypatch):
    monkeypatch.setattr("mailsort.agent.cleanup.SLICE", 2)


def places(world, mail):
    return [world.person.where(raw) for raw in mail]


@pytest.mark.parametrize("name", SCENARIOS)
@pytest.mark.parametrize("server", ["dovecot", "dovecot_without_move"])
def test_mail_goes_and_comes_back_as_it_was(request, tmp_path, server, name):
    with World(request.getfixturevalue(server), tmp_path) as world:
        play(SCENARIOS[name], world, world.cycle)


def on_gmail(folder, to, kind, step):
    """Clean up and put back, with a stop at that step of each. Returns whether there was one."""
    with MemoryWorld(folder, MemoryServer(labels=True)) as world:
        world.fill_history("[Gmail]/Spam")
        mail = fill(world, 3)
        world.cycle()
        before, model = world.person.everything(), world.model()
        batch = ask_for_cleanup(world, to)
        stopped = Cycle(world, None).run(kind, step)
        world.cycle()
        assert places(world, mail) == [[ALL_MAIL] if to == "Archive" else [to, ALL_MAIL]] * 3
        assert (batch_of(world, batch).moved, batch_of(world, batch).left) == (3, 0)
        undoing = ask_for_undo(world, batch=batch).batch
        stopped |= Cycle(world, None).run(kind, step)
        world.cycle()
        assert (world.person.everything(), world.model(), world.problem()) == (before, model, None)
        assert (batch_of(world, undoing).moved, batch_of(world, undoing).left) == (3, 0)
    return stopped


@pytest.mark.parametrize(
    ("to", "kind"),
    [
        ("Archive", AFTER_WRITE),
        ("Offers", AFTER_WRITE),
        *(pytest.param("Archive", kind, marks=pytest.mark.sweep) for kind in KINDS),
    ],
)
def test_on_gmail_only_labels_change_wherever_it_is_stopped(tmp_path, small_slices, to, kind):
    steps = itertools.count(1, 2 if kind == AFTER_WRITE else 1)
    assert next(step for step in steps if not on_gmail(tmp_path / str(step), to, kind, step)) > 5


def test_what_the_person_does_after_the_plan_wins(memory):
    flagged, dragged, deleted, moved = mail = fill(memory, 4)
    memory.cycle()
    ask_for_cleanup(memory, "Archive")
    memory.person.flag(flagged, "INBOX", "\\Flagged")
    memory.person.drag(dragged, "INBOX", "Junk")
    memory.person.drag(dragged, "Junk", "INBOX")
    memory.person.delete(deleted, "INBOX")
    memory.cycle()
    assert places(memory, mail) == [["INBOX"], ["INBOX"], [], ["Archive"]]
    memory.person.drag(moved, "Archive", "Junk")
    ask_for_undo(memory)
    memory.cycle()
    assert memory.person.where(moved) == ["Junk"]


def test_a_flag_that_is_set_just_before_the_move_keeps_the_message(memory):
    [raw] = fill(memory, 1)
    memory.cycle()
    batch = ask_for_cleanup(memory, "Archive")
    opened = []

    def flag_once_the_move_is_due(moment, method, arguments):
        if method == "other_readers" and not opened:
            opened.append(memory.person.flag(raw, "INBOX", "\\Flagged"))

    memory.hook = flag_once_the_move_is_due
    memory.cycle()
    assert (memory.person.where(raw), batch_of(memory, batch).left, len(opened)) == (["INBOX"], 0, 1)


def test_mail_with_one_header_is_counted_and_moved_message_by_message(memory, small_slices):
    header = f"From: {SHOP}\r\nSubject: hello\r\n\r\n".encode()
    flagged = memory.person.put(header + b"first", flags=["\\Flagged"], received=1e9)
    other, twice, _ = (
        memory.person.put(header + text, received=1e9) for text in (b"second", b"third", b"third")
    )
    memory.cycle()
    batch = ask_for_cleanup(memory, "Archive")
    memory.cycle()
    assert places(memory, [flagged, other, twice]) == [["INBOX"], ["Archive"], ["Archive", "Archive"]]
    assert batch_of(memory, batch).total == 3


def test_new_mail_is_sorted_between_two_slices(memory, small_slices):
    mail = fill(memory, 4)
    memory.cycle()
    ask_for_cleanup(memory, "Archive")
    with memory.running() as sorter:
        new = memory.person.put(letters.spam())
        sorter.work()
    assert places(memory, [*mail, new]) == [["Archive"]] * 2 + [["INBOX"]] * 2 + [["Junk"]]


def test_an_undo_calls_off_what_has_not_moved_yet(memory, small_slices):
    mail = fill(memory, 5)
    memory.cycle()
    batch = ask_for_cleanup(memory, "Archive")
    with memory.running() as sorter:
        sorter.work()
    done = ask_for_undo(memory, batch=batch)
    memory.cycle()
    assert (len(done.cleaned_up), done.called_off, places(memory, mail)) == (2, 3, [["INBOX"]] * 5)


def test_it_goes_on_after_the_inbox_is_renumbered(memory):
    fill(memory, 1, "gone@example.com")
    mail, other = fill(memory, 2), fill(memory, 1, "friend@example.com")
    memory.cycle()
    ask_for_cleanup(memory, "Archive")
    memory.person.delete(memory.old_ham[0], "INBOX")
    memory.renumber("INBOX")
    memory.cycle()
    assert places(memory, mail + other) == [["Archive"], ["Archive"], ["INBOX"]]


def test_it_waits_for_tomorrow_at_the_daily_limit(world, monkeypatch):
    mail = fill(world, 2)
    world.cycle()
    batch = ask_for_cleanup(world, "Archive")
    with monkeypatch.context() as limited:
        limited.setattr(usage, "DAILY_BYTES", 1)
        world.cycle()
    assert (batch_of(world, batch).left, places(world, mail)) == (2, [["INBOX"]] * 2)
    world.cycle()
    assert places(world, mail) == [["Archive"]] * 2


def test_where_originals_cannot_be_removed_only_one_message_is_copied(tmp_path):
    with MemoryWorld(tmp_path, MemoryServer(move=False)) as world:
        mail = fill(world, 5)
        world.trained()
        ask_for_cleanup(world, "Archive")

        def refuse(moment, method, arguments):
            if method == "remove_originals":
                raise RefusedError("memory", "STORE", "[NOPERM] No")

        world.hook = refuse
        world.cycle()
        assert len(world.person.contents("Archive")) == 1
        world.hook = None
        world.cycle()
        assert places(world, mail) == [["Archive"]] * 5


def test_moves_go_together_and_no_text_is_downloaded(tmp_path):
    with MemoryWorld(tmp_path) as world:
        world.configure("learning", first_run_messages=6)
        fill(world, 30, flags=["\\Seen"])
        world.trained()
        calls = []
        world.hook = lambda moment, method, arguments: calls.append((method, arguments))
        ask_for_cleanup(world, "Junk")
        world.cycle()
        ask_for_undo(world)
        world.cycle()
    assert [(len(each[0]), each[1]) for method, each in calls[::2] if method == "send"] == [
        (30, "Junk"),
        (30, "INBOX"),
    ]
    assert not [each for method, each in calls if method == "fetch_texts" and each[0]]


@pytest.mark.parametrize("to", ["Archive", "Junk"])
def test_it_teaches_nothing_and_raises_no_question_here_or_on_another_machine(memory, to):
    other = memory.second_machine()
    other.cycle()
    mail = [memory.person.put(letters.ham(sender=SHOP), flags=["\\Seen"]) for _ in range(2)]
    for machine in (memory, other):
        machine.cycle()
    before = memory.model(), other.model()
    ask_for_cleanup(memory, to)
    memory.cycle()
    other.cycle()
    assert other.model() == before[1]
    memory.wait(10 * DAY)
    memory.cycle()
    assert (places(memory, mail), memory.model()) == ([[to]] * 2, before[0])
    with Store.open(memory.database) as store:
        report = make_report(store, settings=memory.settings)
    assert report.questions == report.good_in_spam == []
