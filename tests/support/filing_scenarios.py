"""Scenarios of filing and rescue, and their mail. At every `yield` the agent does a cycle."""

import time

from mailsort.learning.filter import Filter
from mailsort.services.corrections import undo_sort
from mailsort.services.filing import records
from mailsort.store.store import Store
from mailsort.terms import DAY
from tests.support import letters


def post(to="choir", sender="alto@example.com"):
    """Good mail that came by a list."""
    words = [*letters.HAM_WORDS, *(f"{to}{end}" for end in "abcdef")]
    raw = letters.letter(words, sender, f"{to}@lists.example.com", subject=f"{to} news")
    return with_fields(
        raw, f"List-Id: <{to}.lists.example.com>", f"List-Post: <mailto:{to}@lists.example.com>"
    )


def with_fields(raw, *fields):
    return raw.replace(b"Subject:", "\r\n".join([*fields, "Subject:"]).encode(), 1)


def minutes():
    """A person's letter, always about the same."""
    words = [*letters.HAM_WORDS, *(f"board{end}" for end in "abcdef")]
    return letters.letter(words, "clerk@example.com", "board@example.com", subject="board news")


def offer(sender="news@shop.example"):
    raw = letters.letter([*letters.HAM_WORDS, "autumn", "range"], sender, subject="New this week")
    return with_fields(raw, "List-Unsubscribe: <mailto:leave@shop.example>")


def receipt(sender="orders@shop.example"):
    words = [*letters.HAM_WORDS, "order", "total", "invoice", "shipped", "tax"]
    return letters.letter(words, sender, subject="Your order")


def fill(world, folder, make, count=8):
    """As the person has filed it, over the last weeks."""
    if folder not in world.person.folders():
        world.person.create(folder)
    dates = (time.time() - (count + 5 - day) * DAY for day in range(count))
    return [world.person.put(make(), folder, ["\\Seen"], received=date) for date in dates]


def record(world, folder):
    with Store.open(world.database) as store:
        return next(record for record in records(store, "home") if record.folder == folder)


def undo(world, raw):
    id = world.known(raw).id
    with Store.open(world.database) as store:
        assert undo_sort(Filter(store, world.settings), id)


def mail_is_filed_and_the_person_takes_some_back(world):
    person = world.person
    fill(world, "Lists", post)
    world.configure("accounts.home", file_into=["Lists"])
    yield
    mail, other = [person.put(post()) for _ in range(3)], person.put(letters.ham())
    yield
    assert [person.everything()[raw] for raw in mail] == [[("Lists", set())]] * 3
    assert person.where(other) == ["INBOX"]
    person.drag(mail[0], "Lists", "INBOX")
    undo(world, mail[1])
    yield
    assert [person.where(raw) for raw in mail] == [["INBOX"], ["INBOX"], ["Lists"]]
    assert [world.label(raw) for raw in mail] == [None] * 3
    assert (record(world, "Lists").examples, record(world, "Lists").corrections) == (8, 1)


def one_drag_files_a_senders_mail_of_that_kind_until_a_drag_back(world):
    person = world.person
    person.create("Offers")
    world.configure("accounts.home", file_into=["Offers"])
    first = person.put(offer())
    yield
    person.drag(first, "INBOX", "Offers")
    mail = [person.put(raw) for raw in (offer(), receipt("news@shop.example"), offer("hi@bikes.example"))]
    yield
    assert [person.where(raw) for raw in mail] == [["Offers"], ["INBOX"], ["INBOX"]]
    person.drag(mail[0], "Offers", "INBOX")
    last = person.put(offer())
    yield
    assert person.where(last) == ["INBOX"]


def a_renamed_folder_goes_on_receiving_mail(world):
    fill(world, "Lists", post)
    world.configure("accounts.home", file_into=["Lists"])
    yield
    world.person.rename("Lists", "Choir")
    raw = world.person.put(post())
    yield
    assert world.person.where(raw) == ["Choir"]
    assert "Lists" not in world.person.folders()


def good_mail_is_rescued_once(world):
    person, before = world.person, world.model()
    world.configure("accounts.home", rescue=True)
    sent_back, undone, kept = (person.put(letters.ham(), "Junk") for _ in range(3))
    yield
    assert [person.everything()[raw] for raw in (sent_back, undone, kept)] == [[("INBOX", set())]] * 3
    assert world.model() == before
    person.drag(sent_back, "INBOX", "Junk")
    undo(world, undone)
    yield
    yield
    assert [person.where(raw) for raw in (sent_back, undone, kept)] == [["Junk"], ["Junk"], ["INBOX"]]


SCENARIOS = [
    mail_is_filed_and_the_person_takes_some_back,
    one_drag_files_a_senders_mail_of_that_kind_until_a_drag_back,
    a_renamed_folder_goes_on_receiving_mail,
    good_mail_is_rescued_once,
]
