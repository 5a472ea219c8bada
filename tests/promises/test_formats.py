"""A database of each released format opens whole. Never make a released sample again."""

import gzip
from pathlib import Path

import pytest

from mailsort.learning.filter import Filter
from mailsort.mail.identity import identify
from mailsort.mail.parse import parse
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Source

SAMPLES = Path(__file__).parent / "samples"
RELEASED_FORMATS = (1, 2)
DRAGGED, FORWARD = 187, 189


@pytest.fixture(params=RELEASED_FORMATS)
def store(request, tmp_path):
    sample = SAMPLES / f"format-{request.param}.db.gz"
    (tmp_path / "old.db").write_bytes(gzip.decompress(sample.read_bytes()))
    with Store.open(tmp_path / "old.db") as store:
        yield store


def test_its_tables_are_those_of_a_new_database(store):
    # A rebuild renames tables, and SQLite then quotes their names.
    query = """SELECT name, replace(sql, '"', '') FROM sqlite_master ORDER BY name"""
    with Store.scratch() as new:
        assert store.sql.rows(query) == new.sql.rows(query)


def test_its_labels_decisions_and_places_are_all_there(store):
    assert store.upkeep.faults() == []
    assert (len(list(store.messages.newest(None))), store.ledger.sizes()) == (190, (62, 90))
    assert store.ledger.label(DRAGGED) == ("spam", "dragged")
    assert store.messages.get(FORWARD).subject == "Fwd: is this for real?"
    assert store.placements.whereabouts(FORWARD).folder == "Unsure"
    assert [what for _, what in store.messages.events(FORWARD)] == ["scored unsure", "moved to Unsure (sort)"]
    explanation = store.decisions.explanation(FORWARD)
    assert (explanation.judgement.reason, len(explanation.clues)) == ("both-below-q", 62)
    assert explanation.judgement.log_h == pytest.approx(-10.255881396558921)


def test_its_messages_are_still_recognised_and_can_be_unlearned(store):
    filter = Filter(store, Settings(Path("unused.toml"), Path("unused.db")))
    assert filter.judge.score(parse(store.messages.text(DRAGGED))).verdict == "spam"
    for entry in list(store.ledger.labelled()):
        assert store.messages.find(identify(entry.raw)) == entry.message
        filter.teacher.relabel(entry.message, None, Source.DRAGGED)
    assert (store.counts.totals(), store.counts.everything()) == ((0, 0), {})
