"""Events: the sentences of formats 1 and 2 become kinds and data, and each is worded."""

import sqlite3
from contextlib import closing

import pytest

from mailsort.store.events import Event, EventKind
from mailsort.store.store import Store
from mailsort.terms import Leave
from mailsort.views.events import event_text
from tests.promises.left_behind import FORMAT_2

# What was stored, its plain words, and the names that --numbers adds.
SENTENCES = [
    ("scored spam", "judged spam", ""),
    (
        "scored ham; left alone, as it is old mail [new-mail]",
        "judged good; left alone, as it is old mail",
        "new-mail",
    ),
    ("moved to Spam (sort)", "moved to Spam", "sort"),
    ("moved to INBOX (undo) [moved]", "moved back to INBOX", "undo, moved"),
    ("moved to Tax (old) {to} (file) [moved]", "moved to Tax (old) {to}", "file, moved"),
    ("moved to Junk by another mailsort [a-rule]", "moved to Junk by another mailsort", "a-rule"),
    ("dragged from the Inbox to another folder", "dragged from the Inbox to another folder", ""),
    ("dragged from INBOX to Tax (file) [filed]", "dragged from INBOX to Tax (file)", "filed"),
    ("archived from INBOX [archived]", "archived from INBOX", "archived"),
    ("found again in [Gmail]/Spam [delivered-again]", "found again in [Gmail]/Spam", "delivered-again"),
    ("rescued, and sent back to Junk [a-rule]", "rescued, and sent back to Junk", "a-rule"),
    ("labelled spam (trained)", "learned as spam", "trained"),
    ("labelled spam (found-in-spam: found-in-spam); learned", "learned as spam", "found-in-spam"),
    (
        "labelled ham (first-run: history); counts unchanged",
        "learned as good",
        "first-run, history, counts unchanged",
    ),
    (
        "not labelled ham (filed), but asked about: sure-spam",
        "not learned as good, but put to you as a question",
        "filed, sure-spam",
    ),
    ("label withdrawn", "its lesson was taken back", ""),
    ("label withdrawn (the move was undone)", "its lesson was taken back", "move-undone"),
    ("suggestion of Büro accepted", "suggestion of Büro accepted", ""),
    ("the accepted suggestion was taken back", "the accepted suggestion was taken back", ""),
    ("left where it is. KeyError: 'x'", "left where it is. KeyError: 'x'", ""),
]
UNCLEAR = ["dragged from INBOX to Things to do [filed]", "scored ham; left alone, as it rains", '"{}"\n', ""]


def migrated(tmp_path, sentences):
    database = FORMAT_2.unpack("mailsort.db", tmp_path / "old.db")
    with closing(sqlite3.connect(database)) as old, old:
        old.execute("DELETE FROM events")
        old.executemany("INSERT INTO events (message, at, what) VALUES (1, ?, ?)", enumerate(sentences))
    with Store.open(database) as store:
        times, events = zip(*store.messages.events(1), strict=True)
    assert times == tuple(range(len(sentences)))
    return events


def test_each_old_sentence_becomes_a_kind_and_says_the_same(tmp_path):
    events = migrated(tmp_path, [stored for stored, _, _ in SENTENCES])
    assert [(event_text(event), event_text(event, with_names=True)) for event in events] == [
        (plain, f"{plain} [{names}]" if names else plain) for _, plain, names in SENTENCES
    ]
    assert EventKind.TEXT not in {event.kind for event in events}


def test_a_sentence_that_fits_no_kind_is_kept_whole(tmp_path):
    assert [(event.kind, event_text(event)) for event in migrated(tmp_path, UNCLEAR)] == [
        (EventKind.TEXT, sentence) for sentence in UNCLEAR
    ]


@pytest.mark.parametrize("values", [EventKind, Leave])
def test_each_kind_and_each_reason_to_leave_has_words_of_its_own(values):
    events = [
        Event(value) if values is EventKind else Event(EventKind.SCORED, leave=value) for value in values
    ]
    assert len({event_text(event) for event in events}) == len(values)
