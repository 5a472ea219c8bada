"""What each release left behind opens whole and carries on. The files in format_N/ are never made again."""

import pytest

from mailsort.learning.filter import Filter
from mailsort.mail.identity import identify
from mailsort.services.filing import records
from mailsort.store.store import Store
from mailsort.terms import Source
from mailsort.views.digest import compose_digest
from tests.promises.left_behind import FORMAT_1, FORMAT_2, json_lines, labels, run
from tests.support import letters
from tests.support.filing_scenarios import post


@pytest.fixture(params=[FORMAT_1, FORMAT_2], ids=["1.0", "1.1"])
def old(request, tmp_path):
    with request.param.world(tmp_path) as world:
        yield world


@pytest.fixture
def from_1_1(tmp_path):
    with FORMAT_2.world(tmp_path) as world:
        yield world


def as_then(now, then):
    """`now`, without the fields that have been added since."""
    if isinstance(then, dict):
        return {key: as_then(now[key], then[key]) for key in then}
    if isinstance(then, list):
        return [as_then(*pair) for pair in zip(now, then, strict=True)]
    return now


def explained(world, name):
    return " ".join(run(world, "explain", world.known(world.left.mail[name]).id).stdout.split())


def test_its_tables_are_those_of_a_new_database(old):
    # A rebuild renames tables, and SQLite then quotes their names.
    query = """SELECT name, replace(sql, '"', '') FROM sqlite_master ORDER BY name"""
    with Store.open(old.database) as store, Store.scratch() as new:
        assert store._sql.rows(query) == new._sql.rows(query)


def test_the_log_is_whole_and_decisions_are_explained_as_they_were_made(old):
    record = old.left.record
    run(old, "check", "--rebuild")
    assert as_then(json_lines(old, "log"), record["log"]) == record["log"]
    for then in record["explain"]:
        [now] = json_lines(old, "explain", then["id"])
        then = {key: value for key, value in then.items() if key != "why"}  # prose, which may be reworded
        assert as_then(now, then) == then
        assert now["why"]


def test_the_history_of_a_message_is_still_told(old):
    told = explained(old, "dragged")
    steps = ["judged unsure", "moved to Unsure", "dragged from Unsure to ", "learned as spam"]
    assert [step for step in steps if step in told] == steps


def test_its_messages_are_still_recognised_and_can_be_unlearned(old):
    with Store.open(old.database) as store:
        filter = Filter(store, old.settings)
        for entry in list(store.ledger.labelled()):
            assert store.messages.find(identify(entry.raw)) == entry.message
            filter.teacher.relabel(entry.message, None, Source.DRAGGED)
        assert (store.counts.totals(), store.counts.everything()) == ((0, 0), {})


def test_the_move_in_flight_and_the_waiting_undo_are_finished_and_teach_nothing(old):
    before = old.person.everything()
    old.cycle()
    assert old.person.everything() == before | {old.left.mail["undone"]: [("INBOX", set())]}
    assert labels(old.database) == old.left.labels
    assert json_lines(old, "status")[0]["accounts"][0]["moves_waiting"] == 0
    old.assert_sound()


def test_a_drag_still_teaches_and_new_mail_is_sorted(old):
    mail = old.left.mail
    old.person.drag(mail["kept"], "INBOX", "Junk")
    old.person.drag(mail["unsure"], "Unsure", "INBOX")
    new = old.sorted(letters.spam(sender="new@example.com", subject="after the upgrade"))
    assert (old.label(mail["kept"]), old.label(mail["unsure"])) == ("spam dragged", "ham dragged")
    assert old.person.where(new) in (["Junk"], ["Unsure"])
    assert old.person.where(mail["rescued"]) == ["INBOX"]
    old.assert_sound()


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("rescued", ["Rescued to Inbox", "judged good"]),
        ("filed", ["Filed in Lists", "moved to Lists"]),
        ("old", ["left alone, as it is old mail"]),
        ("while paused", ["left alone, as sorting is paused", "put to you as a question"]),
        ("blocked", ["Moved to Spam", "block"]),
    ],
)
def test_what_1_1_did_is_still_explained(from_1_1, name, phrases):
    told = explained(from_1_1, name)
    assert [phrase for phrase in phrases if phrase not in told] == [], told


def test_the_questions_and_counts_of_1_1_stand(from_1_1):
    [now], then = json_lines(from_1_1, "report"), FORMAT_2.record["report"]
    kept = ("judged", "moved_to_spam", "moved_to_unsure", "rescued", "filed", "corrected", "questions")
    then = {key: then[key] for key in kept}
    assert as_then(now, then) == then


def test_a_folder_keeps_the_filing_record_that_it_earned_under_1_1(from_1_1):
    with Store.open(from_1_1.database) as store:
        [record] = [record for record in records(store, "home") if record.folder == "Lists"]
    assert (record.examples, record.corrections) == (8, 1)
    new = post().replace(b"Message-ID: <", b"Message-ID: <later.")  # or it may equal a stored one
    assert from_1_1.person.where(from_1_1.sorted(new)) == ["Lists"]


def test_the_digest_of_1_1_is_not_sent_again(from_1_1):
    [digest] = [raw for raw in from_1_1.person.everything() if b"X-Mailsort-Digest" in raw]
    from_1_1.person.delete(digest, "INBOX")
    from_1_1.cycle(compose_digest=compose_digest)
    assert [raw for raw in from_1_1.person.everything() if b"X-Mailsort-Digest" in raw] == []


def test_the_digest_of_1_1_is_not_surveyed_as_bulk_mail(from_1_1):
    from_1_1.cycle()
    with Store.open(from_1_1.database) as store:
        senders = {mail.sender for mail in store.survey.mail(None)}
    assert "news@shop.example" in senders and "digest@mailsort.invalid" not in senders
