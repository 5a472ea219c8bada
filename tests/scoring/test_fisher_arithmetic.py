import math

import numpy as np
import pytest
from scipy.special import gammaln, logsumexp

from mailsort.scoring.chi_square import log_combined, log_q
from mailsort.scoring.fisher import raw_probability, smoothed_probability
from mailsort.scoring.verdict import decide
from mailsort.services.tuning.token_table import log_q_array
from mailsort.settings.checks import BadValueError
from mailsort.settings.scoring import Scoring
from mailsort.terms import Reason, Verdict

SIX = [0.9, 0.2, 0.21, 0.89, 0.2, 0.78]
PLAIN = Scoring(q=0.001, ham_cutoff=0.2, spam_cutoff=0.9)


@pytest.mark.parametrize(
    ("values", "esfs", "log_h", "log_s", "score", "reason"),
    [
        (SIX, (1, 1), -0.5582599198, -1.079340598, 0.6274004302, Reason.BETWEEN_CUTOFFS),
        (SIX, (0.05, 0.75), -1.217161383, -1.062096215, 0.4613112001, Reason.BETWEEN_CUTOFFS),
        ([0.99] * 20, (1, 1), 0, -45.28035838, 1, Reason.SPAM_CUTOFF),
        ([0.999] * 40 + [0.001] * 25, (1, 1), -47.73235665, -121.4580349, 1, Reason.BOTH_BELOW_Q),
        ([0.9999] * 900 + [0.0001] * 700, (1, 1), -2623.185324, -4063.46114, 1, Reason.BOTH_BELOW_Q),
    ],
)
def test_values_worked_out_at_fifty_digits(values, esfs, log_h, log_s, score, reason):
    judgement = decide(
        log_combined(len(values), sum(map(math.log, values)), esfs[0]),
        log_combined(len(values), sum(math.log1p(-value) for value in values), esfs[1]),
        PLAIN,
    )
    assert (judgement.log_h, judgement.log_s, judgement.score) == pytest.approx(
        (log_h, log_s, score), rel=1e-9
    )
    assert judgement.reason is reason


@pytest.mark.parametrize("a", [1, 2, 30, 1000, 20_000])
def test_ln_q_is_the_poisson_sum_on_both_sides_of_underflow(a):
    xs, k = a + np.geomspace(0.1, 1e6, 120), np.arange(a)
    exact = [logsumexp(k * math.log(x) - x - gammaln(k + 1)) for x in xs]
    assert [log_q(a, x) for x in xs] == pytest.approx(exact, rel=1e-9)
    assert log_q_array(a, xs) == pytest.approx(exact, rel=1e-9)


def test_no_tokens_are_no_evidence():
    assert log_q_array([0, 1], [0, 2]) == pytest.approx([0, -2])
    judgement = decide(log_combined(0, 0), log_combined(0, 0), Scoring(ham_cutoff=0.6))
    assert (judgement.verdict, judgement.reason, judgement.score) == (Verdict.UNSURE, Reason.NO_EVIDENCE, 0.5)


@pytest.mark.parametrize(
    ("tally", "p", "f"),
    [
        ((19, 9), 0.5135, 0.513048),
        ((8, 30), 0.1176, 0.127451),
        ((20, 1), 0.9091, 0.890496),
        ((0, 0), 0.5, 0.5),
    ],
)
def test_token_probabilities(tally, p, f):
    assert raw_probability(tally, (224, 112)) == pytest.approx(p, abs=5e-5)
    assert smoothed_probability(tally, (224, 112), 1, 0.5) == pytest.approx(f, abs=5e-7)


@pytest.mark.parametrize(
    ("log_h", "log_s", "verdict", "reason"),
    [
        (-5000, -1, Verdict.HAM, Reason.HAM_CUTOFF),
        (-6.9, -5000, Verdict.SPAM, Reason.SPAM_CUTOFF),
        (-7, -5000, Verdict.UNSURE, Reason.BOTH_BELOW_Q),
        (-5000, -7, Verdict.UNSURE, Reason.BOTH_BELOW_Q),
        (-8, -8, Verdict.UNSURE, Reason.BOTH_BELOW_Q),
        (-1, -1, Verdict.UNSURE, Reason.BETWEEN_CUTOFFS),
    ],
)
def test_the_q_test_comes_before_the_cutoffs(log_h, log_s, verdict, reason):
    judgement = decide(log_h, log_s, PLAIN)
    assert (judgement.verdict, judgement.reason, judgement.log_odds) == (verdict, reason, log_h - log_s)


def test_a_q_of_zero_turns_the_test_off():
    assert decide(-900, -5000, Scoring(q=0)).verdict is Verdict.SPAM


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("method", "bayes"),
        ("strength", 0),
        ("strength", math.inf),
        ("prior", 1),
        ("radius", 0.5),
        ("group_exponent", 2),
        ("ham_esf", 0),
        ("spam_esf", 1.5),
        ("q", math.nan),
        ("ham_cutoff", 0.99999),
        ("spam_cutoff", 1),
        ("thick_threshold", -1),
        ("repeats", 1000),
    ],
)
def test_a_bad_setting_is_named(key, value):
    with pytest.raises(BadValueError) as caught:
        Scoring(**{key: value})
    assert caught.value.key == key
