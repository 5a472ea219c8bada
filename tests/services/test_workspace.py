"""The headless work behind the TUI's lists, queue and charts."""

from collections import Counter
from itertools import chain

import pytest

from mailsort.errors import UsageError
from mailsort.learning.filter import Filter
from mailsort.senders.profile import Standing
from mailsort.services import vocabulary
from mailsort.services.cutoffs import adjusted, try_cutoffs
from mailsort.services.review import Doubt
from mailsort.services.workspace import Unmarked, Workspace
from mailsort.settings.editing import update_config
from mailsort.settings.live import LiveSettings
from mailsort.store.browse import DecisionQuery
from mailsort.terms import Label, Role, Source, Verdict
from mailsort.views import charts
from mailsort.views.palette import Palette
from tests.support import letters
from tests.support.cabinet import HAMMY, SPAMMY, WEAK


@pytest.fixture
def workspace(cabinet):
    workspace = Workspace(LiveSettings(cabinet.settings))
    yield workspace
    workspace.store.close()


def listed(workspace, limit=100, **query):
    return [
        known.id for known in chain.from_iterable(workspace.browse.decisions(DecisionQuery(**query), limit))
    ]


def doubts(workspace):
    return workspace.review().queue.doubts


def test_search_finds_sender_subject_and_token(cabinet, workspace):
    a = cabinet.decided(HAMMY, sender="Zoë <zoe@example.org>", subject="100% wool")
    b = cabinet.decided({"from:pharma": 0.99, 'say "hi"': 0.99}, subject="GRÜSSE", account="work")
    for text, expected in {
        "ZOË": [a],
        "grüße": [b],
        "%": [a],
        "Garden": [a],
        "gard": [],
        "pharma": [b],
        "from:pharma": [b],
        'say "hi"': [b],
        "clues": [],
        "' OR 1 --": [],
        "": [b, a],
    }.items():
        assert listed(workspace, text=text) == expected, text
    assert listed(workspace, account="work") == listed(workspace, verdict=Verdict.SPAM) == [b]
    assert listed(workspace, account="work", verdict=Verdict.HAM) == []


def test_batches_skip_nothing_even_when_times_are_equal(cabinet, workspace, monkeypatch):
    monkeypatch.setattr("mailsort.store.browse._SEARCHED_AT_ONCE", 3)
    monkeypatch.setattr("time.time", lambda: 1e9)
    ids = [cabinet.decided(SPAMMY if n % 2 else HAMMY) for n in range(11)][::-1]
    assert listed(workspace) == ids
    assert listed(workspace, limit=4, text="jackpot") == ids[1::2][:4]


def test_review_lists_the_three_kinds_of_doubt(cabinet, workspace):
    cabinet.trained()
    unsure, misfiled = cabinet.decided(WEAK), cabinet.decided(HAMMY, place=Role.SPAM)
    cabinet.decided(SPAMMY), cabinet.decided(HAMMY)
    asked = cabinet.asked()
    assert doubts(workspace) == {unsure: Doubt.UNSURE, misfiled: Doubt.HAM_IN_SPAM, asked: Doubt.QUESTION}


@pytest.mark.parametrize("source", [Source.FILED, Source.DRAGGED, Source.TRAINED])
def test_an_answer_that_confirms_a_label_can_be_undone(cabinet, workspace, source):
    slip = cabinet.trained().taught(letters.spam(), Label.HAM, source)
    workspace.mark([slip], Label.HAM)
    assert cabinet.label(slip) == "ham marked"
    workspace.undo()
    assert cabinet.label(slip) == f"ham {source}"
    assert cabinet.store.upkeep.faults() == []


def test_marking_twice_learns_once_and_is_undone_once(cabinet, workspace):
    id = cabinet.trained().decided(HAMMY)
    before = cabinet.store.counts.everything()
    workspace.mark([id], Label.SPAM)
    once = cabinet.store.counts.everything()
    workspace.mark([id], Label.SPAM)
    assert cabinet.store.counts.everything() == once != before
    assert [workspace.undo(), workspace.undo()] == [Unmarked(1, 0), Unmarked(0, 0)]
    assert (cabinet.store.counts.everything(), cabinet.heading_to(id)) == (before, Role.INBOX)


def test_undo_leaves_what_was_labelled_again_since(cabinet, workspace):
    ids = [cabinet.decided(WEAK), cabinet.decided(WEAK)]
    workspace.mark(ids, Label.SPAM)
    cabinet.filter.teacher.relabel(ids[0], Label.HAM, Source.DRAGGED)
    assert workspace.undo() == Unmarked(taken_back=1, labelled_since=1)
    assert list(map(cabinet.label, ids)) == ["ham dragged", None]


def test_several_are_marked_all_or_none(cabinet, workspace):
    kept, forgotten = cabinet.decided(WEAK), cabinet.decided(WEAK)
    cabinet.filter.teacher.forget(forgotten)
    with pytest.raises(UsageError):
        workspace.mark([kept, forgotten], Label.SPAM)
    assert (cabinet.label(kept), cabinet.heading_to(kept)) == (None, None)


def test_the_config_is_followed_and_a_broken_one_is_reported(cabinet, workspace):
    cabinet.trained()
    update_config(cabinet.config, ("scoring",), {"method": "graham"})
    assert workspace.filter.method.name == "graham"
    cabinet.config.write_text("[scoring\n")
    assert "config.toml" in workspace.status().config_problem
    cabinet.config.write_text('database = "other.db"\n')
    assert "another database" in workspace.status().config_problem
    assert workspace.filter.method.name == "graham"


@pytest.mark.parametrize("spammy", [True, False])
def test_the_strongest_are_the_strongest_of_all(cabinet, monkeypatch, spammy):
    monkeypatch.setattr(vocabulary, "LISTED_AT_MOST", 15)
    cabinet.trained()
    update_config(cabinet.config, ("scoring",), {"group_exponent": 0.5})
    filter, counts = Filter(cabinet.store, cabinet.settings), cabinet.store.counts
    every = [filter.method.clues([token], counts)[0] for token in counts.everything()]
    expected = vocabulary.one_side(every, spammy=spammy)[:15]
    assert vocabulary.strongest(filter.model, spammy=spammy) == expected and len(expected) == 15


def test_a_token_leads_to_the_messages_that_taught_it(cabinet):
    spam = cabinet.taught(letters.letter(["prize"], subject="hello"), Label.SPAM)
    ham = cabinet.taught(letters.letter(["prizes surprize"], subject="prizewinner"), Label.HAM)
    exact, *others = vocabulary.look_up(cabinet.filter.model, "Prize")
    assert (exact.token, exact.spam > 0, exact.ham) == ("prize", True, 0)
    assert {"prizes", "surprize"} <= {clue.token for clue in others}
    for token, teacher in (("prize", spam), ("prizes", ham)):
        assert [known.id for known in vocabulary.teachers(cabinet.store, token)] == [teacher]


def test_what_if_counts_the_changes_and_respects_the_sender_rules(cabinet, workspace):
    cabinet.decided(HAMMY, standing=Standing.BLOCKED)
    cabinet.decided(WEAK, standing=Standing.CORRESPONDENT)
    for label in (Label.SPAM, Label.SPAM, Label.HAM):
        cabinet.filter.teacher.relabel(cabinet.decided(WEAK), label, Source.DRAGGED)
    cabinet.decided(dict.fromkeys("abcdef", 0.9999) | dict.fromkeys("ghijklmno", 0.0001))
    past, saved = workspace.past(), cabinet.settings.scoring
    assert not try_cutoffs(past.decisions, saved).changes
    result = try_cutoffs(past.decisions, adjusted(saved, {"q": "0", "spam_cutoff": "0,7"}))
    assert result.changes == Counter({(Verdict.UNSURE, Verdict.SPAM): 3, (Verdict.UNSURE, Verdict.HAM): 1})
    assert (result.better, result.worse) == (2, 1)
    assert (sum(past.volumes.values()), sum(past.corrections.values())) == (6, 1), "Unsure to Spam is none"


@pytest.mark.parametrize("typed", ["", "abc", "nan", "inf", "-1", "1"])
def test_an_unfit_value_is_named(cabinet, typed):
    with pytest.raises(UsageError, match=r"^q must be"):
        adjusted(cabinet.settings.scoring, {"q": typed})


def test_only_mail_with_both_below_q_is_drawn_in_the_corner(cabinet, workspace):
    for tokens in (SPAMMY, HAMMY, dict.fromkeys("abcdefgh", 0.9999) | dict.fromkeys("ijklmnop", 0.0001)):
        cabinet.decided(tokens)
    result = try_cutoffs(workspace.past().decisions, cabinet.settings.scoring)
    rows = [row[7:] for row in charts.h_against_s(result, 50, 16, Palette(monochrome=True)).plain.split("\n")]
    at = {
        mark: next((row.index(mark), y) for y, row in enumerate(rows[1:]) if mark in row) for mark in "hus▕▔"
    }
    left, bottom = at["▕"][0], at["▔"][1]
    assert [mark for mark in "hus" if at[mark][0] > left and at[mark][1] < bottom] == ["u"]


@pytest.mark.parametrize("decisions", [0, 1])
def test_charts_keep_within_their_space(cabinet, workspace, decisions):
    for _ in range(decisions):
        cabinet.decided(SPAMMY)
    past = workspace.past()
    result = try_cutoffs(past.decisions, cabinet.settings.scoring)
    for chart, data in ((charts.h_against_s, result), (charts.histogram, result), (charts.volumes, past)):
        chart(data, 0, 0, Palette())
        for width, height in ((20, 5), (43, 9), (200, 40)):
            rows = chart(data, width, height, Palette()).plain.split("\n")
            assert len(rows) == height and max(map(len, rows)) <= width
