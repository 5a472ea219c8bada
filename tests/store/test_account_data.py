import pytest

from mailsort.agent.housekeeping import keep_house
from mailsort.agent.sorter import RunOptions, Sorter
from mailsort.errors import UsageError
from mailsort.imap.memory import MemoryMailbox
from mailsort.imap.memory_server import MemoryServer
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.services.account_data import purge_account, removed_accounts
from mailsort.store.store import Store
from mailsort.terms import Label, Source
from tests.support import letters
from tests.support.memory_world import MemoryWorld


@pytest.fixture(params=["Archive", "[Gmail]/All Mail"])
def world(request, tmp_path):
    """The account "work" was sorted once, and has left the config."""
    with MemoryWorld(tmp_path) as world:
        world.trained()
        server = MemoryServer(labels="Gmail" in request.param)
        server.append(world.old_ham[0], flags=["\\Seen"])  # both accounts have it
        server.append(letters.letter(["zymurgy"]), request.param, ["\\Seen"])
        world.configure("accounts.work", **world.tables["accounts.home"] | {"username": "w@example.org"})
        with Store.open(world.database) as store:
            filter = Filter(store, world.settings)
            store.accounts.register("work", "w@example.org at 127.0.0.1")
            sorter = Sorter(MemoryMailbox(server), filter, world.settings.accounts["work"], RunOptions())
            sorter.cycle()
            server.append(letters.letter(["quokka"]))
            server.append(trained := letters.letter(["narwhal"]))
            sorter.cycle()
            filter.teacher.learn(parse(trained), Label.HAM, Source.TRAINED)
        del world.tables["accounts.work"]
        world.configure("learning")
        yield world


def test_leaving_the_config_erases_nothing_and_is_reported(world):
    before = world.model()
    world.cycle()
    keep_house(world.settings)
    with Store.open(world.database) as store:
        [work] = removed_accounts(store, world.settings)
    assert (work.name, work.messages, work.labels, world.model()) == ("work", 2, 1, before)


def test_a_purge_erases_what_that_account_alone_had(world):
    with Store.open(world.database) as store:
        assert not purge_account(Filter(store, world.settings), "work").traces.remain
        assert (removed_accounts(store, world.settings), store.upkeep.faults()) == ([], [])
    on_disk = b"".join(file.read_bytes() for file in world.folder.glob("mailsort.db*"))
    assert [word in on_disk for word in (b"zymurgy", b"quokka", b"narwhal")] == [False, False, True]
    assert world.label(world.old_ham[0]) == "ham first-run"
    assert world.person.where(world.sorted(letters.spam())) == ["Junk"]


@pytest.mark.parametrize(("name", "complaint"), [("home", "still in"), ("wrok", "nothing of")])
def test_only_a_removed_account_can_be_purged(world, name, complaint):
    with Store.open(world.database) as store, pytest.raises(UsageError, match=complaint):
        purge_account(Filter(store, world.settings), name)
