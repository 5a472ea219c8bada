"""A flood of sign-ups, which fraudsters send to bury a bank's alert."""

import time
from collections import Counter

import pytest

from mailsort.services.floods import current_flood
from mailsort.services.review import review_queue
from mailsort.services.workspace import Workspace
from mailsort.settings.live import LiveSettings
from mailsort.store.store import Store
from mailsort.terms import DAY
from tests.support import letters
from tests.support.memory_world import MemoryWorld
from tests.support.sign_ups import sign_up

BANK = "alerts@northgatebank.example"


def places(world, mail):
    found = world.person.everything()
    return Counter(found[raw][0][0] for raw in mail)


def flood_in(world):
    with Store.open(world.database) as store:
        return current_flood(store)


@pytest.fixture
def home(tmp_path):
    with MemoryWorld(tmp_path) as world:
        yield world.trained()


def test_it_goes_to_unsure_the_alert_is_named_and_one_key_junks_it_unlearned(new_world):
    world, notices = new_world, new_world.folder / "notices"
    world.person.put(letters.ham(sender=BANK), "Archive", ["\\Seen"])
    world.trained()
    world.person.create("Bank")
    rule = f'[[rules]]\nfrom = "{BANK}"\nto = "Bank"\n'
    world.config.write_text(f'notify_command = ["tee", "-a", "{notices}"]\n{world.config.read_text()}{rule}')
    before = world.model()
    flood = [world.person.put(sign_up()) for _ in range(40)]
    alert = world.person.put(letters.ham(sender=BANK, subject="A new payee was added"))
    world.person.put(letters.ham(sender="noreply@shop.example", subject="Your receipt"))
    world.person.put(letters.ham(sender="stranger@far.example"))
    world.cycle()

    assert places(world, flood) == {"INBOX": 10, "Unsure": 30}
    assert world.person.where(alert) == ["INBOX"]
    [status] = world.json_lines("status")
    assert (status["flood"]["messages"], status["flood"]["ongoing"]) == (40, True)
    assert [each["subject"] for each in status["flood"]["look_at"]] == [
        "A new payee was added",
        "Your receipt",
    ]
    assert f"{BANK}: A new payee" in world.cli("status").stdout
    assert notices.read_text().count("\n") == 1 and f"Look at the mail from {BANK}, " in notices.read_text()

    workspace = Workspace(LiveSettings(world.settings))
    with workspace.store:
        assert workspace.junk_flood() == 40
        world.cycle()
        assert places(world, flood) == {"Junk": 40}
        assert workspace.undo().taken_back == 40
        world.cycle()
        assert places(world, flood) == {"INBOX": 10, "Unsure": 30}
        workspace.junk_flood()
    world.cycle()
    world.wait(30 * DAY)
    world.cycle()
    assert world.model() == before


def test_dragging_it_to_spam_teaches_nothing_either(home):
    before, flood = home.model(), [home.person.put(sign_up()) for _ in range(15)]
    home.cycle()
    for raw in flood:
        home.person.drag(raw, home.person.where(raw)[0], "Junk")
    home.cycle()
    assert (places(home, flood), home.model()) == ({"Junk": 15}, before)
    [status] = home.json_lines("status")
    assert (status["flood"]["uncleared"], status["good_in_spam"], status["questions"]) == (0, 0, 0)
    with Store.open(home.database) as store:
        assert review_queue(store).messages == []


def test_weaker_signs_count_during_a_flood_and_a_strangers_alert_does_not(home):
    def weak():
        link = "https://far.example/go/8f3a9c0d5e7b1a2c4d6e"
        return [
            home.person.put(letters.letter([*letters.HAM_WORDS, link], sender="info@far.example")),
            home.person.put(letters.letter([*letters.HAM_WORDS, "for registering"], "info@wide.example")),
        ]

    before = weak()
    for _ in range(10):
        home.person.put(sign_up())
    during = weak()
    alert = home.person.put(letters.ham(sender=BANK, subject="A payee was added to your account"))
    home.cycle()
    assert (places(home, [*before, alert]), places(home, during)) == ({"INBOX": 3}, {"Unsure": 2})


def test_it_is_reported_for_a_day_after_it_ends(home):
    for _ in range(10):
        home.person.put(sign_up())
    home.cycle()
    home.wait(DAY)
    assert not flood_in(home).ongoing
    home.wait(3700)
    assert flood_in(home) is None


def _phishing(number):
    words = [*letters.SPAM_WORDS, f"https://elsewhere.example/confirm?token=8f3a9c0d5e7b1a2c4d6e{number}"]
    return letters.letter(words, sender=f"noreply@spam{number}.example", subject="Confirm your subscription")


@pytest.mark.parametrize(
    ("count", "write"),
    [
        (9, lambda _: sign_up()),
        (20, lambda number: letters.ham(sender=f"someone@far{number}.example")),
        (20, _phishing),
    ],
    ids=["a few sign-ups", "ordinary mail", "spam"],
)
def test_another_burst_is_no_flood(home, count, write):
    for number in range(count):
        home.person.put(write(number))
    home.cycle()
    assert flood_in(home) is None


def test_sign_ups_that_came_over_a_day_are_no_flood_when_fetched_at_once(home):
    home.wait(DAY)
    mail = [home.person.put(sign_up(), received=time.time() + hour * 3600) for hour in range(20)]
    home.cycle()
    assert (places(home, mail), flood_in(home)) == ({"INBOX": 20}, None)
