"""The learning table, a scenario for each row. At every `yield` the agent does a cycle."""

import time
from collections import Counter
from functools import partial

from mailsort.terms import DAY
from tests.support import letters
from tests.support.person import WAYS
from tests.support.world import HISTORY


def first_run_labels_the_folders_and_moves_nothing(world):
    person = world.person
    world.fill_history()
    archived, unread = person.put(letters.ham(), "Archive"), person.put(letters.spam())
    person.put(letters.ham(sender="me@example.org", to="pal@example.com"), "Sent")
    from_a_pal = person.put(letters.ham(sender="pal@example.com"), "Junk")
    before = person.everything()
    yield
    assert person.everything() == before
    assert {world.label(raw) for raw in [*world.old_ham, archived]} == {"ham first-run"}
    assert {world.label(raw) for raw in world.old_spam} == {"spam first-run"}
    assert len(world.model()[0]) == 2 * HISTORY + 1
    assert world.label(unread) is world.label(from_a_pal) is None
    assert "Unsure" in person.subscribed()


def new_mail_is_sorted_and_own_moves_teach_nothing(world):
    before = world.model()
    mail = [world.person.put(write()) for write in (letters.spam, letters.strange, letters.ham)]
    yield
    assert [world.person.where(raw) for raw in mail] == [["Junk"], ["Unsure"], ["INBOX"]]
    assert [world.known(raw).verdict for raw in mail] == ["spam", "unsure", "ham"]
    assert world.model() == before


def mail_that_the_person_got_to_first_is_scored_and_left(world):
    flags = ["\\Seen", "\\Answered", "\\Flagged"]
    mail = [world.person.put(letters.spam(), flags=[flag]) for flag in flags]
    mail.append(world.person.put(letters.spam(), received=time.time() - 2 * DAY))
    yield
    found = world.person.everything()
    assert {folder for raw in mail for folder, _ in found[raw]} == {"INBOX"}
    assert all(world.known(raw).verdict for raw in mail)


def dragged_to_spam(world, way):
    raw = world.person.put(letters.ham())
    yield
    world.person.drag(raw, "INBOX", "Junk", way)
    yield
    assert (world.person.where(raw), world.label(raw)) == (["Junk"], "spam dragged")


def rescued(world, way):
    world.person.create("Projects")
    routes = {
        world.person.put(write()): (source, target)
        for write, source in ((letters.spam, "Junk"), (letters.strange, "Unsure"))
        for target in ("INBOX", "Projects")
    }
    yield
    for raw, (source, target) in routes.items():
        world.person.drag(raw, source, target, way)
    yield
    for raw, (_, target) in routes.items():
        assert (world.person.where(raw), world.label(raw)) == ([target], "ham dragged")


def dragged_again_and_withdrawn(world, way):
    before = world.model()
    raw = world.person.put(letters.strange())
    yield
    for source, target, label in (
        ("Unsure", "Junk", "spam dragged"),
        ("Junk", "INBOX", "ham dragged"),
        ("INBOX", "Unsure", None),
    ):
        world.person.drag(raw, source, target, way)
        yield
        assert (world.person.where(raw), world.label(raw)) == ([target], label)
    assert world.model() == before


def trashed_or_gone(world, way):
    before = world.model()
    trashed, purged, ham = (world.person.put(write()) for write in (letters.spam, letters.spam, letters.ham))
    yield
    world.person.drag(trashed, "Junk", "Trash", way)
    world.person.drag(ham, "INBOX", "Trash", way)
    for raw in [purged, *world.old_spam]:
        world.person.delete(raw, "Junk")
    world.configure("learning", settle_days=0)
    yield
    assert world.model() == before


def unknown_mail_in_spam(world, way):
    person = world.person
    person.put(letters.ham(sender="me@example.org", to="Pal <pal@example.com>"), "Sent")
    filed, from_a_pal = (
        person.put(letters.spam(), "Junk"),
        person.put(letters.spam(sender="pal@example.com"), "Junk"),
    )
    dragged_unseen = person.put(letters.spam())
    person.drag(dragged_unseen, "INBOX", "Junk", way)
    yield
    mail = (filed, dragged_unseen, from_a_pal)
    assert [world.label(raw) for raw in mail] == ["spam found-in-spam", "spam found-in-spam", None]
    assert [person.where(raw) for raw in mail] == [["Junk"]] * 3


def quiet_labels(world, way):
    person = world.person
    spam, unsure = person.put(letters.spam()), person.put(letters.strange())
    read, unread, filed, answered = (person.put(letters.ham()) for _ in range(4))
    mail = (spam, unsure, read, unread, filed, answered)
    yield
    person.flag(read, "INBOX", "\\Seen")
    person.flag(unsure, "Unsure", "\\Seen")
    person.flag(answered, "INBOX", "\\Answered")
    person.drag(filed, "INBOX", "Archive", way)
    yield
    assert [world.label(raw) for raw in mail] == [None, None, None, None, "ham filed", "ham answered"]
    world.configure("learning", settle_days=0)
    yield
    assert [world.label(raw) for raw in mail[:4]] == ["spam settled", None, "ham settled", None]
    person.drag(spam, "Junk", "INBOX", way)
    yield
    assert world.label(spam) == "ham dragged"


def renumbered(world):
    spam, saved, unsure = (
        world.person.put(write()) for write in (letters.spam, letters.spam, letters.strange)
    )
    yield
    world.person.drag(saved, "Junk", "INBOX", "copy")
    yield
    before = world.model(), world.person.everything()
    world.renumber("INBOX", "Junk", "Unsure", "Archive")
    yield
    assert (world.model(), world.person.everything()) == before
    world.person.drag(spam, "Junk", "INBOX", "copy")
    world.person.drag(unsure, "Unsure", "Junk", "copy")
    yield
    assert (world.label(spam), world.label(unsure)) == ("ham dragged", "spam dragged")


def renamed(world):
    person = world.person
    unsure = person.put(letters.strange())
    yield
    before = world.model()
    person.rename("Unsure", "Maybe")
    person.rename("Junk", "Old rubbish")
    yield
    assert world.model() == before
    assert (person.where(unsure), person.where(world.old_spam[0])) == (["Maybe"], ["Old rubbish"])


def restored(world):
    spam = world.person.put(letters.spam())
    backup = world.back_up_mailbox()
    yield
    assert world.person.where(spam) == ["Junk"]
    before = world.model()
    world.restore_mailbox(backup)
    yield
    assert (world.person.where(spam), world.model()) == (["INBOX"], before)


WITH_A_DRAG = (
    dragged_to_spam,
    rescued,
    dragged_again_and_withdrawn,
    trashed_or_gone,
    unknown_mail_in_spam,
    quiet_labels,
)
WITH_NO_DRAG = (
    first_run_labels_the_folders_and_moves_nothing,
    new_mail_is_sorted_and_own_moves_teach_nothing,
    mail_that_the_person_got_to_first_is_scored_and_left,
)
ON_THE_DISK = (renumbered, renamed, restored)


def table(ways=WAYS, others=WITH_NO_DRAG + ON_THE_DISK):
    """Scenarios by name."""
    drags = {f"{row.__name__}-{way}": partial(row, way=way) for row in WITH_A_DRAG for way in ways}
    return {row.__name__: row for row in others} | drags


def play(scenario, world, cycle):
    """Run a scenario, and hold the agent to its promises at every cycle."""
    if scenario is not first_run_labels_the_folders_and_moves_nothing:
        world.trained()
    for _ in scenario(world):
        before = census(world)
        cycle()
        assert_nothing_lost_or_doubled(world, before)
    # Whatever has been settled stays settled.
    before = world.model(), world.person.everything()
    world.cycle()
    assert (world.model(), world.person.everything()) == before
    world.assert_sound()


def census(world):
    everything = world.person.everything(deleted=True)
    return Counter((raw, frozenset(flags)) for raw, copies in everything.items() for _, flags in copies)


def assert_nothing_lost_or_doubled(world, before):
    after = census(world)
    assert not before - after
    extra = after - before
    assert not extra if world.server.purges else all(b"\\Deleted" in flags for _, flags in extra)
