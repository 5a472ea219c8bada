"""One contract for every kind of server."""

from contextlib import ExitStack

import pytest

from mailsort.demo.server import EmbeddedServer
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.proxy import Proxy
from tests.support.scenarios import WITH_NO_DRAG, play, table
from tests.support.stand_ins import (
    ALL_MAIL,
    GMAIL,
    GMAIL_SPAM,
    IMPORTANT,
    STARRED,
    NoKeywords,
    SlidingWindow,
    WantsId,
)
from tests.support.world import World, eventually

SERVERS = {
    "pymap": (None, Proxy),
    "no-move": ({"capability": "IMAP4rev1 IDLE UIDPLUS SPECIAL-USE"}, Proxy),
    "no-move-no-uidplus": ({"capability": "IMAP4rev1 IDLE"}, Proxy),
    "no-special-use-no-keywords": (
        {"capability": "IMAP4rev1 IDLE MOVE UIDPLUS", "special_use": False},
        NoKeywords,
    ),
    "inbox-prefix-odd-password": ({"prefix": "INBOX.", "password": "pässwörd✓"}, Proxy),
    "id-required-no-idle": ({"capability": "IMAP4rev1 ID UIDPLUS"}, WantsId),
}
CONTRACT = table(ways=["copy"], others=WITH_NO_DRAG)


@pytest.fixture(scope="module", params=SERVERS)
def kind(request):
    options, proxy = SERVERS[request.param]
    with ExitStack() as stack:
        yield options and stack.enter_context(Dovecot(**options)), proxy


@pytest.fixture
def site(kind, tmp_path):
    server, stand_in = kind
    with ExitStack() as stack:
        user = None
        if not server:
            server = stack.enter_context(EmbeddedServer())
            server.prefix, server.purges, server.keywords, user = "", True, False, server.username
        proxy = stack.enter_context(stand_in(server.port))
        world = stack.enter_context(World(server, tmp_path, user, port=proxy.port))
        for folder in {"Junk", "Trash", "Sent", "Archive"} - set(world.person.folders()):
            world.person.create(folder)
        yield world, proxy


@pytest.mark.parametrize("name", CONTRACT)
def test_contract(site, name):
    world, proxy = site
    play(CONTRACT[name], world, world.cycle)
    assert not proxy.count(("EXPUNGE", "CLOSE", "APPEND", "DELETE", "STORE"))
    assert not [command for command in proxy.commands if "BODY[" in command or len(command) > 1000]


def test_a_running_agent_sorts_new_mail(site):
    world, _ = site
    with world.trained().agent():
        eventually(lambda: "watching" in world.agent_log)
        raw = world.person.put(letters.spam())
        eventually(lambda: world.person.where(raw) == ["Junk"])
    assert ("neither MOVE nor UIDPLUS" in world.agent_log) == (not world.server.purges)


def test_folder_names_in_any_script(new_world):
    world, odd = new_world, 'Ünklar "100" 未定 & \\ mehr'
    for folder in ("垃圾邮件", "Счета"):
        world.person.create(folder)
    world.configure("accounts.home", spam_folder="垃圾邮件", unsure_folder=odd)
    world.fill_history("垃圾邮件")
    world.cycle()
    spam, unsure = world.sorted(letters.spam()), world.sorted(letters.strange())
    assert (world.person.where(spam), world.person.where(unsure)) == (["垃圾邮件"], [odd])
    world.person.drag(spam, "垃圾邮件", "Счета")
    world.cycle()
    assert world.label(spam) == "ham dragged"


def test_yahoo_stand_in_old_mail_sliding_into_view_is_not_new(dovecot, tmp_path):
    with SlidingWindow(dovecot.port) as proxy, World(dovecot, tmp_path, port=proxy.port) as world:
        hidden = [world.person.put(letters.spam()) for _ in range(3)]
        proxy.lowest = 4
        before = world.trained().model()
        proxy.lowest = 1
        new = [world.person.put(letters.spam()) for _ in range(3)]
        world.cycle()
        assert [world.person.where(raw) for raw in hidden + new] == [["INBOX"]] * 3 + [["Junk"]] * 3
        proxy.lowest = 8
        world.cycle()
        assert world.model() == before


def test_gmail_stand_in(tmp_path):
    with Dovecot(**GMAIL) as server, World(server, tmp_path) as world:
        person = world.person

        def deliver(raw, *labels):
            for folder in (ALL_MAIL, *labels):
                person.put(raw, folder)
            world.cycle()
            return raw

        world.fill_history(GMAIL_SPAM)
        archived = person.put(letters.ham(), ALL_MAIL, ["\\Seen"])
        sent = person.put(letters.ham(sender="me@example.org"), "[Gmail].Gesendet")
        person.put(sent, ALL_MAIL, ["\\Seen"])
        world.cycle()
        assert (world.label(archived), world.label(sent)) == ("ham first-run", None)

        before = world.model()
        unsure, ham = deliver(letters.strange(), "INBOX", IMPORTANT), deliver(letters.ham(), "INBOX")
        person.copy(unsure, "Unsure", STARRED)
        person.delete(ham, "INBOX")  # archiving only takes the label off
        world.cycle()
        assert world.model() == before

        person.copy(unsure, "Unsure", "INBOX")  # "Move to Inbox" leaves the other label on
        world.cycle()
        assert world.label(unsure) == "ham dragged"
        assert {"INBOX", "Unsure"} <= set(person.where(unsure))
        assert GMAIL_SPAM in person.where(deliver(letters.spam(), "INBOX"))
