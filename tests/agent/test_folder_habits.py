"""What a folder means where its name does not say: Gmail's archive, and junk folders of any name."""

import pytest

from mailsort.imap.memory import MemoryServer
from mailsort.learning.filter import Filter
from mailsort.services.corrections import mark
from mailsort.store.store import Store
from mailsort.terms import Label
from tests.support import letters
from tests.support.memory_world import MemoryWorld

SPAM, TRASH, ALL_MAIL = "[Gmail]/Spam", "[Gmail]/Trash", "[Gmail]/All Mail"


@pytest.fixture
def gmail(tmp_path):
    with MemoryWorld(tmp_path, MemoryServer(labels=True)) as world:
        world.fill_history(SPAM)
        world.cycle()
        yield world


@pytest.mark.parametrize(
    ("write", "source", "target", "label"),
    [
        (letters.strange, "Unsure", ALL_MAIL, None),
        (letters.ham, "INBOX", ALL_MAIL, "ham filed"),
        (letters.spam, SPAM, ALL_MAIL, "ham dragged"),
        (letters.spam, SPAM, TRASH, None),
        (letters.strange, "Unsure", TRASH, None),
        (letters.ham, "INBOX", TRASH, None),
        (letters.ham, "INBOX", SPAM, "spam dragged"),
    ],
)
def test_on_gmail_archiving_is_keeping_and_deleting_is_not(gmail, write, source, target, label):
    raw = gmail.sorted(write())
    gmail.person.drag(raw, source, target)
    for _ in range(2):
        gmail.cycle()
    assert (gmail.person.where(raw), gmail.label(raw)) == ([target], label)


def test_on_gmail_mail_that_only_loses_the_unsure_label_may_have_been_deleted_and_is_asked_about(gmail):
    raw = gmail.sorted(letters.strange())
    gmail.person.drag(raw, "Unsure", ALL_MAIL)
    gmail.cycle()
    assert (gmail.label(raw), gmail.question(raw)) == (None, "archived")


@pytest.mark.parametrize(("name", "label"), [("Quarantine", None), ("Cellar", None), ("Work", "ham filed")])
def test_on_gmail_moving_to_a_label_that_is_ignored_is_no_archiving(gmail, name, label):
    gmail.configure("accounts.home", ignored_folders=["Cellar"])
    gmail.person.create(name)
    raw = gmail.sorted(letters.ham())
    gmail.person.drag(raw, "INBOX", name)
    gmail.cycle()
    assert gmail.label(raw) == label


def test_on_gmail_another_message_with_its_id_does_not_make_deleted_mail_kept(gmail):
    raw = gmail.sorted(letters.strange())
    gmail.person.put(raw.replace(b"Subject: ", b"Subject: other "), ALL_MAIL)
    gmail.person.drag(raw, "Unsure", TRASH)
    gmail.cycle()
    assert gmail.label(raw) is None


def test_a_folder_full_of_spam_teaches_no_ham_until_the_person_vouches_for_it(tmp_path):
    with MemoryWorld(tmp_path) as world:
        world.person.create("Pfui")
        for _ in range(6):
            world.person.put(letters.spam(), "Pfui", ["\\Seen"])
        world.trained()
        routes = {letters.ham(): "INBOX", letters.strange(): "Unsure", letters.spam(): "Junk"}
        for raw, source in routes.items():
            world.person.drag(world.sorted(raw), source, "Pfui")
        world.cycle()
        assert {(world.label(raw), world.question(raw)) for raw in routes} == {
            (None, "put-in-a-junk-like-folder")
        }
        with Store.open(world.database) as store:
            mark(Filter(store, world.settings), world.known(next(iter(routes))).id, Label.HAM)
        later = world.sorted(letters.strange())
        world.person.drag(later, "Unsure", "Pfui")
        world.cycle()
        assert world.label(later) == "ham dragged"


@pytest.mark.parametrize(("senders", "asked"), [("abcdef", 2), ("aaabbb", 0)])
def test_spam_from_many_senders_put_in_one_folder_is_asked_about_and_stated_labels_stand(
    tmp_path, senders, asked
):
    with MemoryWorld(tmp_path) as world:
        world.person.create("Pfui")
        world.trained()
        mail = [world.person.put(letters.spam(sender=f"{name}@example.net")) for name in senders]
        for raw in mail:
            world.cycle()
            world.person.drag(raw, "Junk", "Pfui")
        world.cycle()
        assert list(map(world.label, mail)) == ["ham dragged"] * (6 - asked) + [None] * asked
        assert all(map(world.question, mail[6 - asked :]))


@pytest.mark.parametrize(("folder", "label"), [("Home/Receipts", "ham dragged"), ("Fake invoices", None)])
def test_a_folder_for_receipts_is_believed_though_they_look_like_spam(tmp_path, folder, label):
    with MemoryWorld(tmp_path) as world:
        world.trained().person.create(folder)
        for _ in range(6):
            world.person.put(letters.spam(), folder, ["\\Seen"])
        raw = world.sorted(letters.strange())
        world.person.drag(raw, "Unsure", folder)
        world.cycle()
        assert world.label(raw) == label


def test_the_first_run_learns_a_folder_for_receipts_whatever_the_starter_thinks(tmp_path):
    with MemoryWorld(tmp_path) as world:
        mail = {}
        for folder in ("Receipts", "Pfui"):
            world.person.create(folder)
            mail[folder] = world.person.put(letters.strange(), folder)
        world.trained()
        assert [world.label(raw) for raw in mail.values()] == ["ham first-run", None]


@pytest.mark.parametrize("keyword", ["Spam", "$Spam", "$AutoJunk"])
def test_other_keywords_for_junk_speak_against_ham(tmp_path, keyword):
    with MemoryWorld(tmp_path) as world:
        world.trained().configure("learning", settle_days=0)
        raw = world.person.put(letters.ham(), flags=["\\Seen", keyword])
        world.cycle()
        world.cycle()
        assert (world.label(raw), world.question(raw)) == (None, "junk-keyword")


@pytest.mark.parametrize("at_the_start", [True, False])
def test_a_folder_that_the_person_names_holds_good_mail(tmp_path, at_the_start):
    with MemoryWorld(tmp_path, file_into=["Pfui"] * at_the_start) as world:
        world.person.create("Pfui")
        mail = [world.person.put(letters.strange(), "Pfui") for _ in range(2)]
        world.trained().configure("accounts.home", file_into=["Pfui"])
        world.cycle()
        assert list(map(world.label, mail)) == ["ham first-run"] * 2


@pytest.mark.parametrize(("result", "label"), [("pass", "ham first-run"), ("fail", None)])
def test_a_folder_of_true_parcel_notices_holds_good_mail_whatever_its_name(tmp_path, result, label):
    checks = f"Authentication-Results: mx.example.org; dmarc={result} header.from=post.example\r\n".encode()
    text = "Your parcel is out for delivery. Tracking number 4471902283"
    with MemoryWorld(tmp_path) as world:
        world.person.create("Stuff")
        notices = [
            checks + letters.letter(text.split(), "noreply@post.example", subject="Your order has shipped")
            for _ in range(4)
        ]
        mail = [world.person.put(raw, "Stuff", ["\\Seen"]) for raw in notices]
        world.trained()
        assert list(map(world.label, mail)) == [label] * 4
