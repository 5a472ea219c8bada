import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import gammaincc

from mailsort.scoring.fisher import Fisher
from mailsort.scoring.method import Lesson, MemoryCounts
from mailsort.settings.scoring import Scoring
from mailsort.terms import Label, Reason, Verdict

FISHER = Fisher(Scoring())
SPAMMY = [f"spammy{number}" for number in range(40)]
HAMMY = [f"hammy{number}" for number in range(40)]
NEW_HEADER = [f"received:relay{number}.example" for number in range(200)]
NEW_BODY = [f"new{number}" for number in range(200)]


def model(totals=(100, 100)):
    spammy = {token: (5 + number, 0) for number, token in enumerate(SPAMMY)}
    return MemoryCounts(spammy | {token: (0, 5 + number) for number, token in enumerate(HAMMY)}, totals)


def once(tokens):
    return Lesson(dict.fromkeys(tokens, 1))


def teach(counts, tokens, label, quiet=False):
    lesson = FISHER.lesson(tokens, label, counts, quiet=quiet)
    if lesson:
        counts.add(lesson, label)
    return lesson


@pytest.mark.parametrize(
    ("tokens", "reason"),
    [
        (SPAMMY, Reason.SPAM_CUTOFF),
        (HAMMY, Reason.HAM_CUTOFF),
        (SPAMMY[:1], Reason.BETWEEN_CUTOFFS),
        (SPAMMY + HAMMY[:20], Reason.BOTH_BELOW_Q),
        (SPAMMY[:20] + HAMMY, Reason.BOTH_BELOW_Q),
        (NEW_BODY, Reason.NO_EVIDENCE),
        ([], Reason.NO_EVIDENCE),
    ],
)
def test_verdicts_under_the_defaults(tokens, reason):
    assert FISHER.judge(tokens, model()).reason is reason


TALLY = st.tuples(st.integers(0, 6), st.integers(0, 6))


@settings(derandomize=True, deadline=None)
@given(st.lists(TALLY, max_size=80), TALLY, st.sampled_from([0.3, 0.5]), st.sampled_from([0, 0.5, 1]))
def test_h_and_s_follow_from_the_clues_and_parameters(tallies, totals, prior, group_exponent):
    fisher = Fisher(Scoring(prior=prior, radius=0.1, group_exponent=group_exponent))
    counts = MemoryCounts({f"t{number}": tally for number, tally in enumerate(tallies)}, totals)
    tokens = [*counts.tallies, "unknown"]
    clues, judgement = fisher.clues(tokens, counts), fisher.judge(tokens, counts)
    assert [clue.token for clue in clues] == tokens
    used = [clue.probability for clue in clues if clue.used]
    for found, values, esf in (
        (judgement.log_h, used, fisher.parameters["ham_esf"]),
        (judgement.log_s, [1 - value for value in used], fisher.parameters["spam_esf"]),
    ):
        expected = gammaincc(len(used) * esf, -esf * sum(map(math.log, values))) if used else 1
        assert found == pytest.approx(math.log(expected), abs=1e-9)


@pytest.mark.parametrize(("group_exponent", "used"), [(0, 1), (0.5, 6), (1, 40)])
def test_tokens_with_the_same_tally_share_their_say(group_exponent, used):
    counts = MemoryCounts(dict.fromkeys(SPAMMY, (9, 0)), (20, 20))
    clues = Fisher(Scoring(group_exponent=group_exponent)).clues(SPAMMY, counts)
    assert [clue.used for clue in clues] == [True] * used + [False] * (40 - used)


def test_the_same_tally_says_something_else_under_other_totals():
    verdicts = [
        FISHER.judge(["word"], MemoryCounts({"word": (9, 9)}, totals)).score
        for totals in ((10, 900), (900, 10))
    ]
    assert verdicts[0] > 0.9 > 0.1 > verdicts[1]


def test_a_probability_that_rounds_to_one_still_gives_a_score():
    counts = MemoryCounts({"word": (10**12, 0)}, (10**12, 1))
    assert Fisher(Scoring(strength=1e-6)).judge(["word"], counts).verdict is Verdict.SPAM


@pytest.mark.parametrize("label", Label)
def test_nothing_is_sorted_until_both_kinds_are_known(label):
    counts = MemoryCounts()
    for _ in range(5):
        assert FISHER.judge(NEW_BODY, counts).reason is Reason.NO_EVIDENCE
        teach(counts, NEW_BODY, label)
    assert FISHER.judge(NEW_BODY, counts).verdict is Verdict.UNSURE


def test_all_ham_is_counted_until_there_is_spam():
    counts = MemoryCounts()
    assert [teach(counts, NEW_BODY, Label.HAM) for _ in range(20)] == [once(NEW_BODY)] * 20


@pytest.mark.parametrize(("tokens", "label"), [(SPAMMY, Label.SPAM), (HAMMY, Label.HAM)])
def test_only_mail_short_of_the_thick_threshold_is_counted(tokens, label):
    assert teach(model(), tokens, label) is None
    near = tokens[:8] + NEW_BODY
    assert FISHER.judge(near, model()).verdict.value == label.value
    assert list(teach(model(), near, label).tokens) == near


def test_spam_that_was_sorted_rightly_is_not_counted_while_spam_abounds():
    assert teach(model((150, 100)), SPAMMY[:8], Label.SPAM)
    assert teach(model((151, 100)), SPAMMY[:8], Label.SPAM) is None
    assert teach(model((151, 100)), SPAMMY[:1], Label.SPAM)


def test_spam_that_is_known_only_by_what_most_spam_has_is_counted():
    counts, banner = model(), [f"banner{number}" for number in range(100)]
    counts.tallies.update(dict.fromkeys(banner, (90, 0)))
    assert teach(counts, banner + NEW_BODY[:10], Label.SPAM) is None
    assert teach(counts, banner + SPAMMY + NEW_BODY, Label.SPAM) is None
    assert teach(counts, banner + NEW_BODY, Label.SPAM)
    assert FISHER.judge(NEW_BODY, counts).verdict is Verdict.SPAM


def test_mail_held_by_q_is_counted_however_high_its_score():
    fisher, tokens = Fisher(Scoring(thick_threshold=1)), SPAMMY + HAMMY[:20]
    assert fisher.judge(tokens, model()).log_odds > 1
    assert fisher.lesson(tokens, Label.SPAM, model(), quiet=False) == once(tokens)


def test_the_header_and_rare_tokens_are_counted_again_before_the_rest_is():
    tokens, counts = ["the", *SPAMMY[:5], *NEW_BODY, *NEW_HEADER], model()
    counts.tallies["the"] = (90, 90)
    lesson = teach(counts, tokens, Label.SPAM)
    assert 1 + FISHER.settings.repeats >= lesson.tokens[NEW_HEADER[0]] == lesson.tokens[NEW_BODY[0]] > 1
    assert lesson.tokens["the"] == lesson.messages == 1
    assert FISHER.judge(tokens, counts).log_odds >= 0.75 * FISHER.settings.thick_threshold


def test_a_quiet_label_is_pressed_less_than_a_stated_one():
    quiet, stated = (teach(model(), ["new"], Label.HAM, quiet) for quiet in (True, False))
    assert (quiet, stated) == (Lesson({"new": 3}, messages=2), Lesson({"new": 7}, messages=3))


def test_body_and_header_are_grouped_apart():
    tokens = NEW_BODY[:9] + NEW_HEADER[:4]
    clues = FISHER.clues(tokens, MemoryCounts(dict.fromkeys(tokens, (9, 0)), (20, 20)))
    assert [clue.token for clue in clues if clue.used] == NEW_BODY[:3] + NEW_HEADER[:2]


def test_absence_from_a_few_spam_is_weak_evidence():
    few, many = (FISHER.clues(["word"], MemoryCounts({"word": (0, 5)}, (n, 500)))[0] for n in (2, 200))
    assert not few.used
    assert many.used and many.probability == pytest.approx(0.2 / 5.4)


@pytest.mark.parametrize(("signs", "label"), [(HAMMY, Label.SPAM), (SPAMMY, Label.HAM)])
def test_one_drag_turns_the_verdict_on_similar_mail(signs, label):
    counts, similar = model(), signs[:12] + NEW_BODY[:150] + NEW_HEADER[:150]
    assert FISHER.judge(similar, counts).verdict.value not in (label.value, "unsure")
    teach(counts, signs[:12] + NEW_BODY + NEW_HEADER, label)
    assert FISHER.judge(similar, counts).verdict.value == label.value


@pytest.mark.parametrize(("tokens", "label"), [(HAMMY, Label.SPAM), (SPAMMY, Label.HAM)])
def test_a_quiet_label_that_the_model_contradicts_is_counted_only_once(tokens, label):
    assert teach(model(), tokens, label, quiet=True) == once(tokens)
    assert teach(model(), tokens, label, quiet=False).messages > 1


def test_with_no_repeats_a_message_is_counted_once():
    assert Fisher(Scoring(repeats=0)).lesson(HAMMY, Label.SPAM, model(), quiet=False) == once(HAMMY)
