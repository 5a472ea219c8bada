"""undo, pause, resume, forget, backup and restore, against a real server."""

from mailsort.learning.filter import Filter
from mailsort.services.corrections import mark, take_back
from mailsort.store.backups import restore
from mailsort.store.store import Store
from mailsort.terms import Label
from tests.support import letters
from tests.support.proxy import CUT_BEFORE
from tests.support.world import eventually


def test_undo_puts_back_the_latest_move_and_teaches_nothing(world):
    before = world.model()
    first, latest = world.sorted(letters.spam()), world.sorted(letters.strange())
    assert "not running" in world.cli("undo").stderr
    world.cycle(backlog=True)
    assert [world.person.where(raw) for raw in (first, latest)] == [["Junk"], ["INBOX"]]
    assert world.model() == before


def test_undo_since_leaves_what_the_person_has_moved_and_withdraws_a_settled_label(world):
    before = world.model()[0]
    settled, dragged = world.sorted(letters.spam()), world.sorted(letters.strange())
    world.person.drag(dragged, "Unsure", "Junk")
    world.configure("learning", settle_days=0)
    world.cycle()
    assert world.label(settled) == "spam settled"
    with world.agent():
        assert [line["id"] for line in world.json_lines("undo", "--since", "1h")] == [world.known(settled).id]
        eventually(lambda: world.person.where(settled) == ["INBOX"])
    world.person.flag(settled, "INBOX", "\\Seen")
    world.cycle()
    assert (world.label(settled), world.person.where(dragged)) == (None, ["Junk"])
    assert len(world.model()[0]) == len(before) + 1
    assert "no move to undo" in world.cli("undo", world.known(dragged).id, exit_code=1).stderr


def test_a_correction_moves_filed_mail_and_can_be_taken_back(world):
    raw = world.sorted(letters.ham())
    world.person.drag(raw, "INBOX", "Archive")
    world.cycle()
    with Store.open(world.database) as store:
        filter = Filter(store, world.settings)
        correction = mark(filter, world.known(raw).id, Label.SPAM)
        world.cycle()
        assert (world.person.where(raw), world.label(raw)) == (["Junk"], "spam marked")
        assert take_back(filter, correction)
    world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["Archive"], "ham filed")
    world.assert_sound()


def test_a_drag_beats_a_correction_that_is_still_waiting(world):
    raw = world.sorted(letters.strange())
    with Store.open(world.database) as store:
        mark(Filter(store, world.settings), world.known(raw).id, Label.SPAM)
    world.person.drag(raw, "Unsure", "INBOX")
    world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["INBOX"], "ham dragged")


def test_a_pause_stops_sorting_but_not_learning(world):
    world.cli("pause")
    world.person.drag(world.old_ham[0], "INBOX", "Archive")
    world.person.drag(world.old_spam[0], "Junk", "Unsure")
    during = world.sorted(letters.spam())
    assert world.label(world.old_spam[0]) is None
    assert world.json_lines("status")[0]["paused"]
    world.person.drag(world.old_spam[0], "Unsure", "Junk")
    world.cli("resume")
    after = world.sorted(letters.spam())
    assert [world.person.where(raw) for raw in (during, after)] == [["INBOX"], ["Junk"]]


def test_forget_leaves_no_trace_and_the_message_is_not_stored_again(world):
    before = world.model()
    raw = world.sorted(letters.letter(["xylophagous", "quincunx"], sender="confidante@example.com"))
    world.person.drag(raw, world.person.where(raw)[0], "Junk")
    world.cycle()
    assert b"xylophagous" in world.database.read_bytes()
    world.cli("forget", world.known(raw).id)
    world.person.drag(raw, "Junk", "INBOX")
    world.cycle()
    stored = b"".join(file.read_bytes() for file in world.folder.glob("mailsort.db*"))
    assert b"xylophagous" not in stored
    assert b"confidante" not in stored
    assert (world.model(), world.person.where(raw)) == (before, ["INBOX"])
    world.assert_sound()


def test_restoring_under_a_running_agent_redoes_no_move_and_learns_none(world):
    backup = world.folder / "backup.db"
    with world.agent():
        world.cli("backup", backup)
        before = world.model()
        rescued, left = (world.person.put(letters.spam()) for _ in range(2))
        eventually(lambda: world.person.where(rescued) == world.person.where(left) == ["Junk"])
        world.person.drag(rescued, "Junk", "INBOX")
        eventually(lambda: world.label(rescued))
        world.cli("restore", backup)
        eventually(lambda: world.known(rescued) and world.known(left))
        new = world.person.put(letters.spam())
        eventually(lambda: world.person.where(new) == ["Junk"])
    assert [world.person.where(raw) for raw in (rescued, left)] == [["INBOX"], ["Junk"]]
    assert world.model() == before
    assert backup.stat().st_mode & 0o777 == 0o600
    world.assert_sound()


def test_restore_replaces_a_damaged_database_and_keeps_it(world):
    backup, before = world.folder / "backup.db", world.model()
    world.cli("backup", backup)
    assert "already exists" in world.cli("backup", backup, exit_code=2).stderr
    assert "not a backup" in world.cli("restore", world.config, exit_code=2).stderr
    assert world.model() == before
    world.database.write_bytes(b"ruined" * 1000)
    world.cli("restore", backup)
    assert world.model() == before
    assert (world.folder / "mailsort.db.replaced-1").read_bytes() == b"ruined" * 1000


def test_mail_that_came_while_the_database_was_damaged_is_sorted_after_a_restore(world):
    backup = world.folder / "backup.db"
    world.cli("backup", backup)
    before, rescued = world.model(), world.sorted(letters.spam())
    world.person.drag(rescued, "Junk", "INBOX")
    world.database.write_bytes(b"ruined" * 1000)
    meanwhile, read = world.person.put(letters.spam()), world.person.put(letters.spam(), flags=["\\Seen"])
    world.wait(3600)
    restore(backup, world.database)
    world.cycle()
    assert [world.person.where(raw) for raw in (meanwhile, read, rescued)] == [["Junk"], ["INBOX"], ["INBOX"]]
    assert world.model() == before


def test_undo_leaves_mail_that_the_person_dragged_away_and_back(world):
    raw = world.sorted(letters.strange())
    for source, target in (("Unsure", "INBOX"), ("INBOX", "Unsure")):
        world.person.drag(raw, source, target)
        world.cycle()
    assert world.json_lines("undo", "--since", "1h") == []


def test_a_backup_from_the_middle_of_the_first_run_still_finishes_it(new_world, proxy):
    new_world.fill_history()
    proxy.on_command = lambda command: CUT_BEFORE if "BODY" in command else None
    new_world.cli("run", "--once", exit_code=3)
    proxy.on_command = lambda command: None
    for command in ("backup", "restore"):
        new_world.cli(command, new_world.folder / "backup.db")
    new_world.cycle()
    assert new_world.label(new_world.old_spam[0]) == "spam first-run"
