"""A bin can have any name, so a folder is also judged by its newest mail."""

import pytest

from mailsort.terms import DAY
from tests.support import letters
from tests.support.memory_world import MemoryWorld

ASKED = "put-in-a-junk-like-folder"
WRITE = {"INBOX": letters.ham, "Unsure": letters.strange, "Junk": letters.spam}


@pytest.fixture
def home(tmp_path):
    with MemoryWorld(tmp_path) as world:
        world.trained().person.create("Pfui")
        yield world


def fill(world, spam, ham):
    for write in [letters.spam] * spam + [letters.ham] * ham:
        world.person.put(write(), "Pfui", ["\\Seen"])


def question_after_a_drag(world, source, *, read=True):
    raw = world.sorted(WRITE[source](sender="new@example.com"))
    if read:
        world.person.flag(raw, source, "\\Seen")
    world.person.drag(raw, source, "Pfui")
    world.cycle()
    return world.question(raw)


@pytest.mark.parametrize(
    ("source", "spam", "ham", "question"),
    [
        ("INBOX", 3, 2, ASKED),
        ("INBOX", 2, 0, None),
        ("INBOX", 3, 4, None),
        # People rarely drag from Spam to a second bin, so that takes more.
        ("Junk", 5, 1, ASKED),
        ("Junk", 4, 0, None),
        ("Junk", 5, 2, None),
    ],
)
def test_a_drag_into_much_spam_is_asked_about(home, source, spam, ham, question):
    fill(home, spam, ham)
    assert question_after_a_drag(home, source) == question


@pytest.mark.parametrize(("read", "ham", "question"), [(False, 0, ASKED), (True, 0, None), (False, 1, None)])
def test_unsure_mail_put_unread_where_no_good_mail_is_kept_is_asked_about(home, read, ham, question):
    fill(home, 1, ham)
    assert question_after_a_drag(home, "Unsure", read=read) == question


def test_a_folder_is_judged_by_its_newest_mail_and_again_after_a_week(home):
    fill(home, 30, 0)
    assert question_after_a_drag(home, "INBOX") == ASKED
    fill(home, 0, 20)
    assert question_after_a_drag(home, "INBOX") == ASKED
    home.wait(8 * DAY)
    assert question_after_a_drag(home, "INBOX") is None
