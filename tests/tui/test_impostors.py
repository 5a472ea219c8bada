"""Wherever mail is shown, an impostor cannot be taken for the real sender."""

import email
import email.policy
import json

import pytest

from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.store.store import Store
from mailsort.terms import Label, Source
from mailsort.views.digest import compose_digest
from tests.support import letters
from tests.support.cabinet import HAMMY
from tests.support.terminal import go, lines, opened, press, see, text, until

REAL = "ines@marlowbuild.example"
CLAIM = f"Claims to be from {REAL}, but"


def from_ines(address, dmarc="pass"):
    checks = f"Authentication-Results: mx.home.example; dmarc={dmarc} header.from={address.partition('@')[2]}"
    return f"{checks}\r\n".encode() + letters.ham(sender=f"Ines Marlow <{address}>", subject="Invoice")


@pytest.fixture
def deceived(world, monkeypatch):
    """Ines has written before. Now she writes again, and so do two impostors."""
    world.notices = []
    monkeypatch.setattr("mailsort.agent.reporting.announce", lambda _, *notice: world.notices.append(notice))
    with Store.open(world.settings.database) as store:
        Filter(store, world.settings).teacher.learn(parse(from_ines(REAL)), Label.HAM, Source.TRAINED)
    for raw in (from_ines(REAL), from_ines(REAL, "fail"), from_ines("office4471@freemail.example")):
        world.person.put(raw)
    world.cycle()
    return world


def test_the_commands_the_digest_and_a_notice_name_them(deceived):
    [(kind, _, notice)] = deceived.notices
    assert kind == "impostor" and "2 new messages" in notice and "office4471@freemail.example" in notice
    log = deceived.cli("log").stdout
    assert log.count("IMPOSTOR?") == log.count(CLAIM) == 2
    borrowed, forged = json.loads(deceived.cli("report", "--json").stdout)["impostors"]
    assert (borrowed["warnings"], forged["warnings"]) == (["borrowed-name"], ["forged"])
    explained = " ".join(deceived.cli("explain", str(forged["id"])).stdout.split())
    assert explained.startswith(f"IMPOSTOR? {CLAIM} failed")
    assert "but that was set aside" in explained and "Kind receipt, since" in explained
    with Store.open(deceived.settings.database) as store:
        raw = compose_digest(store, deceived.settings, deceived.settings.accounts["home"], 0)
    digest = email.message_from_bytes(raw, policy=email.policy.default).get_body(["plain"]).get_content()
    assert "office4471[at]freemail[.]example · borrowed name" in digest
    assert "`" not in digest, "a phone has no terminal"


async def test_the_list_marks_them_until_the_person_says_otherwise(deceived):
    async with opened(deceived.settings) as pilot:
        await see(pilot, "IMPOSTOR? office4471@freemail.example", f"IMPOSTOR? {REAL}", CLAIM)
        assert sum("Ines Marlow" in line for line in lines(pilot)) == 1
        await press(pilot, "n")
        await until(pilot, lambda: text(pilot).count("IMPOSTOR?") == 1)
        await go(pilot, "Senders")
        await press(pilot, "slash", *"ines@", "enter")
        await see(pilot, "1 of 1", "you keep it", "goes to Unsure at worst")


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ('"Bank <help@bank.example>"', "x@far.example"),
        ("Bank.com", "x@far.example"),
        ("J.R. Far", "J.R. Far"),
    ],
)
async def test_a_name_that_shows_another_address_gives_way_to_the_real_one(cabinet, name, shown):
    cabinet.decided(HAMMY, sender=f"{name} <x@far.example>")
    async with opened(cabinet.settings) as pilot:
        await see(pilot, shown)
        assert "Bank" not in text(pilot)
