"""Servers that throttle, stall and fail, each played by a proxy in the provider's documented words."""

import logging
import re
from itertools import count

import pytest

from mailsort.agent import watcher
from mailsort.agent.sorter import RunOptions, Sorter
from mailsort.desktop import logs
from mailsort.desktop.credentials import Credentials
from mailsort.errors import MailsortError, ServerError, SignInError, StoreError
from mailsort.imap import usage
from mailsort.imap.connect import connect
from mailsort.imap.mailbox import INBOX, Search
from mailsort.imap.refusals import RefusedError
from mailsort.imap.uids import in_set
from mailsort.store.store import Store
from mailsort.terms import DAY
from tests.agent.test_network import watching
from tests.support import letters
from tests.support.dovecot import PASSWORD
from tests.support.person import message_id
from tests.support.world import eventually

THROTTLED = "BAD Request is throttled. Suggested Backoff Time: 299910 milliseconds"
UNAVAILABLE = "NO [UNAVAILABLE] UID FETCH Server error - Please try again later"
BANDWIDTH = "NO [OVERQUOTA] Account exceeded command or bandwidth limits. (Failure)"
NOT_CONNECTED = "BAD User is authenticated but not connected."


@pytest.fixture
def notices(monkeypatch):
    heard = []
    monkeypatch.setattr(watcher, "announce", lambda settings, kind, title, text: heard.append((kind, text)))
    return heard


def run(world, between):
    """A running agent with no real waits. `between` is given those so far; it ends after one good cycle."""
    settings, waits = world.settings, []
    running = watcher.Watcher(settings, settings.accounts["home"], RunOptions())

    def wait(seconds):
        waits.append(seconds)
        if between(waits) == "stop" or len(waits) > 30:
            running.stop.set()

    running.stop.wait, running._wait = wait, lambda *_: running.stop.set()
    running.run()
    return running.error, waits


def refuse(proxy, pattern, reply):
    proxy.on_command = lambda command: reply if re.search(pattern, command) else None


def session_for(world):
    return connect(world.settings.accounts["home"], Credentials(PASSWORD))


@pytest.mark.parametrize(
    ("reply", "kind", "wait"),
    [
        (THROTTLED[4:], "passing", 299.91),
        (UNAVAILABLE[3:], "passing", None),
        (BANDWIDTH[3:], "passing", None),
        ("Server Unavailable. 15", "passing", None),
        ("[LIMIT] Rate limit hit; try again in 2 minutes", "passing", 120),
        ("[INUSE] Mailbox is locked", "passing", None),
        ("Retry-After: 9999999999", "passing", DAY),
        ("[OVERQUOTA] Quota exceeded (mailbox for user is full)", "lasting", None),
        ("[NOPERM] Permission denied", "lasting", None),
        ("[NOPERM] No right to Bandwidth/Wait 5", "lasting", None),
        ("Unknown command", "lasting", None),
        ("[EXPUNGEISSUED] Gone", "message", None),
        ("Some messages could not be FETCHed (Failure)", "message", None),
    ],
)
def test_a_refusal_is_sorted_by_its_code_and_words(reply, kind, wait):
    error = RefusedError("host", "FETCH", reply)
    assert (error.kind, error.wait_seconds) == (kind, wait and pytest.approx(wait))
    assert reply in str(error)


@pytest.mark.parametrize(
    ("pattern", "reply", "least_wait"),
    [
        ("BODY", THROTTLED, 299.91),
        ("BODY", UNAVAILABLE, 1),
        ("BODY", BANDWIDTH, 5),
        ("UID MOVE", THROTTLED, 299.91),
        ("STATUS", THROTTLED, 299.91),
        ("UID STORE", UNAVAILABLE, 1),
        ("EXAMINE", "NO [INUSE] Locked", 1),
    ],
)
def test_a_passing_refusal_is_waited_out_and_nothing_is_skipped(world, proxy, pattern, reply, least_wait):
    mail = [world.person.put(letters.spam()) for _ in range(6)]
    before = world.model()
    refuse(proxy, pattern, reply)

    def recover(waits):
        assert [c for c in proxy.commands if re.search(pattern, c)][:1] == proxy.commands[-1:]
        assert reply.partition(" ")[2] in world.problem()
        refuse(proxy, "^$", None)

    proxy.commands.clear()
    error, [wait] = run(world, recover)
    assert least_wait <= wait <= least_wait * 1.2
    assert (error, world.problem(), world.model()) == (None, None, before)
    assert [world.person.where(raw) for raw in mail] == [["Junk"]] * 6


def test_a_wait_that_is_named_just_before_hanging_up_is_kept(world, proxy):
    def throttle(command):
        if command.startswith("EXAMINE"):
            proxy.say(f"* {THROTTLED}\r\n* BYE Connection closed. 14\r\n".encode())
            return "BAD Command Error."
        return None

    proxy.on_command = throttle
    _, [wait] = run(world, lambda waits: "stop")
    assert wait >= 299.91


@pytest.mark.parametrize("reply", [UNAVAILABLE, "BAD Request is throttled. Backoff: 2000 milliseconds"])
def test_a_first_run_gets_through_a_server_that_refuses_one_fetch_in_three(new_world, proxy, reply):
    for folder in (INBOX, "Junk", "Archive", "Sent"):
        new_world.person.put(letters.spam(), folder)
    fetches = count(1)
    proxy.on_command = lambda command: reply if "FETCH" in command and next(fetches) % 3 == 0 else None
    error, waits = run(new_world, lambda waits: None)
    assert error is None and min(waits) >= (1 if reply is UNAVAILABLE else 2)


def test_mail_that_a_search_leaves_out_is_still_sorted(world, proxy):
    spam = world.person.put(letters.spam())
    refuse(proxy, "UID SEARCH", "OK Done")
    world.cycle()
    assert world.person.where(spam) == ["Junk"]


def test_the_end_of_a_problem_that_stopped_nothing_raises_a_notice(world, proxy, notices):
    world.person.put(letters.spam())
    settings = world.settings
    running = watcher.Watcher(settings, settings.accounts["home"], RunOptions())
    refuse(proxy, 'EXAMINE "Junk', "NO [NOPERM] Not yours")
    running.run_once()
    assert world.problem().endswith("Not yours.") and not notices
    refuse(proxy, "^$", None)
    running.run_once()
    running.run_once()
    assert [kind for kind, _ in notices] == ["recovered"]


def test_a_long_outage_of_fetch_brings_no_storm_and_skips_nothing(world, proxy):
    mail = [world.person.put(letters.spam()) for _ in range(40)]
    refuse(proxy, "BODY", UNAVAILABLE)
    proxy.commands.clear()
    run(world, lambda waits: len(waits) == 3 and "stop")
    assert sum("BODY" in command for command in proxy.commands) <= 9
    refuse(proxy, "^$", None)
    world.cycle()
    found = world.person.everything()
    assert {folder for raw in mail for folder, _ in found[raw]} == {"Junk"}


@pytest.mark.parametrize("how", [UNAVAILABLE, "NO [SERVERBUG] Internal error", "OK Done", "on the disk"])
def test_one_unreadable_message_is_reported_holds_up_no_other_and_is_sorted_later(world, proxy, how):
    mail = [world.person.put(letters.spam()) for _ in range(5)]
    uid = next(uid for uid, raw, _ in world.person.contents(INBOX) if raw == mail[2])
    if how == "on the disk":  # Dovecot itself then hangs up in mid-FETCH
        files = world.server.maildir(world.user).glob("[nc][eu][wr]/*")
        next(f for f in files if message_id(mail[2]).encode() in f.read_bytes()).chmod(0)
    else:
        proxy.on_command = lambda c: how if "BODY" in c and in_set(uid, c.split()[2]) else None
    run(world, lambda waits: None)
    assert world.problem()
    if how != "OK Done":  # which withholds the whole batch
        assert [world.known(raw) is not None for raw in mail] == [True, True, False, True, True]
    for file in world.server.maildir(world.user).glob("[nc][eu][wr]/*"):
        file.chmod(0o600)
    refuse(proxy, "^$", None)
    world.wait(7200)
    world.cycle()
    assert ([world.person.where(raw) for raw in mail], world.problem()) == ([["Junk"]] * 5, None)


def test_several_messages_that_make_dovecot_hang_up_are_each_found(world):
    mail = [world.person.put(letters.spam()) for _ in range(5)]
    for file in world.server.maildir(world.user).glob("[nc][eu][wr]/*"):
        if any(message_id(raw).encode() in file.read_bytes() for raw in mail[1::2]):
            file.chmod(0)
    error, waits = run(world, lambda waits: None)
    assert (error, len(waits), "FETCH failed" in world.problem()) == (None, 3, True)
    assert [raw for _, raw, _ in world.person.contents("Junk")][-3:] == mail[::2]


def test_a_folder_that_stays_busy_is_reported_and_stops_no_sorting(world, proxy):
    world.person.put(letters.ham(), "Archive")
    raw = world.person.put(letters.spam())
    refuse(proxy, 'EXAMINE "Archive"', "NO [INUSE] Locked")
    run(world, lambda waits: None)
    assert (world.person.where(raw), "[INUSE] Locked" in world.problem()) == (["Junk"], True)


@pytest.mark.parametrize(
    "reply",
    [
        "NO [UNAVAILABLE] Try later",
        "NO [ALERT] Account exceeded command or bandwidth limits. (Failure)",
        "NO [ALERT] Too many simultaneous connections. (Failure)",
        "NO no such user",
    ],
)
def test_a_sign_in_that_is_put_off_is_no_wrong_password(new_world, proxy, notices, reply):
    refuse(proxy, "^LOGIN", reply)
    error, [wait] = run(new_world, lambda waits: "stop")
    assert (wait < 10, notices, "refused the password" in str(error)) == (True, [], False)
    assert reply[3:] in new_world.problem()


def test_a_mailbox_that_is_not_connected_fails_the_sign_in_and_raises_one_notice(new_world, proxy, notices):
    refuse(proxy, "^(?!LOGIN|CAPABILITY)", NOT_CONNECTED)
    with pytest.raises(SignInError, match="authenticated but not connected"):
        session_for(new_world)

    def recover(waits):
        assert bool(notices) == (sum(waits[:-1]) >= 120)
        if len(waits) == 9:
            refuse(proxy, "^$", None)

    run(new_world, recover)
    assert [kind for kind, _ in notices] == ["sign-in", "recovered"]


def wrong_password_file(world):
    secret = world.folder / "secret"
    secret.write_text("wrong")
    del world.tables["accounts.home"]["password_command"]
    world.configure("accounts.home", password_file=str(secret))
    return secret


def test_a_refused_password_runs_the_notice_command_once_and_a_mended_file_is_tried_at_once(new_world):
    world, heard, secret = new_world, new_world.folder / "heard", wrong_password_file(new_world)
    command = f'notify_command = ["sh", "-c", "echo $MAILSORT_NOTICE_KIND >> {heard}"]\n'
    world.config.write_text(command + world.config.read_text())
    with watching(world):
        eventually(heard.exists)
        secret.write_text(PASSWORD)
        eventually(lambda: "recovered" in heard.read_text())
    assert heard.read_text().split() == ["sign-in", "recovered"]


def test_a_password_file_that_is_mended_while_the_server_refuses_the_old_one_is_tried_at_once(
    new_world, proxy
):
    world, secret = new_world, wrong_password_file(new_world)

    def mend(command):
        if command.startswith(("LOGIN", "AUTHENTICATE")) and secret.read_text() == "wrong":
            secret.write_text(PASSWORD)

    proxy.on_command = mend
    with watching(world):
        eventually(lambda: "IDLE" in proxy.commands)
    assert proxy.connections == 2


def test_a_password_that_the_server_echoes_is_withheld(new_world, proxy):
    secret = 'a"long' + "x" * 400
    proxy.on_command = lambda command: f"BAD Error in {command}" if command.startswith("LOGIN") else None
    with pytest.raises(SignInError, match="withheld") as refusal:
        connect(new_world.settings.accounts["home"], Credentials(secret))
    assert "long" not in str(refusal.value)


def test_a_greeting_that_turns_us_away_keeps_its_words(new_world, proxy):
    proxy.on_reply = lambda line: b"* BYE Too many connections from this address\r\n"
    with pytest.raises(ServerError, match="Too many connections from this address"):
        session_for(new_world)


def test_a_slip_in_the_user_name_erases_nothing(world):
    world.configure("accounts.home", username="slip", password_command=["echo", "wrong"])
    with pytest.raises(SignInError):
        world.cycle()
    with Store.open(world.database) as store:
        assert store.accounts.get("home").sort_since
        assert "refused" in store.accounts.get("home").last_error


@pytest.mark.parametrize("debug", [False, True])
def test_a_bug_reaches_last_error_and_its_traceback_quotes_nothing(new_world, monkeypatch, caplog, debug):
    private = "".join(reversed("etavirp"))

    def fail(sorter):
        raise KeyError(private)

    monkeypatch.setattr(Sorter, "cycle", fail)
    caplog.set_level(logging.DEBUG if debug else logging.INFO, logs.log.name)
    with pytest.raises(MailsortError, match="KeyError"):
        new_world.cycle()
    assert "KeyError" in new_world.problem()
    assert ("in fail" in caplog.text) == debug
    assert private not in (caplog.text + new_world.problem()).replace("KeyError(private)", "")


def test_trouble_with_the_database_reaches_last_error_and_raises_one_notice(new_world, monkeypatch, notices):
    def fail(sorter):
        raise StoreError("The database is locked.")

    monkeypatch.setattr(Sorter, "cycle", fail)
    run(new_world, lambda waits: len(waits) == 9 and "stop")
    assert (new_world.problem(), [kind for kind, _ in notices]) == ("The database is locked.", ["error"])


def test_one_number_for_the_whole_account_does_not_open_every_label(world, proxy):
    modseq = [900]
    proxy.on_reply = lambda line: re.sub(rb"(STATUS .*HIGHESTMODSEQ )\d+", rb"\g<1>%d" % modseq[0], line)
    for number in range(8):
        world.person.create(f"Label{number}")
    world.cycle()
    modseq[0] += 1
    proxy.commands.clear()
    assert world.person.where(world.sorted(letters.spam())) == ["Junk"]
    assert not proxy.count('EXAMINE "Label')


def test_idle_that_brings_no_news_is_cut_short(world, proxy, monkeypatch):
    monkeypatch.setattr("mailsort.imap.session.SILENT_ROUND_SECONDS", 0.05)
    with session_for(world) as session:
        session.open(INBOX)
        assert not session.idle(0.01, lambda: False, 0.01)
        world.person.put(letters.ham())
        session.open(INBOX)
        assert not session.idle(3600, lambda: False, 0.01)


def test_a_first_run_stops_at_the_days_budget_and_goes_on_the_next_day(new_world, monkeypatch):
    world = new_world
    world.fill_history()
    monkeypatch.setattr(usage, "DAILY_BYTES", 100_000)
    monkeypatch.setattr(watcher, "_UNSAVED_BYTES", 0)
    monkeypatch.setattr("mailsort.agent.first_run.BATCH", 6)
    for _ in range(12):
        world.person.put(letters.ham() + b"More.\r\n" * 3000, "Archive")

    def left():
        with Store.open(world.database) as store:
            return store.folders.queue_size("home")

    world.cycle()
    at_first = left()
    world.cycle()  # starting again gives no new budget
    assert left() == at_first > 0
    world.wait(DAY)
    world.cycle()
    assert left() < at_first


def test_nothing_is_sent_after_a_passing_refusal(world, proxy):
    refuse(proxy, "SEARCH", THROTTLED)
    with session_for(world) as session:
        session.open(INBOX)
        for _ in range(3):  # a caller that goes on regardless sends nothing more
            with pytest.raises(RefusedError, match="throttled"):
                session.search(Search())
    assert proxy.commands[-2:] == ['EXAMINE "INBOX"', "UID SEARCH ALL"]
