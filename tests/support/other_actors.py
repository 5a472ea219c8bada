"""Scenarios in which a filter, a phone, a mail client or a second mailsort acts too.

At every `yield` the agent does a cycle.
"""

import time

from mailsort.imap.mailbox import SORTED_KEYWORD
from mailsort.terms import DAY
from tests.support import letters


def a_clients_not_junk_keyword_stops_no_sorting(world):
    mail = [world.person.put(letters.spam(), flags=[keyword]) for keyword in ("NonJunk", "$NotJunk")]
    yield
    assert [(world.person.where(raw), world.label(raw)) for raw in mail] == [(["Junk"], None)] * 2
    assert SORTED_KEYWORD.encode() in world.person.flags(mail[0], "Junk")


def mail_marked_junk_or_read_by_a_phone_is_asked_about(world):
    before, person = world.model(), world.person
    marked = [person.put(letters.ham(), flags=["\\Seen", keyword]) for keyword in ("$Junk", "Junk")]
    read = person.put(letters.spam(), flags=["\\Seen"])
    world.configure("learning", settle_days=0)
    yield
    yield
    assert world.model() == before
    assert all(world.question(raw) and person.where(raw) == ["INBOX"] for raw in [*marked, read])


def good_mail_that_the_provider_junked_is_asked_about(world):
    raw = world.person.put(letters.ham(), "Junk")
    yield
    assert (world.person.where(raw), world.label(raw)) == (["Junk"], None)
    assert world.question(raw)


def spam_dragged_to_a_junk_folder_of_any_name_is_no_ham(world):
    person = world.person
    for folder in ("Quarantine", "Pfui"):
        person.create(folder)
    world.configure("scoring", spam_cutoff=1 - 1e-15, q=0)
    mail = [person.put(letters.half_spam()) for _ in range(5)]
    yield
    assert [person.where(raw) for raw in mail] == [["Unsure"]] * 5
    person.drag(mail[0], "Unsure", "Quarantine")
    person.flag(mail[1], "Unsure", "\\Seen")
    person.drag(mail[1], "Unsure", "Pfui")
    yield
    assert (world.label(mail[0]), world.label(mail[1])) == (None, "ham dragged")
    for raw in mail[2:]:
        person.drag(raw, "Unsure", "Pfui")
    yield
    assert [world.label(raw) for raw in mail] == [None, "ham dragged", None, None, None]
    assert all(map(world.question, mail[2:]))


def a_rescue_made_before_the_agent_looked_stays(world):
    rescued = [world.person.put(letters.spam(), "Junk") for _ in range(3)]
    for raw in rescued:
        world.person.drag(raw, "Junk", "INBOX")
    yield
    new = world.person.put(letters.spam())
    yield
    assert [world.person.where(raw) for raw in (*rescued, new)] == [["INBOX"]] * 3 + [["Junk"]]


def an_unseen_rescue_is_told_from_new_mail_by_its_date(world):
    rescued = world.person.put(letters.spam(), "Junk", received=time.time() - 30)
    new = [world.person.put(letters.spam()) for _ in range(2)]
    world.person.drag(rescued, "Junk", "INBOX")
    yield
    assert [world.person.where(raw) for raw in (rescued, *new)] == [["INBOX"], ["Junk"], ["Junk"]]


def old_mail_brought_to_the_inbox_stays(world):
    from_trash = world.person.put(letters.spam(), "Trash", received=time.time() - DAY / 4)
    world.person.drag(from_trash, "Trash", "INBOX")
    uploaded = world.person.put(letters.uploaded(letters.spam()))
    yield
    assert world.person.where(from_trash) == world.person.where(uploaded) == ["INBOX"]


def a_rescue_from_another_mailsort_stays_as_ham(world):
    other = world.second_machine()
    other.cycle()
    rescued, left = world.person.put(letters.spam()), world.person.put(letters.spam())
    other.cycle()
    world.person.drag(rescued, "Junk", "INBOX")
    yield
    other.cycle()
    assert (world.person.where(rescued), world.person.where(left)) == (["INBOX"], ["Junk"])
    assert [(each.label(rescued), each.label(left)) for each in (world, other)] == [("ham dragged", None)] * 2


def another_mailsorts_move_is_no_drag(world):
    other = world.second_machine()
    other.configure("senders", block=["example.net"])
    other.cycle()
    raw = world.person.put(letters.ham())
    yield
    other.cycle()
    yield
    assert (world.person.where(raw), world.label(raw)) == (["Junk"], None)
    world.person.drag(raw, "Junk", "INBOX")
    yield
    other.cycle()
    assert (world.person.where(raw), world.label(raw)) == (["INBOX"], "ham dragged")


def an_upload_by_way_of_trash_loses_its_spam_label(world):
    person = world.person
    marked, plain = (person.put(letters.spam(), "Junk", received=time.time() - 90) for _ in range(2))
    yield
    assert world.label(marked) == world.label(plain) == "spam found-in-spam"
    for raw in (marked, plain):
        person.drag(raw, "Junk", "Trash", "append")
    yield
    yield
    yield
    again = person.put(letters.uploaded(marked))
    person.drag(plain, "Trash", "INBOX", "append")
    yield
    assert [person.where(raw) for raw in (again, plain)] == [["INBOX"]] * 2
    assert (world.label(marked), world.label(plain)) == ("ham dragged", None)


def an_upload_long_before_its_deletion_loses_its_spam_label(world):
    person = world.person
    marked, plain = (person.put(letters.spam(), "Junk", received=time.time() - 90) for _ in range(2))
    yield
    again = person.put(letters.uploaded(marked))
    person.put(plain)
    yield
    world.wait(600)
    yield
    for raw in (marked, plain):
        person.delete(raw, "Junk")
    yield
    assert [person.where(raw) for raw in (again, plain)] == [["INBOX"]] * 2
    assert (world.label(marked), world.label(plain)) == ("ham dragged", None)


def new_mail_in_a_watched_folder_is_sorted(world):
    person = world.person
    for folder in ("Shop", "Other"):
        person.create(folder)
    world.configure("accounts.home", watch_folders=["Shop"])
    yield
    spam, ham = person.put(letters.spam(), "Shop"), person.put(letters.ham(), "Shop")
    unwatched = person.put(letters.spam(), "Other")
    yield
    assert [person.where(raw) for raw in (spam, ham, unwatched)] == [["Junk"], ["Shop"], ["Other"]]
    person.drag(spam, "Junk", "Shop")
    person.flag(ham, "Shop", "\\Seen")
    world.configure("learning", settle_days=0)
    yield
    assert (person.where(spam), world.label(spam), world.label(ham)) == (
        ["Shop"],
        "ham dragged",
        "ham settled",
    )


OTHER_ACTORS = (
    a_clients_not_junk_keyword_stops_no_sorting,
    mail_marked_junk_or_read_by_a_phone_is_asked_about,
    good_mail_that_the_provider_junked_is_asked_about,
    spam_dragged_to_a_junk_folder_of_any_name_is_no_ham,
    a_rescue_made_before_the_agent_looked_stays,
    an_unseen_rescue_is_told_from_new_mail_by_its_date,
    old_mail_brought_to_the_inbox_stays,
    a_rescue_from_another_mailsort_stays_as_ham,
    another_mailsorts_move_is_no_drag,
    an_upload_by_way_of_trash_loses_its_spam_label,
    an_upload_long_before_its_deletion_loses_its_spam_label,
    new_mail_in_a_watched_folder_is_sorted,
)
