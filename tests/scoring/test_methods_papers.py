"""The methods against their papers' formulas and worked values."""

import math

import pytest
from pytest import approx

from mailsort.mail.parse import parse
from mailsort.scoring.method import Lesson, MemoryCounts
from mailsort.scoring.methods import make_method
from mailsort.scoring.methods.spambayes import difference_log_odds
from mailsort.settings.scoring import Scoring
from mailsort.terms import Label, Verdict

SURVEY = MemoryCounts(
    {
        "fun": (19, 9),
        "girlfriend": (4, 0),
        "mariners": (0, 7),
        "tell": (8, 30),
        "the": (96, 48),
        "vehicle": (11, 3),
        "viagra": (20, 1),
    },
    (224, 112),
)
SENTENCE = parse(b"TREC is sponsored by NIST")


def named(name):
    return make_method(Scoring(method=name))


def probabilities(name, tokens, counts=SURVEY):
    return [clue.probability for clue in named(name).clues(tokens, counts)]


@pytest.mark.parametrize(
    ("name", "expected", "within"),
    [
        ("graham", [0.3455, 0.0625, 0.4783, 0.8333], 5e-5),
        ("spambayes", [0.513048, 0.127451, 0.637255, 0.890496], 5e-7),
        ("geometric", [0.513158, 0.123188, 0.638889, 0.891304], 5e-7),
    ],
)
def test_token_probabilities(name, expected, within):
    assert probabilities(name, ["fun", "tell", "vehicle", "viagra"]) == approx(expected, abs=within)


def test_graham_on_rare_and_one_sided_tokens():
    assert probabilities("graham", ["girlfriend", "unseen", "mariners", "the"]) == approx(
        [0.4, 0.4, 0.01, 1 / 3]
    )
    assert probabilities("graham", ["a", "b"], MemoryCounts({"a": (5, 0), "b": (0, 3)}, (9, 9))) == [
        0.99,
        0.01,
    ]


def test_graham_combines_by_bayes_rule_and_cuts_at_nine_tenths():
    counts = MemoryCounts({"a": (186, 7), "b": (134, 33)}, (1000, 1000))
    assert probabilities("graham", ["a", "b"], counts) == approx([0.93, 0.67])
    both = named("graham").judge(["a", "b"], counts)
    assert (both.score, both.verdict) == (approx(0.9642, abs=1e-4), Verdict.SPAM)
    assert named("graham").judge(["b"], counts).verdict is Verdict.HAM


@pytest.mark.parametrize(("name", "slots"), [("graham", 15), ("burton", 27)])
def test_the_matrix_holds_the_strongest_tokens(name, slots):
    tallies = {f"w{n}": (100 + n, 20) for n in range(40)}
    clues = named(name).clues(list(tallies), MemoryCounts(tallies, (500, 500)))
    assert [clue.token for clue in clues if clue.used] == list(tallies)[-slots:]


def test_burton_gives_a_repeated_word_two_slots_and_counts_it_once():
    burton = named("burton")
    tokens = burton.tokens(parse(b"\nviagra viagra viagra tell"))
    assert (tokens.count("viagra"), tokens.count("tell")) == (2, 1)
    assert burton.lesson(tokens, Label.SPAM, SURVEY, quiet=False).tokens["viagra"] == 1
    assert burton.judge(["viagra"] * 3, SURVEY).log_odds == approx(2 * math.log(5))
    assert named("graham").judge(["viagra"] * 3, SURVEY).log_odds == approx(math.log(5))


@pytest.mark.parametrize(
    ("tokens", "accuser", "acquitter"),
    [(["viagra", "viagra"], "burton", "graham"), (["a", "b", "c", "tell", "tell"], "graham", "burton")],
)
def test_graham_burton_says_spam_if_either_does(tokens, accuser, acquitter):
    counts = MemoryCounts(SURVEY.tallies | dict.fromkeys("abc", (24, 1)), SURVEY.totals())
    assert named(acquitter).judge(tokens, counts).verdict is Verdict.HAM
    assert named("graham-burton").judge(tokens, counts) == named(accuser).judge(tokens, counts)
    assert named("graham-burton").judge(tokens, counts).verdict is Verdict.SPAM


def test_geometric_mean():
    p = 1 - math.sqrt((1 - 0.891304) * (1 - 0.638889))
    q = 1 - math.sqrt(0.891304 * 0.638889)
    judgement = named("geometric").judge(["viagra", "vehicle"], SURVEY)
    assert (judgement.score, judgement.verdict) == (
        approx((1 + (p - q) / (p + q)) / 2, abs=1e-6),
        Verdict.SPAM,
    )


def test_spambayes_indicator():
    log_h, log_s = -0.5582599198, -1.079340598
    indicator = (1 + math.exp(log_h) - math.exp(log_s)) / 2
    assert difference_log_odds(log_h, log_s) == approx(math.log(indicator / (1 - indicator)))
    assert difference_log_odds(0.0, -2000.0) == approx(2000 + math.log(2))


def test_spambayes_is_unsure_of_strong_signs_of_both_kinds():
    spammy, hammy = [f"s{n}" for n in range(40)], [f"h{n}" for n in range(25)]
    counts = MemoryCounts(dict.fromkeys(spammy, (499, 0)) | dict.fromkeys(hammy, (0, 499)), (500, 500))
    judgement = named("spambayes").judge(spammy + hammy, counts)
    assert (judgement.log_h, judgement.log_s) == approx((-47.73235665, -121.4580349))
    assert (judgement.score, judgement.verdict) == (approx(0.5), Verdict.UNSURE)


def test_osb_gives_four_features_a_word():
    assert [feature for feature in named("osb").tokens(SENTENCE) if feature.startswith("TREC")] == [
        "TREC is",
        "TREC <skip> sponsored",
        "TREC <skip> <skip> by",
        "TREC <skip> <skip> <skip> NIST",
    ]


def test_markovian_gives_sixteen_phrases_a_word_and_weighs_them_by_length():
    markovian = named("markovian")
    weights = {f: markovian.weight(f) for f in markovian.tokens(SENTENCE) if f.startswith("TREC")}
    assert sorted(weights.values()) == [1, *[4] * 4, *[16] * 6, *[64] * 4, 256]
    assert weights["TREC <skip> sponsored by"] == 16
    assert weights["TREC <skip> sponsored by NIST"] == 64


def test_only_plain_osb_counts_repeats():
    message = parse(b"buy now buy now")
    lessons = {
        name: named(name).lesson(named(name).tokens(message), Label.SPAM, MemoryCounts(), quiet=False)
        for name in ("osb", "osb-unique", "osbf", "winnow")
    }
    assert [lesson.tokens["buy now"] for lesson in lessons.values()] == [2, 1, 1, 1]


def test_osb_local_probability():
    counts = MemoryCounts({"a b": (3, 1), "a <skip> <skip> <skip> b": (3, 1)}, (10, 10))
    assert probabilities("osb", list(counts.tallies), counts) == approx(
        [0.5 + 48 / (16 * 97), 0.5 + 8 / (16 * 17)]
    )


@pytest.mark.parametrize(("name", "threshold"), [("osb", 20), ("osb-unique", 20), ("osbf", 10)])
def test_the_thick_threshold_in_pr(name, threshold):
    method, features = named(name), [f"a b{n}" for n in range(500)]
    counts = MemoryCounts(dict.fromkeys(features, (9, 0)), (50, 50))
    each = method.judge(features[:1], counts).log_odds / math.log(10)
    enough = math.ceil(threshold / each)
    assert method.lesson(features[: enough - 1], Label.SPAM, counts, quiet=False)
    assert method.lesson(features[:enough], Label.SPAM, counts, quiet=False) is None
    assert method.lesson(features[:enough], Label.HAM, counts, quiet=False)


def test_osbf_trusts_a_feature_as_far_as_it_separates():
    counts = MemoryCounts({"only spam": (20, 0), "in both": (20, 10)}, (99, 99))
    trust = (1 - 0.25 / 20**3) ** 10 / (1 + 8 / (20 * 3125))
    spam, ham = 0.5 - 0.3 * trust, 0.5 - 0.5 * trust
    only_spam, in_both = probabilities("osbf", list(counts.tallies), counts)
    assert only_spam == approx(spam / (spam + ham))
    assert 0.5 < in_both < 0.501


def test_winnow_promotes_and_demotes_until_past_its_thick_threshold():
    winnow, counts = named("winnow"), MemoryCounts()
    counts.add(winnow.lesson(["a b"], Label.SPAM, counts, quiet=False), Label.SPAM)
    assert winnow.judge(["a b"], counts).log_odds == approx(math.log(1.23 / 0.83))
    assert winnow.lesson(["a b"], Label.SPAM, counts, quiet=False) is None
    diluted = ["a b", "c d", "e f", "g h"]
    assert winnow.judge(diluted, counts).log_odds == approx(math.log(4.23 / 3.83))
    # Spam's mean weight is past 1.05, and ham's is not yet below 0.95.
    assert set(winnow.lesson(diluted, Label.SPAM, counts, quiet=False).tokens) == {
        f"demoted: {f}" for f in diluted
    }


def test_winnow_survives_more_lessons_than_a_float_can_multiply():
    counts = MemoryCounts()
    counts.add(Lesson({"a b": 10_000, "demoted: a b": 10_000}), Label.SPAM)
    assert named("winnow").judge(["a b"], counts).verdict is Verdict.SPAM
