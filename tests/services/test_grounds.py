from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mailsort.scoring.method import Clue
from mailsort.services.evidence import evidence_for_known
from mailsort.services.grounds import decisive_clues, summarise_clues
from mailsort.terms import Reason, Verdict
from mailsort.views.reasons import why
from tests.support.cabinet import SPAMMY, explained


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.sampled_from([0.0001, 0.01, 0.1, 0.3, 0.7, 0.9, 0.99, 0.9999]), min_size=1, max_size=7),
    st.fixed_dictionaries({"q": st.sampled_from([0, 0.001, 0.1]), "ham_esf": st.sampled_from([0.5, 1])}),
)
def test_no_smaller_set_of_tokens_changes_the_verdict(values, parameters):
    tokens = {f"t{at}": f for at, f in enumerate(values)}

    def verdict_without(removed):
        return explained(
            {t: f for t, f in tokens.items() if t not in removed}, **parameters
        ).judgement.verdict

    sets = (removed for size in range(len(tokens) + 1) for removed in combinations(tokens, size))
    smallest = next((removed for removed in sets if verdict_without(removed) != verdict_without(())), None)
    found = decisive_clues(explained(tokens, **parameters))
    if smallest is None:
        assert found is None
    else:
        assert len(found.removed) == len(smallest)
        assert found.verdict == verdict_without([clue.token for clue in found.removed]) != verdict_without(())


def overruled(tokens, verdict, reason):
    explanation = explained(tokens)
    return replace(explanation, judgement=replace(explanation.judgement, verdict=verdict, reason=reason))


@pytest.mark.parametrize(
    ("verdict", "reason"),
    [
        (Verdict.HAM, Reason.ALLOW_LIST),
        (Verdict.SPAM, Reason.BLOCK_LIST),
        (Verdict.UNSURE, Reason.NO_EVIDENCE),
    ],
)
def test_no_token_outweighs_a_rule(verdict, reason):
    assert decisive_clues(overruled(SPAMMY, verdict, reason)) is None


ONLY_SPAM, MOSTLY_SPAM, ONLY_HAM, UNSEEN = (9, 0, 0.99), (9, 1, 0.99), (0, 9, 0.01), (0, 0, 0.99)


@pytest.mark.parametrize(
    ("clues", "new_sender", "sentence"),
    [
        (
            dict.fromkeys(["a", "subject:b"], ONLY_SPAM),
            True,
            "a new sender, and words that you have seen only in spam",
        ),
        (dict.fromkeys("ab", MOSTLY_SPAM), False, "words more usual in your spam"),
        (dict.fromkeys("ab", UNSEEN), False, "words usual in other people's spam"),
        (
            dict.fromkeys(["link:a", "link:b", "received:c"], ONLY_SPAM),
            False,
            "links and delivery details that you have seen only in spam",
        ),
        (
            dict.fromkeys(["from:a", "from:b"], ONLY_HAM),
            True,
            "sender details that you have seen only in good mail",
        ),
        (
            {"a": ONLY_SPAM, "from:b": ONLY_HAM},
            True,
            "it has both words that you have seen only in spam "
            "and sender details that you have seen only in good mail",
        ),
        (dict.fromkeys("abc", ONLY_SPAM) | {"d": MOSTLY_SPAM}, False, "words more usual in your spam"),
        (
            dict.fromkeys("abcdef", ONLY_HAM) | {"g": (38, 0, 0.7)},
            False,
            "words more usual in your good mail, despite signs of spam",
        ),
        ({"a": (2, 1, 0.7)}, False, "too little to go on, just words more usual in your spam"),
    ],
)
def test_the_plain_reason_says_only_what_the_clues_bear_out(clues, new_sender, sentence):
    explanation = replace(
        explained({token: f for token, (_, _, f) in clues.items()}),
        clues=[Clue(token, *figures, True) for token, figures in clues.items()],
        starter={token: (5, 0) for token, figures in clues.items() if figures == UNSEEN},
    )
    assert why(summarise_clues(explanation, new_sender=new_sender)) == sentence


def test_a_sender_is_new_only_for_their_first_message(cabinet):
    first, second = (cabinet.decided(SPAMMY, sender="a@example.com") for _ in range(2))
    assert [evidence_for_known(cabinet.filter, id).grounds.new_sender for id in (first, second)] == [
        True,
        False,
    ]


def test_the_starter_s_leaning_is_not_passed_off_as_the_person_s():
    base = explained({"a": 0.99, "b": 0.99})
    for own, starter, sentence in (
        ((0, 0), (0, 0), "words unusual in your good mail"),
        ((1, 9), (90, 0), "words usual in other people's spam"),
    ):
        clues = [Clue(token, *own, 0.99, True) for token in "ab"]
        explanation = replace(base, clues=clues, starter=dict.fromkeys("ab", starter))
        assert why(summarise_clues(explanation, new_sender=False)) == sentence
