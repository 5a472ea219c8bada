"""Servers with limits and habits of their own, each played by a proxy in front of Dovecot."""

import re

import pytest

from mailsort.desktop.credentials import Credentials
from mailsort.imap.connect import connect
from mailsort.imap.mailbox import Search
from mailsort.imap.refusals import RefusedError
from mailsort.store.store import Store
from mailsort.terms import DAY
from tests.support import letters
from tests.support.dovecot import PASSWORD
from tests.support.stand_ins import MessageLimit, OnlyRev2
from tests.support.world import HISTORY, World


def session_for(world):
    return connect(world.settings.accounts["home"], Credentials(PASSWORD))


def known_copies(world):
    with Store.open(world.database) as store:
        return sum(len(store.copies.uids(folder.id)) for folder in store.folders.of("home"))


def test_a_limit_on_the_messages_of_one_command_skips_none_and_loses_none(dovecot, tmp_path):
    with MessageLimit(dovecot.port) as proxy, World(dovecot, tmp_path, port=proxy.port) as world:
        assert len(world.trained().model()[0]) == 2 * HISTORY
        mail = [world.person.put(letters.spam()) for _ in range(15)]
        world.cycle()
        found = world.person.everything()
        assert [found[raw] for raw in mail] == [[("Junk", set())]] * 15
        world.wait(1.1 * DAY)
        world.cycle()
        assert known_copies(world) == 2 * HISTORY + 15


@pytest.mark.parametrize("code", ["MESSAGELIMIT 4", "MESSAGELIMIT 4 3"])
def test_a_partial_search_that_cannot_be_continued_is_refused(world, proxy, code):
    proxy.on_command = lambda command: f"OK [{code}] Done" if "SEARCH" in command else None
    with session_for(world) as session, pytest.raises(RefusedError, match="only part"):
        session.open("INBOX")
        session.search(Search(undeleted=True))


def test_a_server_with_only_imap4rev2_is_sorted_by_move(dovecot, tmp_path):
    with OnlyRev2(dovecot.port) as proxy, World(dovecot, tmp_path, port=proxy.port) as world:
        world.configure("accounts.home", unsure_folder="Ungeklärt")
        mail = [world.trained().sorted(letters.spam()), world.sorted(letters.strange())]
        assert [world.person.where(raw) for raw in mail] == [["Junk"], ["Ungeklärt"]]
        assert (len(world.model()[0]), proxy.count("UID MOVE"), world.problem()) == (2 * HISTORY, 2, None)


@pytest.mark.parametrize(
    ("entry", "readers"),
    [("admin lrswipkxtecdan", []), ("admin lr", ["admin"]), ("boss lrswipkxtecdan", ["boss"])],
)
def test_the_servers_administrator_is_no_other_reader(new_world, proxy, entry, readers):
    def answer(command):
        if command.startswith("GETACL"):
            proxy.say(f"* ACL Archive {new_world.user} lrswipkxtecdan {entry}\r\n".encode())
            return "OK Done"
        return None

    proxy.on_command = answer
    proxy.on_reply = lambda line: line.replace(b"* CAPABILITY ", b"* CAPABILITY ACL ")
    with session_for(new_world) as session:
        assert session.other_readers("Archive") == readers


def test_a_fetch_of_flags_that_returns_nothing_is_reported_and_takes_no_mail_for_gone(world, proxy):
    raw, before = world.person.put(letters.spam()), known_copies(world)
    proxy.on_command = lambda command: "OK Done" if command.endswith("(UID FLAGS)") else None
    world.wait(1.1 * DAY)
    world.cycle()
    assert ("no flags" in world.problem(), known_copies(world) >= before) == (True, True)
    proxy.on_command = lambda command: None
    world.cycle()
    assert (world.person.where(raw), world.problem()) == (["Junk"], None)


@pytest.mark.parametrize("arrivals", [1, 3])
def test_a_single_run_that_is_refused_the_new_mail_exits_with_3(world, proxy, arrivals):
    mail = [world.person.put(letters.spam()) for _ in range(arrivals)]
    proxy.on_command = lambda command: "NO [NOPERM] Not for you" if re.search("FETCH", command) else None
    assert "Not for you" in world.cli("run", "--once", exit_code=3).stderr.splitlines()[-1]
    proxy.on_command = lambda command: None
    world.cli("run", "--once")
    assert [world.person.where(raw) for raw in mail] == [["Junk"]] * arrivals
