"""status, health, log and report, after the real agent has worked on a mailbox."""

import json
import re
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from mailsort import clock
from mailsort.learning.contradictions import Contradiction
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.services.activity import corrections_by_day
from mailsort.services.corrections import undo_sort
from mailsort.store.lock import agent_lock
from mailsort.store.questions import Question
from mailsort.store.store import Store
from mailsort.terms import DAY, Label, Role, Source
from mailsort.views.output import wrapped
from mailsort.views.review import question_text
from tests.support import letters


def later(seconds):
    return clock.following(lambda: time.time() + seconds)


def first_line(done):
    return done.out.splitlines()[0]


@pytest.fixture
def busy_world(memory_world):
    """Four went to Spam and two to Unsure. Of those, three moves were reversed."""
    world = memory_world
    spam = [world.sorted(letters.spam(subject=f"jackpot {n}")) for n in range(4)]
    unsure = [world.sorted(letters.strange(sender=f"x@{name}.example")) for name in "ab"]
    missed = world.sorted(letters.ham())
    with Store.open(world.database) as store:
        assert undo_sort(Filter(store, world.settings), world.known(spam[1]).id)
    world.person.drag(unsure[0], "Unsure", "INBOX")
    world.person.drag(unsure[1], "Unsure", "Junk")
    world.person.drag(missed, "INBOX", "Junk")
    world.cycle()
    world.person.drag(spam[0], "Junk", "INBOX")
    world.cycle()
    return world


def test_the_report_counts_moves_and_reversals_by_when_they_happened(busy_world, run):
    counts = {"judged": 7, "moved_to_spam": 4, "moved_to_unsure": 2, "corrected": 3, "missed_spam": 1}
    said = json.loads(run("report", "--json").out)
    assert said.items() >= counts.items() and said["before"] is None
    assert sorted(known["subject"] for known in said["likely_mistakes"]) == ["jackpot 2", "jackpot 3"]
    with later(8 * DAY):
        said = json.loads(run("report", "--json").out)
        assert [said[name] for name in counts] == [0] * 5 and said["before"].items() >= counts.items()
        assert [week["judged"] for week in said["trend"]] == [7, 0]
        assert json.loads(run("report", "--since", "2w", "--json").out).items() >= counts.items()


def test_status_log_and_report_give_the_same_counts(busy_world, run):
    for command in ("status", "log", "report"):
        assert "7 new messages, 4 moved to Spam and 2 to Unsure" in run(command).out
    with Store.open(busy_world.database) as store:
        assert corrections_by_day(store).total() == 3 + 1, "the Overview's: reversed moves and missed spam"


def test_the_log_says_what_was_put_back_and_keeps_its_columns(busy_world, run):
    def outcomes():
        rows = [line for line in run("log").out.splitlines() if re.search(r"jackpot \d$", line)]
        cells = [re.match(r" *\d+  .{12}  (.+?)  +", row) for row in rows]
        assert len({cell.end() for cell in cells}) == 1
        return {row[-1]: cell[1] for row, cell in zip(rows, cells, strict=True)}

    back, moved = "You put it back", "Moved to Spam"
    assert outcomes() == {"0": back, "1": back, "2": moved, "3": moved}
    with Store.open(busy_world.database) as store:
        [known] = [each for each in store.messages.newest(None) if each.subject == "jackpot 2"]
        assert undo_sort(Filter(store, busy_world.settings), known.id)
    assert outcomes()["2"] == "To be put back"
    busy_world.cycle()
    assert outcomes()["2"] == back


def test_explain_names_rules_only_with_the_numbers(busy_world, run):
    id = json.loads(run("log", "--search", "jackpot 0", "--json").out)["id"]
    for name in ("new-mail", "dragged-out-of-spam"):
        assert name not in run("explain", id).out and name in run("explain", id, "--numbers").out


def test_the_log_says_why_spam_was_not_moved(memory_world, run):
    memory_world.person.put(letters.spam(), flags=["\\Seen"])
    memory_world.cycle()
    _, row, why, *_ = run("log").out.splitlines()
    assert "Spam, not moved" in row and why.strip().startswith("Left alone, as ")


def test_undo_takes_any_time_that_report_takes_and_says_why_it_cannot(busy_world, run):
    def refusal(known):
        return run("undo", known["id"], exit_code=1).err

    found = {each["subject"]: each for each in map(json.loads, run("log", "--json").out.splitlines())}
    assert run("undo", "--since", "2w").out.count("Putting back") == 2
    assert "is about to go back" in refusal(found["jackpot 2"])
    assert "is back already" in refusal(found["jackpot 0"])
    assert "was not moved by mailsort" in refusal(next(each for each in found.values() if not each["move"]))


def test_the_report_lists_or_counts_each_question_once(memory_world, run):
    for number in range(7):
        memory_world.person.put(letters.ham(sender=f"{number}@example.net"), "Junk")
    memory_world.cycle()
    with Store.open(memory_world.database) as store:
        for number in range(6):
            id = store.messages.remember(message := parse(letters.spam(sender=f"{number}@example.com")))
            store.messages.keep_text(id, message.raw)
            store.placements.put("home", id, Role.INBOX)
            store.questions.put(Question(id, "home", Label.HAM, Source.SETTLED, None, "sure-spam", 1, 0))
    printed = run("report").out
    assert "6 questions (3 likely good in Spam) and 4 more likely good in Spam" in printed
    assert len(re.findall(r"(?m)^ +\d+  ", printed)) == 7 + 3


def test_a_report_warns_when_nothing_is_being_sorted(memory_world, run):
    assert run("report").err.startswith("Not sorting: ")
    with agent_lock(memory_world.database):
        assert run("report").err == ""


@pytest.mark.parametrize(("entry", "exit_code"), [("bob", 2), ("ru", 0), ("bob.example", 0)])
def test_a_bare_name_is_no_sender(cabinet, run, entry, exit_code):
    run("senders", "block", entry, exit_code=exit_code)
    assert list(cabinet.settings.senders.block) == [entry] * (not exit_code)


def test_a_slip_in_a_command_is_helped_along(run):
    assert "Did you mean `mailsort status`?" in run("statsu", exit_code=2).err
    assert run("help").out == run("--help").out
    assert "--search" in run("help", "log").out


def test_a_terminal_gets_whole_words_and_whole_commands(busy_world, run, monkeypatch):
    assert wrapped("Use `mailsort run --once` on /a/long/path now", 9) == [
        "Use",
        "`mailsort run --once`",
        "on",
        "/a/long/path",
        "now",
    ]
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert "4 moved to Spam and 2 to\n             Unsure; you reversed" in run("status").out


@pytest.mark.parametrize(("since", "exit_code"), [("999999999d", 0), ("9999-01-01", 0), ("soon", 2), ("", 2)])
def test_any_time_gives_a_report_or_one_clear_line(memory_world, run, since, exit_code):
    done = run("report", "--since", since, exit_code=exit_code)
    assert "write it as" in done.err if exit_code else "0 moved to Spam" in first_line(done)


def test_bulk_mail_that_is_never_read_is_listed_with_its_address_as_text(memory_world, run):
    field = b"List-Unsubscribe: <https://example.com/u?\x1b]8;;x>,\r\n <mailto:off@example.com>\r\n"
    for number in range(3):
        memory_world.person.put(field + letters.ham(sender="unread@example.com"))
        memory_world.person.put(
            field + letters.ham(sender="read@example.com"), flags=["\\Seen"] * (number == 1)
        )
        memory_world.person.put(letters.ham(sender="friend@example.com"))
    memory_world.cycle()
    assert json.loads(run("report", "--json").out)["unread_bulk"] == [], "there was no time to read it"
    with later(3 * DAY):
        [bulk], printed = json.loads(run("report", "--json").out)["unread_bulk"], run("report").out
    assert (bulk["address"], bulk["messages"], bulk["unsubscribe"][1]) == (
        "unread@example.com",
        3,
        "mailto:off@example.com",
    )
    assert "https://example.com/u?" in printed and "\x1b" not in printed
    run("senders", "block", "example.com")
    with later(3 * DAY):
        assert json.loads(run("report", "--json").out)["unread_bulk"] == []


def test_good_mail_in_spam_is_reported_and_flagged_before_it_is_purged(memory_world, run):
    memory_world.person.put(letters.ham(subject="agenda lost"), "Junk")
    memory_world.cycle()
    for days, soon in ((0, False), (25, True)):
        with later(days * DAY):
            [good] = json.loads(run("report", "--json").out)["good_in_spam"]
            assert (good["subject"], good["soon_purged"]) == ("agenda lost", soon)
            assert ("25 days old" if days else "  today  ") in run("report").out
    assert "Good, but in Spam" in run("log").out
    assert json.loads(run("status", "--json").out).items() >= {"questions": 1, "good_in_spam": 1}.items()


def test_the_log_shows_what_just_happened_before_newer_lessons(busy_world, run):
    with Store.open(busy_world.database) as store:
        for _ in range(25):
            Filter(store, busy_world.settings).teacher.learn(parse(letters.ham()), Label.HAM, Source.TRAINED)
    _, newest, why, since, *_ = run("log").out.splitlines()
    assert "You put it back" in newest and "jackpot 0" in newest and "Moved to Spam: " in why
    assert "Now in the Inbox (home); learned as good, since you dragged it out of Spam." in since
    assert "(stated: dragged-out-of-spam)" in run("log", "--numbers").out
    lines = [json.loads(line) for line in run("log", "--json").out.splitlines()]
    assert [line["id"] for line in lines] == sorted((line["id"] for line in lines), reverse=True)
    assert (lines[0]["label_kind"], lines[0]["label_rule"]) == ("stated", "trained")


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("GRÜSSE", 1),
        ("zoe\u0308", 1),
        ("ЗОЯ", 1),
        ("100%", 1),
        ("%", 1),
        ("_", 0),
        ("*", 0),
        ("' OR 1 --", 0),
        ("\udcff", 0),
    ],
)
def test_search_takes_text_literally_in_any_case(memory_world, run, text, found):
    memory_world.sorted(letters.spam(sender="Zoë Зоя <z@example.com>", subject="Grüße, 100% jackpot"))
    lines = run("log", "--search", text, "--json").out.splitlines()
    assert [json.loads(line)["folder"] for line in lines] == ["Junk"] * found
    done = run("log", "--search", text)
    assert (
        first_line(done) == "1 message matches. It is in Junk (home)." if found else "No message" in done.err
    )


def test_health_gives_the_cause_in_one_line(memory_world, run):
    def line(exit_code):
        [said] = run("health", exit_code=exit_code).out.splitlines()
        assert first_line(run("status")).startswith(said.removesuffix(": watching home."))
        return said

    assert "not running" in line(1)
    with agent_lock(memory_world.database), Store.open(memory_world.database) as store:
        assert line(0) == "Working: watching home."
        with later(600):
            assert "home was last reached 10 minutes ago" in line(1)
            memory_world.configure("accounts.home", poll_seconds=300)
            line(0)
        run("pause")
        assert line(0).startswith("Paused")
        store.accounts.note_problem("home", "Spam is\nfull")
        assert line(1) == "Trouble with home: Spam is\\nfull."


def test_health_neither_creates_nor_migrates_a_database(cabinet, run):
    database = cabinet.settings.database
    with closing(sqlite3.connect(database)) as raw, agent_lock(database):
        raw.execute("PRAGMA user_version = 1")
        assert "older mailsort" in run("health", exit_code=1).out
        assert raw.execute("PRAGMA user_version").fetchone() == (1,)
    cabinet.config.write_text(cabinet.config.read_text().replace("mailsort.db", "new/mailsort.db"))
    assert "not running" in run("health", exit_code=1).out
    assert not database.with_name("new").exists()


def test_health_imports_nothing_heavy():
    code = "import sys, mailsort.cli.health, mailsort.views.liveness; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"scipy", "numpy", "rich", "textual", "imapclient", "mailsort.learning.filter"} & set(loaded)


def test_status_names_an_account_that_left_the_config(memory_world, run):
    del memory_world.tables["accounts.home"]
    memory_world.configure("learning")
    assert "`mailsort accounts remove home --purge`" in run("status").out
    assert json.loads(run("status", "--json").out)["removed_accounts"] == ["home"]


def test_the_command_that_status_gives_for_an_alarm_cures_it(cabinet, run):
    settled = cabinet.alarmed()
    assert json.loads(run("status", "--json").out)["alarm"]["cause"] == "spam-kept"
    [command] = re.findall("`mailsort (undo .*)` takes back 1 lesson", run("status").out)
    run(*command.split())
    assert cabinet.label(settled) is None
    assert json.loads(run("status", "--json").out)["alarm"] is None


@pytest.mark.parametrize("reason", Contradiction)
def test_every_contradiction_has_words_of_its_own(reason):
    question = Question(1, "home", Label.HAM, Source.SETTLED, None, reason, 0.5, 0)
    assert "something speaks against" not in question_text(question)


def test_a_filed_message_shows_its_folder_and_dragging_it_back_is_a_correction(memory_world, run):
    def notice():
        return b"List-Id: <choir.example.org>\r\n" + letters.ham(sender="choir@example.org")

    world = memory_world
    world.person.create("Choir")
    for _ in range(25):
        world.person.put(notice(), "Choir", ["\\Seen"])
    world.configure("accounts.home", file_into=["Choir"])
    world.cycle()
    raw = world.sorted(notice())
    id = world.known(raw).id
    assert run("explain", id).out.startswith("Filed in Choir: ")
    assert json.loads(run("explain", id, "--json").out)["filing"]["folder"] == "Choir"
    assert "Best folder: Choir" in run("log").out
    world.person.drag(raw, "Choir", "INBOX")
    world.cycle()
    assert json.loads(run("report", "--json").out).items() >= {"filed": 1, "corrected": 1}.items()
    assert "You put it back" in run("log").out and "you put it back" in run("explain", id).out


def test_a_first_run_counts_as_reached_only_while_it_is_connected(cabinet, run):
    with agent_lock(cabinet.settings.database):
        cabinet.store.accounts.note_connected("home", True)
        assert run("health", exit_code=1).out == "Not sorting: work has not been reached yet.\n"
        cabinet.store.accounts.note_connected("work", True)
        assert run("health").out == "Working: learning from your mail.\n"
