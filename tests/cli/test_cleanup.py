"""`cleanup` and `undo`, against Dovecot."""

import subprocess

import pytest

from mailsort.learning.filter import Filter
from mailsort.services.undo import WhichMoves, undo_moves
from mailsort.store.store import Store
from tests.support import letters
from tests.support.cleanup_scenarios import LONG_AGO, SHOP, fill
from tests.support.proxy import CUT_AFTER
from tests.support.world import eventually

BULK = b"List-Unsubscribe: <https://shop.example/leave>\r\n"
POST = b"List-Id: Knitters <knit.lists.example>\r\nList-Post: <mailto:knit@lists.example>\r\n"


def cluttered(world):
    put = world.person.put
    offers = [put(BULK + letters.ham(sender=SHOP), received=LONG_AGO) for _ in range(7)]
    receipt = put(letters.ham(sender=SHOP, subject="Your receipt #12345"), received=LONG_AGO)
    posts = [put(POST + letters.ham(sender=f"{name}@example.com"), flags=["\\Seen"]) for name in "abc"]
    return offers, receipt, posts


def dates(world, folder):
    client = world.person.client
    client.select_folder(folder, readonly=True)
    return {
        each[b"INTERNALDATE"].timestamp() for each in client.fetch(client.search(), ["INTERNALDATE"]).values()
    }


def test_the_survey_changes_nothing_and_reads_each_header_once(new_world, proxy):
    world, fetches = new_world, []
    offers, *_ = cluttered(world)
    before = world.person.everything(), world.person.folders()
    proxy.on_command = lambda command: fetches.append(command) if "BODY" in command else None
    groups = [
        (g["sender"], g["kind"], g["messages"], g["unread"], g["suggestion"])
        for g in world.json_lines("cleanup")
    ]
    assert groups == [
        (SHOP, "newsletter", 7, 7, "unsubscribe"),
        ("knit.lists.example", "list", 3, 0, "file"),
        (SHOP, "receipt", 1, 1, "keep"),
    ]
    assert (world.person.everything(), world.person.folders()) == before
    world.person.flag(offers[0], "INBOX", "\\Seen")
    world.person.delete(offers[1], "INBOX")
    world.person.put(letters.ham(sender="Eve \x1b[2J <eve@example.com>"))
    shown = world.cli("cleanup").stdout
    assert "11 messages, 7 unread" in shown and "\x1b" not in shown
    assert [(each.split()[2], "BODY.PEEK[HEADER]" in each) for each in fetches] == [
        ("1:11", True),
        ("12", True),
    ]


def test_a_match_is_moved_after_asking_and_undone_in_parts(new_world):
    world = new_world
    offers, receipt, posts = cluttered(world)
    world.trained()
    before, match = world.person.everything(), ("cleanup", "--from", "shop.example", "--to", "Shops/Old")
    assert "8 messages (8 unread) would move to Shops" in world.cli(*match, "--dry-run").stdout
    for answer, code in (("n\n", 0), ("", 2)):
        assert (
            subprocess.run(world.command(*match), input=answer, text=True, capture_output=True).returncode
            == code
        )
    assert world.person.everything() == before and not any("Shops" in name for name in world.person.folders())
    [done] = world.json_lines(*match, "--kind", "newsletter", "--yes")
    [folder] = world.person.where(offers[0])
    assert (done["moved"], dates(world, folder), world.person.where(receipt)) == (7, {LONG_AGO}, ["INBOX"])
    [second] = world.json_lines("cleanup", "--list", "knit.lists.example", "--to", "Archive", "--yes")
    assert "3 messages would go back" in world.cli("undo", "--dry-run").stdout
    assert (
        len(
            world.json_lines(
                "undo", "--batch", second["batch"], "--from", "a@example.com", "--account", "home"
            )
        )
        == 1
    )
    assert [world.person.where(raw) for raw in posts] == [["INBOX"], ["Archive"], ["Archive"]]
    assert "Put 9 messages back" in world.cli("undo", "--since", "1h").stdout
    assert world.person.everything() == before


def test_a_running_agent_does_it_and_mail_dragged_to_the_inbox_stays(new_world):
    world = new_world
    old, rescued = fill(world, 2), world.person.put(letters.ham(), "Junk", received=LONG_AGO)
    world.trained()
    world.person.drag(rescued, "Junk", "INBOX")
    with world.agent():
        eventually(lambda: "watching" in world.agent_log)
        [done] = world.json_lines("cleanup", "--older-than", "1y", "--to", "Archive", "--yes")
        assert [world.person.where(raw) for raw in (*old, rescued)] == [["Archive"], ["Archive"], ["INBOX"]]
    assert done["moved"] == 2
    assert "Cleaned up to Archive" in world.cli("log").stdout


def test_the_same_command_goes_on_after_the_connection_is_lost(world, proxy):
    mail, command = fill(world, 3), ("cleanup", "--from", SHOP, "--to", "Archive", "--yes")
    proxy.on_command = lambda sent: CUT_AFTER if sent.startswith("UID MOVE") else None
    assert "Batch 1 is not finished" in world.cli(*command, exit_code=3).stderr
    proxy.on_command = lambda sent: None
    [done] = world.json_lines(*command)
    assert (done["batch"], done["moved"]) == (1, 3)
    assert [world.person.where(raw) for raw in mail] == [["Archive"]] * 3


def test_an_undo_that_was_stopped_goes_on_and_counts_all(world):
    mail = fill(world, 3)
    [done] = world.json_lines("cleanup", "--from", SHOP, "--to", "Archive", "--yes")
    with Store.open(world.database) as store:
        undo_moves(Filter(store, world.settings), WhichMoves(batch=done["batch"]))
    assert "Put 3 messages back." in world.cli("undo", "--batch", done["batch"]).stdout
    assert [world.person.where(raw) for raw in mail] == [["INBOX"]] * 3


def test_the_match_can_be_kept_as_a_rule_and_rules_can_clean_up(world):
    fill(world, 1)
    world.cli("cleanup", "--from", SHOP, "--to", "Archive", "--yes", "--keep-rule")
    assert [rule.as_table() for rule in world.settings.rules] == [
        {"from": SHOP, "to": "Archive", "account": "home"}
    ]
    world.cli("undo")
    assert world.json_lines("cleanup", "--rules", "--yes")[0]["moved"] == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("cleanup --to Archive --yes", "Say which mail"),
        ("cleanup --older-than 6m --to Archive --yes", "6mo"),
        ("cleanup --older-than 1y --to Trash --yes", "moves nothing to Trash"),
        ("cleanup --older-than 1y --to inbox --yes", "is the Inbox"),
        ("cleanup --account work", "Name one of the accounts"),
        ("undo --batch 9", "no clean-up 9"),
    ],
)
def test_a_bad_request_moves_nothing(new_world, arguments, words):
    [raw] = fill(new_world, 1)
    assert words in new_world.cli(*arguments.split(), exit_code=2).stderr
    assert new_world.person.where(raw) == ["INBOX"]
