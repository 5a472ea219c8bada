from dataclasses import replace
from itertools import combinations_with_replacement, product

import pytest

from mailsort.errors import ConfigError, UsageError
from mailsort.learning.cost import Outcome, sorting
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.routing.replay import Example
from mailsort.scoring.fisher import groups_of
from mailsort.scoring.method import Lesson, MemoryCounts
from mailsort.scoring.methods import make_method
from mailsort.services.tuning import search, trials
from mailsort.services.tuning.token_table import TokenTable
from mailsort.settings.reading import load_settings
from mailsort.settings.scoring import Scoring
from mailsort.store.store import Store
from mailsort.terms import Source
from tests.support.generated_mail import generate

MAIL = [Example(*one) for one in generate(200, overlap=0.2)]
TIMID = "[scoring]\n# mine\nham_esf = 0.001\nspam_esf = 0.001\nham_cutoff = 0.0001\nspam_cutoff = 0.99999\n"


@pytest.fixture
def small_grid(monkeypatch):
    grid = {
        "STRENGTHS": [0.1],
        "RADII": [0.1],
        "ESFS": [0.3],
        "CUTOFFS": [0.6],
        "_FAR_CUTOFFS": [],
        "_QS": [0.3],
    }
    for name, values in grid.items():
        monkeypatch.setattr(search, name, values)


def configured(tmp_path, text=TIMID, mail=()):
    path = tmp_path / "config.toml"
    path.write_text(f'database = "mail.db"\n{text}')
    settings = load_settings(path)
    if mail:
        with Store.open(settings.database) as store, store.transaction():
            for label, raw in mail:
                Filter(store, settings).teacher.learn(parse(raw), label, Source.TRAINED)
    return settings


@pytest.mark.parametrize("overlap", [0.3, 0.42])
def test_the_search_finds_what_trying_each_point_with_fisher_itself_finds(small_grid, overlap):
    current, counts, evidence = Scoring(), MemoryCounts(), TokenTable(Scoring().group_exponent)
    mail = [(label, make_method(current).tokens(parse(raw))) for label, raw in generate(45, overlap=overlap)]
    for label, tokens in mail[:30]:
        counts.add(Lesson(dict.fromkeys(tokens, 1)), label)
    tried = [*mail[30:], (mail[0][0], ["unseen"])]
    for label, tokens in tried:
        evidence.add(label, groups_of(tokens, counts.tallies), counts.totals())

    def cost(scoring):
        judge = make_method(scoring).judge
        return sorting([Outcome(label, judge(tokens, counts)) for label, tokens in tried]).cost

    other = {"strength": 0.1, "radius": 0.1, "ham_esf": 0.3, "spam_esf": 0.3, "q": 0.3}
    cutoffs = sorted({current.ham_cutoff, 0.6, current.spam_cutoff})
    points = [
        replace(current, **dict(zip(other, values, strict=True)), ham_cutoff=low, spam_cutoff=high)
        for values in product(*({getattr(current, key), value} for key, value in other.items()))
        for low, high in combinations_with_replacement(cutoffs, 2)
    ]
    peak = search.search(evidence, current)
    assert peak.scoring in points
    assert peak.combinations == len(points)
    assert peak.cost == cost(peak.scoring) == min(map(cost, points)) < max(map(cost, points))


def test_the_later_mail_has_no_say_in_the_search_and_can_refuse_its_result(small_grid, tmp_path):
    timid = configured(tmp_path).scoring
    labels = [one.label for one in MAIL[140:]]
    unrelated = [Example(label, one.raw) for label, one in zip(reversed(labels), MAIL[140:], strict=True)]
    usual, changed = trials.tune(MAIL, timid), trials.tune(MAIL[:140] + unrelated, timid)
    assert usual.best.values == changed.best.values
    assert changed.best.searched_cost < changed.current.searched_cost
    assert (usual.wins, changed.wins) == (True, False)


def test_values_that_cannot_be_bettered_do_not_win(small_grid):
    result = trials.tune([Example(*one) for one in generate(200)], Scoring())
    assert result.best.held_out.cost == result.current.held_out.cost == 0
    assert not result.wins


def test_retune_adopts_a_win_and_undo_restores_the_file(small_grid, tmp_path):
    settings = configured(tmp_path, mail=MAIL)
    before = settings.path.read_text()
    assert "adopted" in trials.retune(settings)
    assert load_settings(settings.path).scoring != settings.scoring
    trials.undo(settings)
    assert settings.path.read_text() == before
    with pytest.raises(UsageError, match="no tuning to undo"):
        trials.undo(settings)


def test_each_undo_takes_back_one_adoption(tmp_path):
    settings = configured(tmp_path, "")
    trials.adopt(settings, {"radius": 0.1})
    trials.adopt(settings, {"radius": 0.3})
    assert [trials.undo(settings), trials.undo(settings)] == [{"radius": 0.1}, {"radius": None}]


def test_an_adoption_that_fails_leaves_nothing_to_undo(tmp_path):
    settings = configured(tmp_path)
    with pytest.raises(ConfigError):
        trials.adopt(settings, {"radius": 7})
    with pytest.raises(UsageError, match="no tuning to undo"):
        trials.undo(settings)


@pytest.mark.parametrize(
    ("text", "mail", "reason"),
    [
        ("", [], "0 ham and 0 spam"),
        ("", MAIL[:100], "Too little"),
        ('[scoring]\nmethod = "osb"', [], "Only fisher"),
    ],
)
def test_retune_says_why_it_cannot_tune(tmp_path, text, mail, reason):
    settings = configured(tmp_path, text, mail)
    outcome = trials.retune(settings)
    assert outcome.startswith("Not tuned.") and reason in outcome and "\n" not in outcome
    assert settings.database.exists() == bool(mail)


@pytest.mark.parametrize(
    ("before", "after", "wins"), [(10.2, 10.0, False), (10.2, 9.2, True), (100, 96, False), (100, 95, True)]
)
def test_a_win_takes_a_clear_gain(before, after, wins):
    both = (trials.Candidate({}, 0, replace(sorting([]), cost=cost)) for cost in (before, after))
    assert trials.Tuning(1, 1, 1, *both).wins is wins
