"""One contract for every kind of server."""

from contextlib import ExitStack
from functools import partial

import pytest

from mailsort.demo.server import EmbeddedServer
from mailsort.desktop.credentials import Credentials
from mailsort.imap.connect import connect
from tests.agent.test_network import assert_sorts, watching
from tests.support import letters
from tests.support.cleanup_scenarios import cleaned_up_and_put_back
from tests.support.dovecot import Dovecot
from tests.support.person import Person
from tests.support.proxy import Proxy
from tests.support.scenarios import WITH_NO_DRAG, play, table
from tests.support.stand_ins import (
    ALL_MAIL,
    GMAIL,
    GMAIL_SPAM,
    IMPORTANT,
    STARRED,
    Exchange,
    SlidingWindow,
    WantsId,
)
from tests.support.unpacked import Courier, CourierUser, Cyrus
from tests.support.world import World, eventually

SERVERS = {
    "pymap": (None, Proxy),  # it has one user, so each test starts its own
    "cyrus": (Cyrus, Proxy),
    "courier": (Courier, Proxy),
    "no-move": (partial(Dovecot, capability="IMAP4rev1 IDLE UIDPLUS SPECIAL-USE"), Proxy),
    "no-move-no-uidplus": (partial(Dovecot, capability="IMAP4rev1 IDLE"), Proxy),
    "like-exchange": (
        partial(Dovecot, capability="IMAP4rev1 IDLE MOVE UIDPLUS", special_use=False),
        Exchange,
    ),
    "inbox-prefix-odd-password": (partial(Dovecot, prefix="INBOX.", password="pässwörd✓"), Proxy),
    "id-required-no-idle": (partial(Dovecot, capability="IMAP4rev1 ID UIDPLUS"), WantsId),
}
CONTRACT = table(ways=["copy"], others=WITH_NO_DRAG)


class CourierWorld(World):
    def _person(self):
        return CourierUser(self.server, self.user)


@pytest.fixture(scope="module", params=SERVERS)
def kind(request):
    start, proxy = SERVERS[request.param]
    with ExitStack() as stack:
        yield start and stack.enter_context(start()), proxy


@pytest.fixture
def site(kind, tmp_path):
    server, stand_in = kind
    with ExitStack() as stack:
        if server:
            user = server.new_user()
        else:
            server = stack.enter_context(EmbeddedServer())
            server.prefix, server.purges, server.keywords, user = "", True, False, server.username
        proxy = stack.enter_context(stand_in(server.port))
        make = CourierWorld if isinstance(server, Courier) else World
        world = stack.enter_context(make(server, tmp_path, user, port=proxy.port))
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


def test_a_colleagues_shared_spam_on_cyrus_is_left_alone_until_the_config_names_it(tmp_path):
    with Cyrus() as server, World(server, tmp_path, server.new_user()) as world:
        admin, person = Person(server, "admin").client, world.person
        for name in ("Spam", "Unsure"):
            admin.create_folder(name)
            admin.setacl(name, "anyone", "lrswipkte")
        theirs = letters.spam()
        admin.append("Spam", theirs)
        person.client.setacl("INBOX.Archive", "colleague", "lr")
        world.fill_history()
        world.cycle()
        mail = [person.put(letters.spam()), person.put(letters.strange())]
        world.cycle()
        assert [[raw for _, raw, _ in person.contents(name)][-1] for name in ("Junk", "Unsure")] == mail
        assert [admin.select_folder(name)[b"EXISTS"] for name in ("Spam", "Unsure")] == [1, 0]
        assert world.known(theirs) is None
        with connect(world.settings.accounts["home"], Credentials(server.password)) as session:
            readers = [session.other_readers(name) for name in ("INBOX.Archive", "INBOX.Sent")]
        assert readers == [["colleague"], []]

        world.configure("accounts.home", spam_folder="Spam")
        world.sorted(letters.spam())
        assert admin.select_folder("Spam")[b"EXISTS"] == 2
        admin.logout()


def test_new_mail_on_courier_waits_for_neither_its_idle_nor_the_poll(tmp_path, monkeypatch):
    monkeypatch.setattr("mailsort.agent.watcher.IDLE_ROUND_SECONDS", 3600)
    with Courier() as server, Proxy(server.port) as proxy:
        world = CourierWorld(server, tmp_path, server.new_user(), port=proxy.port, poll_seconds=3600)
        with world, watching(world.trained()):
            eventually(lambda: proxy.count("IDLE"))
            assert_sorts(world)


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


def test_a_clean_up_to_a_new_folder_and_back(site):
    world, _ = site
    play(partial(cleaned_up_and_put_back, to="Offers"), world, world.cycle)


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
        world.cycle()
        assert world.model() == before
        person.delete(ham, "INBOX")  # archiving only takes the label off
        world.cycle()
        assert world.label(ham) == "ham filed"

        person.copy(unsure, "Unsure", "INBOX")  # "Move to Inbox" leaves the other label on
        world.cycle()
        assert world.label(unsure) == "ham dragged"
        assert {"INBOX", "Unsure"} <= set(person.where(unsure))
        assert GMAIL_SPAM in person.where(deliver(letters.spam(), "INBOX"))


def test_a_server_that_wants_the_inbox_prefix_and_does_not_say_so(tmp_path):
    with Dovecot(capability="IMAP4rev1 UIDPLUS", prefix="INBOX.") as server, World(server, tmp_path) as world:
        raw = world.trained().sorted(letters.strange())
        assert (world.person.where(raw), world.problem()) == (["Unsure"], None)
