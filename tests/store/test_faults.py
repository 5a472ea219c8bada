"""A database in trouble moves no mail, says why, and is left as it was."""

import resource
import sqlite3
import subprocess
from contextlib import closing

import pytest

from mailsort.errors import StoreError
from mailsort.setup.doctor import conclusion, examine
from mailsort.store import sql
from mailsort.store.store import Store
from tests.support import letters


def execute(database, statement):
    with closing(sqlite3.connect(database, isolation_level=None)) as connection:
        connection.executescript(statement)


def scribble(database, offset):
    with database.open("r+b") as file:
        file.seek(offset)
        file.write(b"\xff" * 9000)


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda database: scribble(database, 0), "is damaged"),
        (lambda database: scribble(database, 4096 * 12), "is damaged"),
        (lambda database: execute(database, "PRAGMA user_version = 99"), "newer mailsort"),
        (
            lambda database: execute(
                database, "INSERT INTO _sqlite_migrations (migration_set, name) VALUES ('mailsort', 'x')"
            ),
            "newer mailsort",
        ),
        (
            lambda database: database.unlink() or execute(database, "CREATE TABLE notes (text)"),
            "another program",
        ),
    ],
)
def test_a_database_that_is_not_ours_to_use(world, spoil, complaint):
    raw = world.person.put(letters.spam())
    spoil(world.database)
    before = world.database.read_bytes()
    [line] = world.cli("run", "--once", exit_code=1).stderr.splitlines()
    assert complaint in line
    world.cli("check", exit_code=1)
    assert (world.database.read_bytes(), world.person.where(raw)) == (before, ["INBOX"])


def test_a_lock_taken_just_before_the_move_holds_the_move_back(world, proxy, monkeypatch):
    monkeypatch.setattr(sql, "LOCK_WAIT_SECONDS", 0.1)
    raw = world.person.put(letters.spam())
    with closing(sqlite3.connect(world.database, isolation_level=None, check_same_thread=False)) as other:
        proxy.on_command = lambda command: (
            command.startswith("SELECT") and other.execute("BEGIN IMMEDIATE") and None
        )
        with pytest.raises(StoreError, match="locked"):
            world.cycle()
    assert world.person.where(raw) == ["INBOX"]
    proxy.on_command = lambda command: None
    world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["Junk"], None)


@pytest.mark.parametrize("room", [40_000, 130_000])
def test_a_disk_that_fills_up_moves_no_mail_unrecorded(world, room):
    mail = [world.person.put(letters.spam()) for _ in range(30)]
    before = world.model()
    full = subprocess.run(
        world.command("run", "--once"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert (full.returncode, "free space" in full.stderr, "Traceback" in full.stderr) == (1, True, False)
    world.cycle()
    found = world.person.everything()
    assert all(found[raw] == [("Junk", set())] for raw in mail)
    assert world.model() == before
    world.assert_sound()


def test_a_full_database_says_so_and_keeps_what_it_had(tmp_path):
    with Store.open(tmp_path / "a.db") as store:
        store.state.set("kept", 1)
        store._sql.run("PRAGMA max_page_count = 1")
        with pytest.raises(StoreError, match="disk is full"), store.transaction():
            store.state.set("kept", "x" * 100_000)
        assert store.state.get("kept") == 1


@pytest.mark.parametrize(
    "tamper",
    [
        "UPDATE counts SET spam = spam + 1 WHERE token = 'jackpot'",
        "DELETE FROM counts WHERE token = 'jackpot'",
        "INSERT INTO counts VALUES ('stray', 1, 0)",
        "UPDATE model SET ham = ham + 1",
    ],
)
def test_check_finds_counts_that_differ_from_the_ledger_and_rebuild_mends_them(world, tamper):
    before = world.model()
    execute(world.database, tamper)
    assert "differ from the ledger" in world.cli("check", exit_code=1).stderr
    assert world.json_lines("check", "--rebuild") == [{"sound": True, "faults": []}]
    assert world.model() == before


def test_the_files_are_private(tmp_path):
    with Store.open(tmp_path / "new" / "a.db") as store:
        store.state.set("x", 1)
        assert {file.stat().st_mode & 0o777 for file in (tmp_path / "new").iterdir()} == {0o600}


def test_nothing_is_written_to_a_database_that_has_been_moved_away(tmp_path):
    with Store.open(tmp_path / "a.db") as store:
        (tmp_path / "a.db").rename(tmp_path / "b.db")
        with pytest.raises(StoreError, match="moved or deleted"), store.transaction():
            store.state.set("x", 1)


def test_an_sqlite_that_is_too_old_is_named_by_doctor_and_touches_nothing(world, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(StoreError, match=r"needs 3\.35"):
        Store.open(world.folder / "new.db")
    assert not (world.folder / "new.db").exists()
    assert "needs 3.35" in conclusion(list(examine(lambda: world.settings)))


@pytest.mark.parametrize(("file", "exit_code"), [("config", 2), ("database", 1)])
def test_a_failure_to_start_reaches_the_log_file(world, file, exit_code):
    getattr(world, file).write_bytes(b"ruined" * 1000)
    [line] = world.cli("run", "--log-file", world.folder / "log", exit_code=exit_code).stderr.splitlines()
    assert line.removeprefix("mailsort: ") in (world.folder / "log").read_text()
