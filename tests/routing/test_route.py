"""The routing function, step by step, and what holds whatever the facts."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mailsort.mail.kind import KindFinding, KindReason
from mailsort.routing.decision import Decision
from mailsort.routing.route import Facts, InSpam, route
from mailsort.scoring.method import Judgement
from mailsort.senders.profile import Answer, Profile, SenderWarning, Standing, WarningKind
from mailsort.terms import Checks, Kind, Reason, Role, Screening, Verdict
from mailsort.views.routes import route_reason

HAM = Judgement(Verdict.HAM, Reason.HAM_CUTOFF, 0.0, -30.0, None, None)
UNSURE = Judgement(Verdict.UNSURE, Reason.BETWEEN_CUTOFFS, 0.5, 0.0, None, None)
SPAM = Judgement(Verdict.SPAM, Reason.SPAM_CUTOFF, 1.0, 30.0, None, None)
FORGED = (SenderWarning(WarningKind.FORGED, "ann@friends.example"),)
SURE = InSpam(-30.0, usual_log_odds=-30.0, marked_junk=False)
LIKELY = InSpam(-4.0, usual_log_odds=-4.0, marked_junk=False)
CODE = {"kind": Kind.ACCOUNT, "links_lead_home": True}
VOUCHED = {"checks": Checks.VOUCHED}


def facts(words, sender=None, kind=Kind.PERSONAL, **others):
    return Facts(words, Profile("ann@friends.example", **sender or {}), kind, **others)


@pytest.mark.parametrize(
    ("sender", "others", "step", "places"),
    [
        ({}, {}, "words", "inbox unsure spam"),
        ({"standing": Standing.BLOCKED}, {}, "blocked", "spam spam spam"),
        ({"warnings": FORGED}, {"filing": "Bills"}, "warning", "unsure unsure spam"),
        ({"standing": Standing.ALLOWED}, {}, "allowed", "inbox inbox inbox"),
        ({}, {"flood": True, "confirms_sign_up": True}, "flood", "unsure unsure unsure"),
        (
            {"standing": Standing.KEPT},
            {"flood": True, "filing": "Bills"},
            "known-sender",
            "inbox unsure unsure",
        ),
        ({"answers": Answer.BOUNCE}, {}, "bounce", "inbox inbox inbox"),
        ({"answers": Answer.REPLY, "standing": Standing.JUNKED}, {}, "reply", "inbox unsure unsure"),
        ({"standing": Standing.CONTACT}, {}, "known-sender", "inbox unsure unsure"),
        ({"standing": Standing.OWN}, {}, "words", "inbox unsure spam"),
        ({"standing": Standing.JUNKED}, {}, "junked-sender", "spam spam spam"),
        ({"many_authors": True, "seen_before": True}, {}, "contact-form", "inbox unsure unsure"),
        (VOUCHED, CODE, "code-or-receipt", "inbox inbox unsure"),
        (VOUCHED | {"open_domain": True}, CODE, "code-or-receipt", "inbox unsure unsure"),
        ({}, CODE, "words", "inbox unsure spam"),
        (VOUCHED, {"kind": Kind.ACCOUNT}, "words", "inbox unsure spam"),
        ({"checks": Checks.FAILED}, {"filing": "Bills"}, "words", "inbox unsure spam"),
    ],
)
def test_where_good_unsure_and_spammy_words_go(sender, others, step, places):
    routes = [route(facts(words, sender, **others)) for words in (HAM, UNSURE, SPAM)]
    assert [(each.step, each.to.role) for each in routes] == [(step, place) for place in places.split()]


def test_the_two_rescues_give_different_reasons():
    kind = KindFinding(Kind.PERSONAL, KindReason.LETTER)
    made = [Decision.of(facts(HAM, in_spam=how), kind) for how in (SURE, LIKELY)]
    assert [each.route.to.role for each in made] == ["inbox", "unsure"]
    assert len({route_reason(each, "good words") for each in made}) == 2


ANY_FACTS = st.builds(
    Facts,
    words=st.sampled_from([HAM, UNSURE, SPAM]),
    sender=st.builds(
        Profile,
        address=st.just("ann@friends.example"),
        checks=st.sampled_from(Checks),
        standing=st.sampled_from(Standing),
        warnings=st.sampled_from([(), (), FORGED]),
        answers=st.sampled_from([None, None, *Answer]),
        many_authors=st.booleans(),
        seen_before=st.booleans(),
    ),
    kind=st.sampled_from(Kind),
    links_lead_home=st.booleans(),
    flood=st.booleans(),
    confirms_sign_up=st.booleans(),
    screening=st.sampled_from([None, *Screening]),
    filing=st.sampled_from([None, "Bills"]),
    in_spam=st.sampled_from([None, None, SURE]),
)


@settings(derandomize=True, max_examples=500, deadline=None)
@given(ANY_FACTS)
def test_no_impostor_is_trusted_and_no_known_sender_junked(given):
    decision = Decision.of(given, KindFinding(given.kind, KindReason.LETTER))
    to, sender = decision.route.to.role, given.sender
    assert decision.words == given.words
    if sender.warnings:
        assert to is Role.SPAM if given.in_spam else to in (Role.UNSURE, Role.SPAM)
    elif sender.known and not given.in_spam:
        assert to is not Role.SPAM
    if given.flood or sender.checks is Checks.FAILED:
        assert to is not Role.ORDINARY
