from itertools import chain
from typing import get_args

import pytest

from mailsort.lab.corpus import shuffled
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.routing.replay import FULL, Example, Feedback, filter_on, play, replay
from mailsort.settings.schema import Learning, Settings
from mailsort.settings.scoring import MethodName, Scoring
from mailsort.store.store import Store
from mailsort.terms import Label, Source
from tests.support import letters
from tests.support.generated_mail import generate

MAIL = [Example(*one) for one in generate(80, overlap=0.1)]


def played(feedback):
    """Whether each message was rightly sorted, and the label and source that it ended with."""
    with Store.scratch() as store, filter_on(store, Scoring()) as filter:
        right = [truth == judgement.verdict for _, (truth, judgement) in play(filter, MAIL, feedback)]
        ledger = {entry.raw: (entry.label, entry.source) for entry in store.ledger.labelled()}
    assert 2 < sum(right) < len(MAIL)
    return right, [ledger.get(raw) for _, raw in MAIL]


def test_full_feedback_drags_mistakes_and_lets_the_rest_settle():
    right, labels = played(FULL)
    sources = [Source.SETTLED if was_right else Source.DRAGGED for was_right in right]
    assert labels == [(one.label, source) for one, source in zip(MAIL, sources, strict=True)]


def test_drags_alone_leave_rightly_sorted_mail_unlabelled():
    right, labels = played(Feedback(quiet_labels=False))
    assert [label is None for label in labels] == right


def test_delayed_labels_come_that_many_messages_late():
    _, labels = played(Feedback(delay=10))
    assert [label is not None for label in labels] == [True] * 70 + [False] * 10


def test_only_quiet_labels_are_flipped_and_the_seed_chooses_which():
    _, labels = played(Feedback(wrong_share=0.3, seed=1))
    flipped = [source for one, (label, source) in zip(MAIL, labels, strict=True) if label is not one.label]
    assert set(flipped) == {Source.SETTLED}
    assert (
        played(Feedback(wrong_share=0.3, seed=1))[1] == labels != played(Feedback(wrong_share=0.3, seed=2))[1]
    )


def test_a_message_is_judged_before_its_label_is_known():
    lied_about = Example(Label.HAM if MAIL[30].label is Label.SPAM else Label.SPAM, MAIL[30].raw)
    assert replay([*MAIL[:30], lied_about], Scoring())[30].judgement == replay(MAIL, Scoring())[30].judgement


def test_a_shuffle_is_seeded():
    assert shuffled(MAIL, 1) == shuffled(MAIL, 1) != shuffled(MAIL, 2)
    assert sorted(shuffled(MAIL, 1)) == sorted(MAIL)


@pytest.mark.parametrize("method", get_args(MethodName))
def test_each_method_can_take_over_the_live_counts_and_unlearn(method, tmp_path):
    def filter_with(name):
        return Filter(
            store,
            Settings(
                tmp_path / "config",
                tmp_path / "db",
                scoring=Scoring(method=name),
                learning=Learning(starter=False),
            ),
        )

    with Store.scratch() as store:
        for label, raw in MAIL[:10]:
            filter_with("fisher").teacher.learn(parse(raw), label, Source.TRAINED)
        live, (truth, raw) = filter_with(method), MAIL[10]
        before, counts = live.judge.score(parse(raw)), store.counts.everything()
        assert (before.log_odds > 0) == (truth is Label.SPAM)
        live.teacher.learn(parse(raw), Label.HAM if truth is Label.SPAM else Label.SPAM, Source.DRAGGED)
        assert store.counts.everything() != counts
        live.teacher.learn(parse(raw), None, Source.DRAGGED)
        assert (live.judge.score(parse(raw)), store.counts.everything()) == (before, counts)


def test_with_no_corrections_the_history_is_learned_and_the_rest_only_judged():
    feedback = Feedback(history=0.5, corrections=False, quiet_labels=False)
    outcomes = replay(MAIL, Scoring(), feedback)
    assert [outcome.truth for outcome in outcomes] == [one.label for one in MAIL[40:]]
    assert sum(truth == judgement.verdict for truth, judgement in outcomes) > 30
    assert replay(MAIL[:40] + MAIL[:39:-1], Scoring(), feedback) == outcomes[::-1]


def test_mail_is_routed_as_by_the_agent_unless_the_words_alone_are_asked_for():
    friend = "anna@friends.example"
    pairs = [
        (Example(Label.HAM, letters.ham(sender=friend)), Example(Label.SPAM, letters.spam()))
        for _ in range(8)
    ]
    mail = [*chain(*pairs), Example(Label.HAM, letters.letter(letters.SPAM_WORDS, friend))]
    scoring = Scoring(q=0, spam_cutoff=0.6)
    assert replay(mail, scoring)[-1].judgement.reason == "known-sender"
    assert replay(mail, scoring, words_only=True)[-1].judgement.verdict == "spam"
