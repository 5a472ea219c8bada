"""What is believed, and what becomes a question."""

import math
from dataclasses import replace

import pytest

from mailsort.learning.contradictions import Circumstances, contradiction
from mailsort.learning.evidence import EvidenceFilter, Weighed
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.scoring.method import Judgement
from mailsort.scoring.verdict import logistic
from mailsort.senders.profile import Profile
from mailsort.services.corrections import mark, take_back
from mailsort.services.questions import open_questions, question_groups
from mailsort.services.review import Doubt, review_queue
from mailsort.settings.schema import Learning
from mailsort.terms import EvidenceKind, Label, Marks, Reason, Source, Verdict
from tests.support.letters import ham, letter, spam, strange
from tests.support.memory_world import MemoryWorld

HAM, SPAM = Label.HAM, Label.SPAM
REGULAR, SPAMMER, PAL = "regular@example.com", "spammer@example.com", "pal@example.com"
FAILED = b"Authentication-Results: mx.example.org; dmarc=fail header.from=example.com\r\n"


def tagged(raw):
    return b"X-Spam-Flag: YES\r\n" + raw


@pytest.fixture
def acquainted(learner):
    learner.teach([ham(sender=REGULAR) for _ in range(3)], HAM, Source.SETTLED)
    learner.teach([spam(sender=SPAMMER)], SPAM, Source.DRAGGED)
    learner.filter.senders.sent.note("home", parse(letter(["hi"], "me@example.org", PAL)), learner.now)
    return learner


CONTRADICTED = {
    "junk-keyword": (ham, HAM, Source.SETTLED, Marks.JUNK),
    "sure-spam": (spam, HAM, Source.FILED, Marks.NOT_JUNK),
    "flagged-by-filter": (lambda: tagged(strange()), HAM, Source.SETTLED, Marks.NONE),
    "known-spammer": (lambda: strange(sender=SPAMMER), HAM, Source.SETTLED, Marks.NONE),
    "trusted-sender": (lambda: spam(sender=PAL), SPAM, Source.FOUND_IN_SPAM, Marks.NONE),
    "regular-sender": (lambda: strange(sender=REGULAR), SPAM, Source.FOUND_IN_SPAM, Marks.NONE),
    "sure-ham": (ham, SPAM, Source.FOUND_IN_SPAM, Marks.JUNK),
    "not-junk-keyword": (strange, SPAM, Source.FOUND_IN_SPAM, Marks.NOT_JUNK),
}
BELIEVED = {
    "ham, read and left": (ham, HAM, Source.SETTLED, Marks.SEEN),
    "mail of a new kind, read and left": (strange, HAM, Source.SETTLED, Marks.SEEN),
    "a regular's tagged mail, filed": (lambda: tagged(ham(sender=REGULAR)), HAM, Source.FILED, Marks.NONE),
    "mail of a new kind, found in Spam": (strange, SPAM, Source.FOUND_IN_SPAM, Marks.NONE),
    "sorted spam that a client had passed": (spam, SPAM, Source.SETTLED, Marks.NOT_JUNK),
    "old spam that a client had passed": (spam, SPAM, Source.FIRST_RUN, Marks.NOT_JUNK),
    "a forged regular": (lambda: FAILED + spam(sender=REGULAR), SPAM, Source.FOUND_IN_SPAM, Marks.NONE),
    "a forged correspondent": (lambda: FAILED + spam(sender=PAL), SPAM, Source.FOUND_IN_SPAM, Marks.NONE),
}


@pytest.mark.parametrize("reason", CONTRADICTED)
def test_contradicted_evidence_teaches_nothing_until_it_is_stated(acquainted, reason):
    write, label, source, marks = CONTRADICTED[reason]
    id, before = acquainted.arrives(write()), acquainted.store.counts.everything()
    assert acquainted.offer(id, label, source, marks) == Weighed(EvidenceKind.CONTRADICTED, False, reason)
    assert (acquainted.label(id), acquainted.questions()) == (None, {id: reason})
    assert acquainted.store.counts.everything() == before

    assert acquainted.offer(id, label, Source.DRAGGED, marks) == Weighed(EvidenceKind.STATED, True)
    assert (acquainted.label(id), acquainted.questions()) == (label, {})


@pytest.mark.parametrize("case", BELIEVED)
def test_quiet_evidence_that_nothing_contradicts_sets_a_label(acquainted, case):
    write, label, source, marks = BELIEVED[case]
    id = acquainted.arrives(write())
    assert acquainted.offer(id, label, source, marks) == Weighed(EvidenceKind.QUIET, True)
    assert (acquainted.store.ledger.label(id), acquainted.store.ledger.rule(id)) == (
        (label, source),
        "a-rule",
    )
    assert acquainted.questions() == {}


def test_quiet_evidence_against_a_stated_label_asks_nothing(learner):
    [id] = learner.teach([spam()], SPAM)
    assert not learner.offer(id, HAM, Source.FILED).changed
    learner.lessons.ask(id, HAM, Source.FILED, rule="maybe-rescued", account="home")
    assert (learner.label(id), learner.questions()) == (SPAM, {})


def test_asking_can_withdraw_even_a_stated_label(learner):
    [id] = learner.teach([spam()], SPAM, Source.DRAGGED)
    assert learner.lessons.ask(
        id, HAM, Source.DRAGGED, rule="maybe-rescued", account="home", withdraw=True
    ).changed
    assert (learner.label(id), learner.questions()) == (None, {id: "maybe-rescued"})


def test_a_message_without_text_is_harmless(learner):
    id = learner.store.messages.remember(parse(spam()))
    assert not learner.offer(id, HAM, Source.FILED).changed
    assert not learner.lessons.ask(id, HAM, Source.FILED, rule="r", account="home", withdraw=True).changed
    assert (learner.label(id), learner.questions()) == (None, {})


def test_an_answer_closes_a_question_until_it_is_undone_and_forgetting_closes_it_for_good(learner):
    id = learner.arrives(spam())
    learner.offer(id, HAM, Source.SETTLED)
    answer = mark(learner.filter, id, SPAM)
    assert not open_questions(learner.store)
    assert take_back(learner.filter, answer)
    assert len(open_questions(learner.store)) == 1
    learner.filter.teacher.forget(id)
    assert not open_questions(learner.store)


def test_review_puts_lost_good_mail_first_and_what_is_known_already_last(learner):
    unsure, lost, plain = (learner.arrives(raw) for raw in (tagged(strange()), ham(), spam()))
    for id, label in ((unsure, HAM), (lost, SPAM), (plain, HAM)):
        learner.offer(id, label, Source.SETTLED)
    queue = review_queue(learner.store)
    assert [known.id for known in queue.messages] == list(queue.questions) == [lost, unsure, plain]
    assert set(queue.doubts.values()) == {Doubt.QUESTION}


def test_one_question_is_asked_for_a_sender_or_a_campaign(learner):
    shop = [spam(sender="shop@example.com", subject=word) for word in ("casino", "pills", "loan")]
    campaign = [spam(sender=f"{n}@example.net", subject=f"Claim your {n}00 dollar prize") for n in (1, 2)]
    unrelated = [spam(sender=f"{n}@example.net", subject="Your prize") for n in (3, 4)]
    ids = learner.teach([*shop, *campaign, *unrelated], HAM, Source.SETTLED)
    other_reason = learner.arrives(spam(sender="shop@example.com"))
    learner.offer(other_reason, HAM, Source.SETTLED, Marks.JUNK)
    groups = {frozenset([it.question.message, *it.others]) for it in question_groups(learner.store)}
    assert groups == set(map(frozenset, [ids[:3], ids[3:5], [other_reason]]))


@pytest.mark.parametrize(("source", "after_answering"), [(Source.FIRST_RUN, 0), (Source.SETTLED, 3)])
def test_three_questions_are_asked_at_a_time_and_no_more_about_old_mail(learner, source, after_answering):
    for n in range(8):
        learner.offer(learner.arrives(spam(sender=f"{n}@example.com")), HAM, source, Marks.JUNK)
    asked = open_questions(learner.store)
    for question in asked:
        mark(learner.filter, question.message, SPAM)
    assert (len(asked), len(open_questions(learner.store))) == (3, after_answering)


def test_spam_that_is_read_and_left_does_not_blunt_the_model(learner):
    learner.teach([spam() for _ in range(30)], HAM, Source.SETTLED)
    assert learner.filter.judge.score(parse(spam())).verdict == "spam"


def test_a_person_who_wants_what_the_model_calls_spam_is_heard(learner):
    def offer():
        return spam(sender="offers@shop.example", subject="This week at the shop")

    learner.teach([offer(), offer()], HAM, Source.DRAGGED)
    [later] = learner.teach([offer()], HAM, Source.SETTLED)
    assert learner.filter.judge.score(parse(offer())).verdict == "ham"
    assert learner.label(later) is HAM


def test_a_model_that_has_seen_no_spam_cannot_talk_itself_out_of_learning_some(novice):
    novice.teach([ham(sender=f"ham{n}@example.net") for n in range(40)], HAM, Source.SETTLED)
    novice.teach([strange()], SPAM, Source.FOUND_IN_SPAM)
    found = novice.teach([spam() for _ in range(30)], SPAM, Source.FOUND_IN_SPAM)
    assert {novice.label(id) for id in found} == {SPAM}
    assert novice.filter.judge.score(parse(spam())).verdict == "spam"


@pytest.mark.parametrize(
    ("label", "verdict", "log_odds", "waited", "reason"),
    [
        (HAM, Verdict.UNSURE, 0.5, False, "likely-spam"),
        (HAM, Verdict.UNSURE, -0.5, False, None),
        (SPAM, Verdict.UNSURE, -1, False, None),
        (SPAM, Verdict.HAM, -5, False, "likely-ham"),
        (SPAM, Verdict.HAM, -5, True, None),
        (SPAM, Verdict.HAM, -12, True, "sure-ham"),
    ],
)
def test_a_verdict_that_is_not_sure(label, verdict, log_odds, waited, reason):
    judgement = Judgement(verdict, Reason.BETWEEN_CUTOFFS, logistic(log_odds), log_odds)
    assert (
        contradiction(label, Source.SETTLED, Circumstances(Profile(PAL), judgement=judgement, waited=waited))
        == reason
    )


@pytest.mark.parametrize(("rescued", "label"), [(False, "spam settled"), (True, "ham dragged")])
def test_weakly_hammy_mail_in_spam_is_learned_only_once_it_has_been_left_there(
    tmp_path, monkeypatch, rescued, label
):
    monkeypatch.setattr("mailsort.learning.contradictions._SURE_HAM", -math.inf)
    with MemoryWorld(tmp_path) as world:
        raw = world.trained().person.put(ham(), "Junk")
        world.cycle()
        assert world.label(raw) is None
        if rescued:
            world.person.drag(raw, "Junk", "INBOX")
        world.configure("learning", settle_days=0)
        world.cycle()
        assert world.label(raw) == label


def test_the_starter_speaks_for_good_mail_in_an_empty_spam_folder(novice):
    novice.lessons = EvidenceFilter(
        Filter(novice.store, replace(novice.filter.settings, learning=Learning()))
    )
    novice.teach([ham(sender=f"ham{n}@example.net") for n in range(40)], HAM, Source.FIRST_RUN)
    novice.teach([spam(sender="spammer@example.com")], SPAM, Source.DRAGGED)
    junked = novice.teach([ham(sender=f"new{n}@example.net") for n in range(3)], SPAM, Source.FOUND_IN_SPAM)
    assert [novice.label(id) for id in junked] == [None] * 3
