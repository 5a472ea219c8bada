"""The person, another client or the server gets in the agent's way."""

import re
import time
from contextlib import suppress

import pytest

from mailsort.errors import ServerError
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.proxy import CUT_AFTER, CUT_BEFORE, Proxy
from tests.support.world import World


@pytest.fixture(params=["dovecot", "dovecot_without_move"])
def new_world(request, tmp_path):
    with World(request.getfixturevalue(request.param), tmp_path) as world:
        yield world


SENDING = ("UID MOVE", "UID COPY")


def once_at(proxy, verbs, act):
    """Just before the first such command, do `act`, whose result is that command's fate."""

    def on_command(command):
        if command.startswith(verbs):
            proxy.on_command = lambda command: None
            return act()
        return None

    proxy.on_command = on_command


def cut_cycle(world, proxy, verbs, cut):
    once_at(proxy, verbs, lambda: cut)
    with pytest.raises(ServerError):
        world.cycle()


@pytest.mark.parametrize("moment", ["SELECT", SENDING])
@pytest.mark.parametrize("target", ["Junk", "Archive", "Trash"])
def test_the_person_moves_it_between_the_look_and_the_move(world, proxy, moment, target):
    raw, other = world.person.put(letters.spam()), world.person.put(letters.spam())
    once_at(proxy, moment, lambda: world.person.drag(raw, "INBOX", target))
    for _ in range(2):
        world.cycle()
    # Once it has our keyword, another mailsort may have been the quicker to move it to Spam.
    label = "spam dragged" if (moment, target) == ("SELECT", "Junk") else None
    assert (world.person.where(raw), world.label(raw)) == ([target], label)
    assert world.question(raw) == ("sure-spam" if target == "Archive" else None)
    assert (world.person.where(other), world.label(other)) == (["Junk"], None)


@pytest.mark.parametrize("flag", ["\\Seen", "\\Deleted"])
def test_mail_read_or_deleted_since_the_look_is_left(world, proxy, flag):
    raw = world.person.put(letters.spam())
    once_at(proxy, "SELECT", lambda: world.person.flag(raw, "INBOX", flag))
    world.cycle()
    assert world.person.everything(deleted=True)[raw] == [("INBOX", {flag.encode()})]


def test_what_another_client_marked_deleted_is_never_purged(world):
    world.person.flag(world.old_ham[0], "INBOX", "\\Deleted")
    raw = world.sorted(letters.spam())
    found = world.person.everything(deleted=True)
    assert found[raw] == [("Junk", set())]
    assert found[world.old_ham[0]] == [("INBOX", {b"\\Seen", b"\\Deleted"})]


@pytest.mark.parametrize("target", ["INBOX", "Archive"])
def test_a_rescue_counts_though_the_agent_never_heard_that_its_move_worked(world, proxy, target):
    raw = world.person.put(letters.spam())
    cut_cycle(world, proxy, SENDING, CUT_AFTER)
    world.person.drag(raw, "Junk", target)
    for _ in range(2):
        world.cycle()
    assert (world.person.where(raw), world.label(raw)) == ([target], "ham dragged")


@pytest.mark.parametrize(("cut", "folder"), [(CUT_BEFORE, "INBOX"), (CUT_AFTER, "Junk")])
def test_a_move_cut_short_by_a_renumbering_is_not_sent_again(world, proxy, cut, folder):
    raw = world.person.put(letters.spam())
    cut_cycle(world, proxy, SENDING, cut)
    world.renumber("INBOX", "Junk")
    world.cycle()
    assert (world.person.where(raw), world.label(raw)) == ([folder], None)


def test_a_drag_seen_between_its_copy_and_its_delete_counts(world):
    raw = world.sorted(letters.spam())
    world.person.copy(raw, "Junk", "INBOX")
    world.cycle()
    world.person.flag(raw, "Junk", "\\Deleted")
    world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["INBOX"], "ham dragged")


def test_a_rescue_by_way_of_trash_counts(world):
    raw = world.sorted(letters.spam())
    for source, target in (("Junk", "Trash"), ("Trash", "INBOX")):
        world.person.drag(raw, source, target)
        world.cycle()
        world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["INBOX"], "ham dragged")


def test_a_rescue_into_a_folder_made_a_moment_ago_counts(world):
    raw = world.sorted(letters.spam())
    world.person.create("Offers")
    world.person.drag(raw, "Junk", "Offers")
    world.cycle()
    assert world.label(raw) == "ham dragged"


def test_mail_that_a_server_rule_filed_is_not_sorted_when_dragged_to_the_inbox(world):
    raw = world.person.put(letters.spam(), "Archive")
    world.cycle()
    world.person.drag(raw, "Archive", "INBOX")
    world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["INBOX"], None)


def test_mail_rescued_during_an_interrupted_first_run_stays_rescued(new_world, proxy):
    new_world.fill_history()
    raw = new_world.person.put(letters.spam(), "Junk", received=time.time() - 60)
    proxy.on_command = lambda command: CUT_BEFORE if "BODY" in command else None
    with pytest.raises(ServerError):
        new_world.cycle()
    proxy.on_command = lambda command: None
    new_world.person.drag(raw, "Junk", "INBOX")
    new_world.cycle()
    assert new_world.person.where(raw) == ["INBOX"]


def test_a_target_deleted_at_the_last_moment_is_made_again(world, proxy):
    raw = world.person.put(letters.strange())
    world.person.step_aside()
    once_at(proxy, SENDING, lambda: world.person.client.delete_folder("Unsure") and None)
    world.cycle()
    assert world.person.where(raw) == ["INBOX"]
    world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["Unsure"], None)


def test_a_refused_move_is_reported_and_tried_again(world, proxy):
    raw = world.person.put(letters.spam())
    proxy.on_command = lambda command: (
        "NO [OVERQUOTA] Quota exceeded" if command.startswith(SENDING) else None
    )
    assert "Quota exceeded" in world.cli("run", "--once").stderr
    [status] = world.json_lines("status")
    assert status["accounts"][0]["moves_waiting"] == 1
    assert "Quota exceeded" in status["accounts"][0]["last_error"]
    assert world.person.where(raw) == ["INBOX"]
    proxy.on_command = lambda command: None
    world.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["Junk"], None)


def test_a_server_that_says_yes_and_does_nothing_is_not_asked_again(world, proxy):
    raw = world.person.put(letters.spam())
    proxy.on_command = lambda command: "OK done" if command.startswith(SENDING) else None
    for _ in range(2):
        world.cycle()
    assert proxy.count(SENDING) == 1
    assert world.person.everything()[raw] == [("INBOX", set())]


def test_one_message_that_the_server_cannot_read_holds_up_no_other(world, proxy):
    broken, other = world.person.put(letters.spam()), world.person.put(letters.spam())
    uid = next(uid for uid, raw, _ in world.person.contents("INBOX") if raw == broken)
    unreadable = re.compile(rf"UID FETCH {uid}\b.*PEEK\[\]")
    proxy.on_command = lambda command: (
        "NO Some messages cannot be read" if unreadable.match(command) else None
    )
    world.cycle()
    assert [world.person.where(raw) for raw in (broken, other)] == [["INBOX"], ["Junk"]]


def test_an_unsolicited_fetch_does_not_pass_for_a_message(world, proxy):
    raw = world.person.put(letters.spam())
    noise = b"* 7 FETCH (FLAGS (\\Seen))\r\n* 1 FETCH (UID 1 FLAGS (\\Seen))\r\n"
    proxy.on_reply = lambda line: noise + line if b"OK Fetch completed" in line else line
    world.cycle()
    assert world.person.where(raw) == ["Junk"]


def test_a_mailbox_really_over_quota_keeps_the_message_until_there_is_room(tmp_path):
    quota = "mail_plugins = quota\nplugin {\n quota = maildir\n quota_rule = *:messages=13\n}"
    with (
        Dovecot(capability="IMAP4rev1 UIDPLUS", extra=quota) as server,
        Proxy(server.port) as proxy,
        World(server, tmp_path, port=proxy.port) as world,
    ):
        raw = world.trained().sorted(letters.spam())
        assert (proxy.count("UID COPY"), world.person.where(raw)) == (1, ["INBOX"])
        world.person.delete(world.old_spam[0], "Junk")
        world.cycle()
        assert (world.person.where(raw), world.label(raw)) == (["Junk"], None)


def test_a_read_only_inbox_keeps_its_mail_and_the_cycle_goes_on(world, proxy):
    raw = world.person.put(letters.spam())
    proxy.on_reply = lambda line: line.replace(b"[READ-WRITE]", b"[READ-ONLY]")
    assert "read-only" in world.cli("run", "--once").stderr
    assert world.person.everything()[raw] == [("INBOX", set())]


def test_a_passing_refusal_to_fetch_skips_nothing(new_world, proxy):
    world = new_world

    def cycle_refused():
        proxy.on_command = lambda command: "NO Server Unavailable. 15" if "BODY" in command else None
        with suppress(ServerError):
            world.cycle()
        proxy.on_command = lambda command: None
        world.cycle()

    world.fill_history()
    cycle_refused()
    raw = world.person.put(letters.spam())
    cycle_refused()
    assert world.person.where(raw) == ["Junk"]
    world.person.drag(raw, "Junk", "Archive")
    cycle_refused()
    assert world.label(raw) == "ham dragged"


def test_a_bracket_in_a_folder_name_or_keyword_stops_nothing(world):
    world.person.client.create_folder("Todo[")
    raw = world.person.put(letters.spam(), flags=["to[do"])
    world.cycle()
    world.person.client.select_folder("Junk")
    moved = world.person.client.search(["KEYWORD", "to[do"])
    world.person.client._imap.uid("MOVE", str(moved[0]), '"Todo["')
    world.cycle()
    assert world.label(raw) == "ham dragged"


@pytest.mark.parametrize(("moment", "cut"), [("UID COPY", CUT_AFTER), ("UID STORE", CUT_BEFORE)])
def test_an_original_read_while_half_moved_stays_with_its_flags(dovecot_without_move, tmp_path, moment, cut):
    server = dovecot_without_move
    with Proxy(server.port) as proxy, World(server, tmp_path, port=proxy.port) as world:
        raw = world.trained().person.put(letters.spam())
        cut_cycle(world, proxy, moment, cut)
        world.person.flag(raw, "INBOX", "\\Seen")
        world.cycle()
        assert world.person.everything(deleted=True)[raw] == [("INBOX", {b"\\Seen"})]
        assert world.label(raw) is None


def test_an_original_filed_while_half_moved_is_not_doubled(dovecot_without_move, tmp_path):
    server = dovecot_without_move
    with Proxy(server.port) as proxy, World(server, tmp_path, port=proxy.port) as world:
        raw = world.trained().person.put(letters.spam())
        cut_cycle(world, proxy, "UID COPY", CUT_AFTER)
        world.person.drag(raw, "INBOX", "Archive")
        world.cycle()
        assert (world.person.where(raw), world.question(raw)) == (["Archive"], "sure-spam")
