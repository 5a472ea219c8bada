"""Upgrading, from what release 1.0 left: its model, its backup, and the copy that is kept first."""

import itertools
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from mailsort import clock
from mailsort.agent.housekeeping import keep_house
from mailsort.errors import StoreError
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.store.backups import back_up, restore
from mailsort.store.schema import FORMAT
from mailsort.store.store import Store
from mailsort.terms import DAY
from tests.promises.left_behind import FORMAT_1, json_lines, labels, run
from tests.support.kills import killed_at

MAIL, LABELS, unpack = FORMAT_1.mail, FORMAT_1.labels, FORMAT_1.unpack


@pytest.fixture
def old(tmp_path):
    with FORMAT_1.world(tmp_path) as world:
        yield world


def dump(database):
    with closing(sqlite3.connect(database)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0], list(connection.iterdump())


def test_the_groomed_model_follows_the_token_rules_before_anything_is_scored(old):
    message = parse(MAIL["sorted"])
    with Store.open(old.database) as store, Store.scratch() as fresh:
        assert store.counts.version()[0] == "fisher/4"
        taught_now = Filter(fresh, old.settings)
        for entry in store.ledger.labelled():
            taught_now.teacher.learn(parse(entry.raw), entry.label, entry.source)
        assert Filter(store, old.settings).judge.score(message) == taught_now.judge.score(message)
        assert store.counts.everything() == fresh.counts.everything()
        assert store.counts.lookup(["zymurgy"])
        Filter(store, old.settings).upkeep.prune()
        assert not store.counts.lookup(["zymurgy"])
        assert store.upkeep.faults() == []
    assert labels(old.database) == LABELS


def test_the_tuning_stands_and_can_be_undone(old):
    (new := old.folder / "new.eml").write_bytes(MAIL["sorted"])
    tuned = old.settings.scoring.spam_esf
    assert json_lines(old, "explain", new)[0]["parameters"]["spam_esf"] == tuned
    run(old, "tune", "--undo")
    assert json_lines(old, "explain", new)[0]["parameters"]["spam_esf"] != tuned


@pytest.mark.parametrize("over", ["nothing", "format 1", "a migrated database"])
def test_its_backup_restores_and_is_left_as_it_is(old, over):
    backup = unpack("backup.db", old.folder / "backup.db")
    before = backup.read_bytes()
    if over == "nothing":
        old.database.unlink()
    elif over == "a migrated database":
        old.cycle()
    restore(backup, old.database)
    places = old.person.everything()
    old.cycle()
    assert (labels(old.database), old.person.everything(), backup.read_bytes()) == (LABELS, places, before)
    old.assert_sound()


def test_a_private_copy_is_kept_first_and_goes_after_a_month(old):
    before = dump(old.database)
    Store.open(old.database).close()
    assert (dump(old.copy), old.copy.stat().st_mode & 0o777) == (before, 0o600)
    for days, is_kept in ((29, True), (31, False)):
        with clock.following(itertools.repeat(old.copy.stat().st_mtime + days * DAY).__next__):
            keep_house(old.settings)
        assert old.copy.exists() == is_kept


def test_a_kill_at_any_point_leaves_one_format_or_the_other(old):
    before = dump(old.database)
    Store.scratch().close()  # so that no child has to import anything

    def writes(statement):
        return not statement.lstrip().lower().startswith(("select", "--"))

    for step in itertools.count(1):
        if not killed_at(step, lambda: Store.open(old.database).close(), counting=writes):
            break
        if dump(old.database) != before:
            break
        assert not old.copy.exists() or dump(old.copy) == before
    assert step > 30
    assert (dump(old.database)[0], dump(old.copy), labels(old.database)) == (FORMAT, before, LABELS)
    assert not list(old.folder.glob("*.partial*"))
    old.assert_sound()


def test_a_backup_and_so_a_dry_run_migrates_nothing(old):
    before = old.database.read_bytes()
    back_up(old.database, old.folder / "copy.db")
    assert labels(old.folder / "copy.db") == LABELS
    assert (old.database.read_bytes(), old.copy.exists()) == (before, False)


def test_a_dry_run_on_a_server_migrates_nothing(new_world):
    before = unpack("mailsort.db", new_world.database).read_bytes()
    new_world.cycle(dry_run=True)
    assert (new_world.database.read_bytes(), list(new_world.folder.glob("*.format-*"))) == (before, [])


def test_forgetting_leaves_no_text_in_the_copy(old):
    known = old.known(MAIL["dragged"])
    assert known.subject.encode() in old.copy.read_bytes()
    assert old.copy.name in run(old, "forget", known.id).stderr
    assert [file for file in old.folder.iterdir() if known.subject.encode() in file.read_bytes()] == []


def test_the_database_is_not_taken_from_under_an_older_agent(old):
    hold = "import sys, filelock\nwith filelock.FileLock(sys.argv[1]): print(flush=True); sys.stdin.read()"
    command = [sys.executable, "-c", hold, f"{old.database}.lock"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as agent:
        agent.stdout.readline()
        with pytest.raises(StoreError, match="older mailsort; restart"):
            Store.open(old.database)
        assert dump(old.database)[0] == 1
    assert labels(old.database) == LABELS
