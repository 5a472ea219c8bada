"""The screener: who waits, who passes, and what an answer does. Its scenario is played in test_rules.py."""

import pytest

from mailsort.learning.filter import Filter
from mailsort.services.activity import recent_activity
from mailsort.services.corrections import mark, take_back
from mailsort.services.rescue import likely_good
from mailsort.settings.rules import Rule
from mailsort.store.store import Store
from mailsort.terms import DAY, Kind, Label
from mailsort.views.digest import compose_digest
from tests.support import letters
from tests.support.filing_scenarios import offer, post, receipt, undo, with_fields
from tests.support.memory_world import MemoryWorld
from tests.support.person import message_id
from tests.support.rule_scenarios import add_rules, checked

NEW = "ann@client.example"


@pytest.fixture
def home(tmp_path):
    with MemoryWorld(tmp_path, screen=True) as world:
        yield world.trained()


def goes(world, raw):
    [folder] = world.person.where(world.sorted(raw))
    return folder


def waiting(world, count=2):
    return [world.sorted(letters.ham(sender=NEW)) for _ in range(count)]


def folders(world, mail):
    world.cycle()
    return [folder for raw in mail for folder in world.person.where(raw)]


def write_to(world, address):
    if "Sent" not in world.person.folders():
        world.person.create("Sent")
        world.cycle()
    return world.person.put(letters.ham(sender="me@example.org", to=address), "Sent", ["\\Seen"])


def code():
    return letters.letter([*letters.HAM_WORDS, "123456"], "no-reply@bank.example", subject="Your login code")


@pytest.mark.parametrize(
    ("mail", "folder"),
    [
        (lambda: letters.ham(sender=NEW), "Unsure"),
        (lambda: checked(letters.ham(sender=NEW), "fail"), "Unsure"),
        (lambda: letters.ham(sender=NEW, subject="Re: our call"), "Unsure"),
        (offer, "Unsure"),
        (post, "Unsure"),
        (lambda: letters.spam(sender=NEW), "Junk"),
        (letters.ham, "INBOX"),
        (receipt, "INBOX"),
        (code, "INBOX"),
    ],
)
def test_who_waits(home, mail, folder):
    assert goes(home, mail()) == folder


def test_a_receipt_does_not_let_its_sender_in(home):
    assert [goes(home, make("hi@shop.example")) for make in (receipt, offer)] == ["INBOX", "Unsure"]


def test_an_answer_to_the_persons_own_mail_passes_from_anyone(home):
    sent = write_to(home, "desk@firm.example")
    home.cycle()
    assert goes(home, with_fields(letters.ham(sender=NEW), f"In-Reply-To: {message_id(sent)}")) == "INBOX"


def test_everyone_known_before_it_was_turned_on_passes_even_if_never_read(tmp_path):
    with MemoryWorld(tmp_path) as world:
        world.person.put(offer())
        world.trained().sorted(post())
        world.sorted(letters.strange(sender=NEW))
        world.configure("accounts.home", screen=True)
        later = (offer(), post(sender="bass@other.example"), letters.ham(sender=NEW))
        assert [goes(world, raw) for raw in later] == ["INBOX", "INBOX", "Unsure"]


def test_only_a_rule_that_names_the_sender_lets_them_pass(home):
    add_rules(home, Rule(sender="shop.example", to="Offers"), Rule(kind=Kind.NEWSLETTER, to="Offers"))
    assert [goes(home, raw) for raw in (offer(), offer("hi@bikes.example"))] == ["Offers", "Unsure"]


def test_a_list_is_let_in_as_a_whole_but_its_spam_is_not(home):
    posts = [home.sorted(post(sender=f"{voice}@{voice}.example")) for voice in ("alto", "bass")]
    home.person.drag(posts[0], "Unsure", "INBOX")
    assert folders(home, posts) == ["INBOX"] * 2
    assert goes(home, post(sender="tenor@tenor.example")) == "INBOX"
    spam = with_fields(
        letters.spam(sender=NEW), "List-Id: <choir.lists.example.com>", "List-Post: <mailto:a@b>"
    )
    assert goes(home, spam) == "Junk"


def test_answers_teach_nothing_however_long_the_mail_lies_and_are_no_corrections(home):
    before, mail, wanted = home.model(), waiting(home), home.sorted(offer())
    home.person.drag(mail[0], "Unsure", "Junk")
    home.person.flag(wanted, "Unsure", "\\Seen")
    home.person.drag(wanted, "Unsure", "INBOX")
    mail += waiting(home, 1)
    home.wait(4 * DAY)
    assert folders(home, mail) == ["Junk"] * 3
    assert home.model() == before
    assert [home.question(raw) for raw in mail] == [None] * 3
    with Store.open(home.database) as store:
        assert (recent_activity(store).corrected, likely_good(store)) == (0, [])


def test_the_report_and_the_digest_list_who_is_waiting(home, monkeypatch):
    monkeypatch.setattr("mailsort.agent.digest.LONGEST_PAUSE", 0)
    home.person.delete(home.sorted(offer()), "Unsure")
    waiting(home)
    [listed] = home.json_lines("report")[0]["new_senders"]
    assert (listed["sender"], listed["messages"]) == (NEW, 2)
    home.configure("accounts.home", digest="daily")
    home.cycle(compose_digest=compose_digest)
    digest = home.person.contents("INBOX")[-1][1]
    assert b"New senders, waiting in Unsure" in digest
    assert b"ann[at]client[.]example" in digest


def test_mail_that_the_words_left_in_unsure_follows_but_not_what_the_person_put_there(home):
    first, second = waiting(home)
    doubtful = home.sorted(letters.strange(sender=NEW))
    undo(home, second)
    home.cycle()
    home.person.drag(second, "INBOX", "Unsure")
    home.cycle()
    home.person.drag(first, "Unsure", "INBOX")
    assert folders(home, [doubtful, second]) == ["INBOX", "Unsure"]


def test_a_new_senders_unsure_mail_is_answered_alike_and_teaches_as_ever(home):
    mail, decided = [home.sorted(letters.strange(sender=NEW)) for _ in range(2)], []
    home.person.drag(mail[0], "Unsure", "INBOX")
    home.cycle(on_decision=decided.append)
    assert [(each.message.id, each.destination) for each in decided] == [(home.known(mail[1]).id, "inbox")]
    assert folders(home, mail) == ["INBOX"] * 2
    assert [home.label(raw) for raw in mail] == ["ham dragged", None]


@pytest.mark.parametrize("dragged_out", ["the same message", "a later one"])
def test_a_drag_out_of_spam_lets_a_sender_in_after_all(home, dragged_out):
    [raw] = waiting(home, 1)
    home.person.drag(raw, "Unsure", "Junk")
    [later] = waiting(home, 1)
    home.person.drag(raw if dragged_out == "the same message" else later, "Junk", "INBOX")
    assert goes(home, letters.ham(sender=NEW)) == "INBOX"


def test_spam_from_a_sender_who_was_let_in_waits_and_junking_it_ends_their_welcome(home):
    home.person.drag(waiting(home, 1)[0], "Unsure", "INBOX")
    spam = letters.spam(sender=NEW)
    assert goes(home, spam) == "Unsure"
    home.person.drag(spam, "Unsure", "Junk")
    assert goes(home, letters.ham(sender=NEW)) == "Junk"


@pytest.mark.parametrize(("act", "folder"), [("allow", "INBOX"), ("block", "Junk"), ("write", "INBOX")])
def test_waiting_mail_follows_what_the_person_does_with_its_sender(home, act, folder):
    mail = waiting(home)
    if act == "write":
        write_to(home, NEW)
    else:
        home.configure("senders", **{act: [NEW]})
    assert folders(home, mail) == [folder] * 2


def test_a_key_answers_and_can_be_taken_back(home):
    mail, before = waiting(home), home.model()
    with Store.open(home.database) as store:
        filter = Filter(store, home.settings)
        correction = mark(filter, home.known(mail[0]).id, Label.HAM)
        assert folders(home, mail) == ["INBOX"] * 2
        assert take_back(filter, correction)
    assert folders(home, mail + waiting(home, 1)) == ["Unsure"] * 3
    assert home.model() == before


def test_mail_that_was_read_first_is_not_held_and_a_drag_of_it_teaches(home):
    read = home.person.put(letters.ham(sender=NEW), flags=["\\Seen"])
    assert folders(home, [read]) == ["INBOX"]
    home.person.drag(read, "INBOX", "Junk")
    home.cycle()
    assert home.label(read) == "spam dragged"


def test_old_mail_that_the_first_run_did_not_note_is_not_screened_by_the_backlog(tmp_path, monkeypatch):
    monkeypatch.setattr("mailsort.agent.first_run._NOTED", 0)
    with MemoryWorld(tmp_path, screen=True) as world:
        old = world.person.put(letters.ham(sender=NEW))
        world.trained().cycle(backlog=True)
        assert (world.person.where(old), world.known(old).verdict) == (["INBOX"], "ham")


def test_forgetting_a_senders_only_message_forgets_the_sender(home):
    [raw] = waiting(home, 1)
    home.person.drag(raw, "Unsure", "Junk")
    home.cycle()
    home.cli("forget", home.known(raw).id)
    assert goes(home, letters.ham(sender=NEW)) == "Unsure"


def test_mail_that_fails_its_checks_has_no_pass_and_no_say_about_the_real_sender(home):
    home.person.drag(waiting(home, 1)[0], "Unsure", "INBOX")
    home.cycle()
    assert goes(home, checked(receipt(), "fail")) == "Unsure"
    forged = checked(letters.ham(sender=NEW), "fail")
    assert goes(home, forged) == "Unsure"
    home.person.drag(forged, "Unsure", "Junk")
    home.cycle()
    assert goes(home, checked(letters.ham(sender=NEW))) != "Junk"
    home.person.drag(home.sorted(post()), "Unsure", "INBOX")
    home.cycle()
    assert goes(home, checked(post(sender="bass@else.example"), "fail")) == "INBOX"
