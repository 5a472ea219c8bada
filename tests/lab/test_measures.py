import random

import numpy as np
import pytest
from pytest import approx

from mailsort.lab.comparison import fold_errors
from mailsort.lab.louis import two_way_anova
from mailsort.lab.measures import learning_curve, ranking, roc_curve
from mailsort.lab.robinson import PUBLISHED_ERRORS
from mailsort.lab.significance import combined_p, fewer_errors_p
from mailsort.learning.cost import Outcome, lam_percent, sorting
from mailsort.scoring.methods.chain_rule import judge_by_margin
from mailsort.terms import Label


def scored(ham, spam):
    """Unsure between -1 and 1."""
    kinds = ((Label.HAM, ham), (Label.SPAM, spam))
    return [Outcome(label, judge_by_margin(score, 1)) for label, scores in kinds for score in scores]


@pytest.mark.parametrize(
    ("ham", "spam", "expected"),
    [([-2, -1], [1, 2], 0), ([1], [-1], 100), ([3, 3], [3], 50), ([1, 3], [2, 3, 4], 25)],
)
def test_area_above_the_roc_curve(ham, spam, expected):
    assert ranking(scored(ham, spam)).roca_percent == approx(expected)


def test_the_area_is_the_share_of_misordered_pairs_and_its_interval_narrows():
    chance = random.Random(0)
    ham, spam = ([round(chance.gauss(mean, 1), 1) for _ in range(200)] for mean in (-1, 1))
    pairs = [(h > s) + (h == s) / 2 for h in ham for s in spam]
    few, many = ranking(scored(ham, spam)), ranking(scored(ham * 16, spam * 16))
    assert few.roca_percent == approx(100 * np.mean(pairs))
    assert few.roca_interval[0] < few.roca_percent < few.roca_interval[1]
    assert np.ptp(few.roca_interval) / np.ptp(many.roca_interval) == approx(4, rel=0.2)
    lost, missed = np.array(roc_curve(scored(ham, spam))).T
    assert -(np.diff(lost) * (missed[1:] + missed[:-1]) / 2).sum() / 100 == approx(few.roca_percent)


def test_sweet_spots():
    result = ranking(scored(range(100), [94.5, 95.5, 96.5, 97.5, 98.5, *[200] * 195]))
    assert result.spam_missed_at_1_percent_ham == approx(2)
    assert result.ham_lost_at_1_percent_spam == approx(3)


def test_a_sweet_spot_can_lie_between_two_corners():
    result = ranking(scored(range(200), [0.5, 1.5, *[197.5] * 98]))
    assert (result.spam_missed_at_1_percent_ham, result.ham_lost_at_1_percent_spam) == approx((2, 99))


def test_sorting_and_its_cost():
    result = sorting(scored([-5, -5, 0, 0.5, 5], [-5, -5, -5, 0.5, 5]))
    assert (result.ham_to_spam, result.spam_to_inbox, result.unsure, result.cost) == (1, 3, 3, 13.6)
    assert result.unsure_by_reason == {"between-cutoffs": 2, "no-evidence": 1}
    assert result.lam_percent == lam_percent(1, 5, 4, 5)


def test_lam_is_near_the_geometric_mean_of_small_rates():
    assert lam_percent(1000, 10**6, 4000, 10**6) == approx(0.2, rel=0.01)
    assert 0 < lam_percent(0, 1000, 0, 1000) < 0.1


def test_the_learning_curve_shows_each_stretch_alone():
    curve = learning_curve(scored([5, 0, *[-5] * 38], []))
    assert curve[:2] == [(2, approx(510)), (4, 0)]
    assert [seen for seen, _ in learning_curve(scored([-5], [5]))] == [1, 2]


def test_an_unsure_message_is_an_error_if_it_leans_the_wrong_way():
    assert fold_errors(scored([-0.5, 0.5, 5], [0.5, -0.5])) == [0, 1, 1, 0, 1]


def test_robinsons_p_values():
    p_values = [fewer_errors_p(*pair) for pair in PUBLISHED_ERRORS]
    assert p_values == approx([0.000823, 0.589, 0.605, 0.315, 0.303], rel=2e-3)
    assert combined_p(p_values) == approx(0.0213, abs=1e-4)


def test_p_values_at_the_extremes():
    assert fewer_errors_p(0, 0) == 1
    assert 0 <= combined_p([fewer_errors_p(5000, 0), 0.5]) < 1e-200


def test_anova_against_sums_of_squares_worked_by_hand():
    # Mean squares: 8 and 72 against a residual of 2, so F(1, 4) is 4 and 36.
    values = np.array([[[0, 2], [6, 8]], [[2, 4], [8, 10]]], dtype=float)
    assert two_way_anova(values) == approx((0.116117, 0.0038825), rel=1e-4)
    assert two_way_anova(np.zeros((2, 3, 3))) == (1, 1)
