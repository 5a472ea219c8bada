"""Taking good mail out of the provider's Spam. Its scenario, which also runs on Dovecot, is with filing's."""

import time
from dataclasses import replace

import pytest

from mailsort.learning.filter import Filter
from mailsort.routing.route import Facts, InSpam, route
from mailsort.scoring.method import Judgement
from mailsort.scoring.verdict import logistic
from mailsort.senders.profile import Profile, Standing
from mailsort.services.corrections import mark
from mailsort.services.rescue import likely_good, preview_rescue
from mailsort.store.store import Store
from mailsort.terms import DAY, Kind, Label, Reason, Role, Verdict
from tests.scoring.test_starter import NOTE
from tests.support import letters
from tests.support.memory_world import MemoryWorld


@pytest.fixture
def home(tmp_path):
    with MemoryWorld(tmp_path, rescue=True, authserv_ids=["mx.example.org"]) as world:
        yield world.trained()


def junked(world, raw, flags=()):
    """Where it ends up when the provider puts it in Spam."""
    world.person.put(raw, "Junk", flags)
    world.cycle()
    return world.person.where(raw)


def checked(raw, result):
    return (
        f"Authentication-Results: mx.example.org; dmarc={result} header.from=example.net\r\n".encode() + raw
    )


def listed(world):
    with Store.open(world.database) as store:
        return [good.message.id for good in likely_good(store, world.settings)]


def test_sure_ham_comes_out_unlabelled_and_spam_stays(home):
    ham = letters.ham()
    assert (junked(home, ham), home.label(ham)) == (["INBOX"], None)
    assert junked(home, letters.ham(sender="new@example.com")) == ["INBOX"]
    assert junked(home, letters.spam()) == junked(home, letters.strange()) == ["Junk"]


@pytest.mark.parametrize(
    ("standing", "log_odds", "usual", "role"),
    [
        (Standing.KEPT, -3, -100, Role.INBOX),
        (Standing.KEPT, -2.5, 0, Role.SPAM),
        (Standing.STRANGER, -8, -20, Role.INBOX),
        (Standing.STRANGER, -7, -20, Role.UNSURE),
        (Standing.STRANGER, -4, -20, Role.SPAM),
        (Standing.STRANGER, -2.5, 0, Role.SPAM),
    ],
)
def test_a_stranger_needs_a_better_score_than_a_known_sender(standing, log_odds, usual, role):
    words = Judgement(Verdict.HAM, Reason.HAM_CUTOFF, logistic(log_odds), log_odds)
    facts = Facts(words, Profile("a@example.com", standing=standing), Kind.PERSONAL)
    assert route(replace(facts, in_spam=InSpam(log_odds, usual, marked_junk=False))).to.role is role


def test_what_sorting_would_hold_in_unsure_comes_out_no_further():
    words = Judgement(Verdict.UNSURE, Reason.BOTH_BELOW_Q, logistic(-30), -30)
    facts = Facts(words, Profile("a@example.com"), Kind.PERSONAL, in_spam=InSpam(-30, -20, marked_junk=False))
    assert route(facts).to.role is Role.UNSURE


def test_mail_that_only_the_starter_takes_for_good_stays(tmp_path):
    with MemoryWorld(tmp_path, rescue=True) as world:
        world.configure("learning", min_labels=20, starter=True)
        for _ in range(20):
            world.person.put(letters.ham(), "INBOX", ["\\Seen"])
        world.trained()
        assert junked(world, letters.letter(NOTE.split(), "new@example.com")) == ["Junk"]
        assert world.known(world.sorted(letters.letter(NOTE.split(), "new@example.com"))).verdict == "ham"


def test_it_asks_for_more_than_sorting_does(home):
    home.configure("scoring", ham_cutoff=0.9)
    plain, doubted = (letters.strange(sender="new@example.com") for _ in range(2))
    plain, doubted = (raw.replace(b"\r\n\r\n", b"\r\n\r\nchoir ") for raw in (plain, doubted))
    assert home.known(home.sorted(plain)).verdict == "ham"
    assert junked(home, doubted) != ["INBOX"]


def test_a_stranger_that_another_program_calls_phishing_goes_only_to_unsure(home):
    assert junked(home, letters.ham(sender="new@example.com"), ["$Phishing"]) == ["Unsure"]


def test_a_stranger_under_a_known_name_stays_in_spam(home):
    real = home.sorted(letters.ham(sender='"Our Bank" <post@bank.example>'))
    home.person.drag(real, "INBOX", "Archive")
    home.cycle()
    assert junked(home, letters.ham(sender="Our Bank <post@bank-login.example>")) == ["Junk"]
    assert junked(home, letters.ham(sender="Our Bank <other@bank.example>")) == ["INBOX"]


def test_mail_that_fails_the_servers_check_stays_even_if_allowed(home):
    home.configure("senders", allow=["someone@example.net"])
    assert junked(home, checked(letters.ham(), "fail")) == ["Junk"]
    assert junked(home, checked(letters.ham(), "pass")) == ["INBOX"]
    assert listed(home) == []


def test_a_blocked_senders_mail_stays(home):
    home.configure("senders", block=["example.net"])
    assert (junked(home, letters.ham()), listed(home)) == (["Junk"], [])


def test_what_the_person_put_in_spam_stays(home):
    raw = home.sorted(letters.ham())
    home.person.drag(raw, "INBOX", "Junk")
    home.cycle()
    assert (home.person.where(raw), listed(home)) == (["Junk"], [])


def test_what_the_person_junked_before_the_agent_looked_stays(home):
    raw = home.person.put(letters.ham(), flags=["\\Seen"])
    home.person.drag(raw, "INBOX", "Junk")
    home.cycle()
    assert home.person.where(raw) == ["Junk"]


def test_nothing_comes_out_on_the_starters_word_alone(tmp_path):
    with MemoryWorld(tmp_path, rescue=True) as world:
        world.configure("learning", min_labels=0)
        world.cycle()
        assert junked(world, letters.ham()) == ["Junk"]


def test_a_pause_and_a_dry_run_rescue_nothing(home):
    raw, decided = home.person.put(letters.ham(), "Junk"), []
    home.cycle(dry_run=True, on_decision=decided.append)
    assert [each.destination for each in decided] == [Role.INBOX]
    with Store.open(home.database) as store:
        store.state.paused = True
    home.cycle()
    assert home.person.where(raw) == ["Junk"]


def test_with_rescue_off_good_mail_is_listed_with_its_age_and_can_be_brought_out(home):
    home.configure("accounts.home", rescue=False)
    raw = letters.ham()
    assert junked(home, raw) == junked(home, letters.spam()) == ["Junk"]
    home.wait(2 * DAY)
    with Store.open(home.database) as store:
        filter = Filter(store, home.settings)
        [good] = likely_good(store)
        assert (good.message.id, round(good.age_days)) == (home.known(raw).id, 2)
        assert preview_rescue(filter, "home") == [(good, Role.INBOX)]
        mark(filter, good.message.id, Label.HAM)
    home.cycle()
    assert (home.person.where(raw), home.label(raw), listed(home)) == (["INBOX"], "ham marked", [])


def test_good_mail_that_the_first_run_finds_in_spam_is_listed_and_not_moved(tmp_path):
    with MemoryWorld(tmp_path, rescue=True) as world:
        for _ in range(5):
            world.fill_history()
        raw = world.person.put(letters.ham(), "Junk", received=time.time() - 9 * DAY)
        world.cycle()
        assert (world.person.where(raw), listed(world)) == (["Junk"], [world.known(raw).id])


def test_mail_junked_unseen_stays_though_the_provider_junked_more_in_the_same_second(home):
    junked_by_hand = home.person.put(letters.ham())
    home.person.drag(junked_by_hand, "INBOX", "Junk")
    junked(home, letters.ham())
    assert home.person.where(junked_by_hand) == ["Junk"]
    assert junked(home, letters.ham()) == ["INBOX"]
