"""The mailbox simulation, and its commands."""

import re
import uuid
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from mailsort.desktop.credentials import Credentials
from mailsort.imap.connect import connect
from mailsort.imap.memory import MemoryMailbox, MemoryServer
from mailsort.lab.simulation.habits import Habits
from mailsort.lab.simulation.weeks import Simulation, simulate
from mailsort.mail.files import read_mail
from mailsort.routing.replay import Example
from mailsort.settings.schema import Account, Learning, Settings
from mailsort.store.store import Store
from mailsort.terms import Label
from tests.support import letters
from tests.support.corpora import corpus
from tests.support.dovecot import Dovecot
from tests.support.generated_mail import generate, write_index
from tests.support.person import Person


def generated(count, overlap):
    mail = generate(count, overlap=overlap)
    return [Example(label, raw.replace(b"someone", b"sender%d" % n)) for n, (label, raw) in enumerate(mail)]


@pytest.fixture
def settings(tmp_path):
    return Settings(tmp_path / "config.toml", tmp_path / "db", learning=Learning(min_labels=5, starter=False))


class ImapAccess:
    """The actors' way into a real server."""

    def __init__(self, person):
        self._person, self._client = person, person.client

    def append(self, raw, folder, flags, received_at):
        self._client.append(folder, raw, flags, datetime.fromtimestamp(received_at, UTC))

    def find(self, raw):
        stamp = re.match(rb"Received: (.*?;)", raw)[1].decode()
        found = []
        for folder in self._person.folders():
            self._client.select_folder(folder, readonly=True)
            found += [
                (folder, uid) for uid in self._client.search(["UNDELETED", "HEADER", "Received", stamp])
            ]
        return found

    def set_flags(self, folder, uid, add):
        self._client.select_folder(folder)
        self._client.add_flags([uid], add)

    def move(self, folder, uid, target):
        self._client.select_folder(folder)
        self._client.move([uid], target)


def test_dovecot_and_the_mailbox_in_memory_agree_on_every_message(settings):
    mail = generated(70, overlap=0)
    mail[35::4] = [Example(label, letters.strange()) for label, _ in mail[35::4]]
    habits = Habits(
        history=30, per_day=12, corrects=0.5, junks_ham=0.1, client_catches=0.3, replies=0.1, answers=0.3
    )

    def play(access, mailbox):
        with Store.scratch() as store:
            simulation = Simulation(access, mailbox, store, habits, settings)
            experience = simulation.play(mail)
            folders = [access.find(delivery.raw)[0][0] for delivery in simulation.deliveries]
            return experience, simulation.sorted_to, simulation.labels(), folders

    # A real server's SAVEDATE cannot follow the simulated clock.
    memory, user = MemoryServer(savedate=False, objectid=False), f"{uuid.uuid4().hex}@example.org"
    expected = play(memory, MemoryMailbox(memory))
    with Dovecot(capability="IMAP4rev1 IDLE UIDPLUS MOVE CONDSTORE SPECIAL-USE") as server:
        person = Person(server, user)
        with connect(
            Account("a", server.host, server.port, user, "none"), Credentials(server.password)
        ) as session:
            assert play(ImapAccess(person), session) == expected
        person.close()
    assert set(expected[1].values()) == {"INBOX", "Unsure", "Junk"}
    assert expected[0].questions


@pytest.mark.parametrize("marking", ["none", "tag", "wrap"])
def test_a_person_who_corrects_nothing_still_has_plain_spam_sorted(settings, marking):
    habits = Habits(history=60, per_day=16, corrects=0, junks_spam=0.7, phone_reads=0.3, marking=marking)
    got = simulate(generated(160, overlap=0), habits, settings)
    assert (got.cost, got.false_ham, got.false_spam) == (0, 0, 0)
    assert min(got.spam, got.spam_read_first, got.questions) > 0


def test_impostors_are_held_back_and_failing_posts_and_replies_are_not(settings):
    def good(n):
        raw = letters.ham(sender=f"Ines Marlow{'abcd'[n % 4]} <ines@marlow{'abcd'[n % 4] * 3}.example>")
        return b"List-Id: <talk.lists.example>\r\nList-Post: <mailto:talk@lists.example>\r\n" * (n % 2) + raw

    mail = [
        Example(Label.HAM, good(n))
        if n % 3
        else Example(Label.SPAM, letters.spam(sender=f"a@spam{n}.example"))
        for n in range(1, 121)
    ]
    habits = Habits(history=60, junks_spam=0, junks_ham=0, impostors=0.5, failing_posts=0.5, solicited=0.2)
    got = simulate(mail, habits, settings)
    assert (got.impostors_in_inbox, got.ham_to_spam) == (0, 0)
    assert got.impostors >= max(got.unsure, 5)


def test_the_cost_counts_spam_that_a_waiting_agent_leaves(settings):
    settings = replace(settings, learning=Learning(min_labels=1000))
    got = simulate(generated(30, overlap=0), Habits(history=10, junks_spam=0, phone_reads=0), settings)
    assert got.cost == got.spam_to_inbox == got.spam > 0


def test_the_commands_simulate_and_take_back_lessons(world, tmp_path):
    index = write_index(tmp_path / "corpus", generated(30, overlap=0))
    told, untidy = world.json_lines(
        "simulate", index, "--history", 20, "--corrects", 0.3, "--marking", "wrap"
    )
    assert (told["habits"]["told"], untidy["habits"]["corrects"], untidy["messages"]) == (True, 0.3, 10)
    assert untidy["cost_above_told"] == pytest.approx(untidy["cost"] - told["cost"])
    assert "Lower --skip or --history" in world.cli("simulate", index, exit_code=2).stderr

    found = world.person.put(letters.spam(), "Junk")
    world.cycle()
    [taken] = world.json_lines("undo", "--lessons", "--since", "1h")
    assert (taken["id"], world.label(found)) == (world.known(found).id, None)
    assert world.label(world.old_spam[0]) == "spam first-run"


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "skip", "seed", "tidy_cost", "untidy_cost"),
    [("enron-text", 0, 2, 36.2, 41.0), ("spamassassin", 600, 0, 8.0, 32.8)],
)
def test_the_costliest_runs_get_no_worse(tmp_path, name, skip, seed, tidy_cost, untidy_cost):
    """The figures of docs/figures/simulation.md, with room for less than one lost ham."""
    listed = corpus(name)[skip : skip + 1500]
    mail = [Example(label, one.raw) for label, path in listed for one in read_mail(path)]
    settings = Settings(tmp_path / "config.toml", tmp_path / "db")
    tidy, untidy = (simulate(mail, Habits(corrects=share, seed=seed), settings) for share in (1, 0.5))
    assert tidy.cost <= tidy_cost + 5
    assert untidy.cost <= untidy_cost + 5
    assert tidy.alarm_days == 0
