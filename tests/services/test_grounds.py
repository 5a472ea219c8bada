from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mailsort.services.grounds import decisive_clues
from mailsort.terms import Reason, Verdict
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


def test_a_correspondents_mail_can_only_tip_to_ham():
    found = decisive_clues(overruled(SPAMMY | {"picnic": 0.1}, Verdict.UNSURE, Reason.CORRESPONDENT))
    assert (found.verdict, {clue.token for clue in found.removed}) == (Verdict.HAM, set(SPAMMY))
