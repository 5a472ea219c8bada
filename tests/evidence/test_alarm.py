"""The health alarm, and taking back a stretch of lessons."""

from mailsort.learning.alarm import AlarmKind, Cause, current_alarm, fresh_alarm
from mailsort.mail.parse import parse
from mailsort.services.corrections import take_back_lessons
from mailsort.store.questions import Question
from mailsort.terms import Label, Marks, Source
from tests.support.letters import ham, spam, strange

HAM, SPAM = Label.HAM, Label.SPAM


def usual_week(learner):
    for _ in range(25):
        learner.offer(learner.arrives(ham()), HAM, Source.SETTLED)
        learner.arrives(spam())
        learner.wait(0.3)
    assert current_alarm(learner.store) is None


def test_a_run_of_contradictions_is_announced_once_and_passes(learner):
    usual_week(learner)
    began_at = learner.now
    for _ in range(10):
        assert current_alarm(learner.store) is None
        learner.offer(learner.arrives(spam()), HAM, Source.SETTLED)
    alarm = fresh_alarm(learner.store)
    assert (alarm.kind, alarm.cause, alarm.count) == (AlarmKind.CONTRADICTIONS, Cause.SPAM_KEPT, 10)
    assert began_at < alarm.since < began_at + 100
    learner.wait(2)
    assert (current_alarm(learner.store), fresh_alarm(learner.store)) == (alarm, None)
    learner.wait(2)
    assert current_alarm(learner.store) is None


def test_good_mail_that_keeps_turning_up_in_spam_is_named(learner):
    learner.teach([ham() for _ in range(10)], SPAM, Source.FOUND_IN_SPAM)
    assert current_alarm(learner.store).cause is Cause.HAM_JUNKED


def test_a_new_kind_of_mail_blames_no_lesson(learner):
    usual_week(learner)
    for _ in range(4):  # too few slips to blame
        learner.store.ledger.add(learner.arrives(ham()), SPAM, Source.MARKED)
    for _ in range(20):
        assert current_alarm(learner.store) is None
        learner.arrives(strange(sender="new@example.com"))
    alarm = current_alarm(learner.store)
    assert (alarm.kind, alarm.cause) == (AlarmKind.UNSURE_CLIMBING, Cause.NEW_MAIL)
    assert (alarm.count, alarm.total, alarm.lessons) == (20, 40, 0)
    learner.wait(8)
    assert current_alarm(learner.store) is None


def test_much_unsure_mail_is_no_alarm_where_it_was_never_otherwise(learner):
    for raw in [ham(), *(strange(sender="new@example.com") for _ in range(70))]:
        learner.arrives(raw)
        assert current_alarm(learner.store) is None


def test_contradictions_at_the_persons_usual_rate_are_no_alarm(learner):
    for _ in range(18 * 4):
        learner.offer(learner.arrives(spam()), HAM, Source.SETTLED)
        learner.wait(1 / 4)
    assert current_alarm(learner.store) is None


def test_a_new_kind_of_spam_that_leans_to_ham_is_no_alarm(learner):
    for _ in range(10):
        asked = (SPAM, Source.FOUND_IN_SPAM, None, "likely-ham", 0.1, learner.now)
        learner.store.questions.put(Question(learner.keep(ham()), "home", *asked))
    assert current_alarm(learner.store) is None


def test_the_first_runs_questions_are_no_alarm(learner):
    for _ in range(10):
        learner.offer(learner.keep(spam()), HAM, Source.FIRST_RUN, Marks.JUNK)
    assert (len(learner.questions()), current_alarm(learner.store)) == (10, None)


def test_a_lull_in_spam_is_no_collapse(learner):
    usual_week(learner)
    for _ in range(100):
        learner.arrives(ham())
    assert current_alarm(learner.store) is None


def poison(learner, source):
    """Past the rules, as a kind of false lesson that they miss would get."""
    for id in [learner.arrives(spam()) for _ in range(30)]:
        learner.filter.teacher.relabel(id, HAM, source)
    assert learner.filter.judge.score(parse(spam())).verdict != "spam"


def test_a_collapse_is_traced_to_its_lessons_and_taking_them_back_cures_it(learner):
    usual_week(learner)
    before = learner.store.ledger.sizes()
    poison(learner, Source.SETTLED)
    for _ in range(20):
        learner.offer(learner.arrives(spam()), HAM, Source.SETTLED, Marks.JUNK)
    alarm = current_alarm(learner.store)
    assert (alarm.kind, alarm.cause, alarm.count) == (AlarmKind.CATCHES_COLLAPSED, Cause.SPAM_KEPT, 0)

    assert len(take_back_lessons(learner.filter, alarm.since)) == alarm.lessons == 30
    assert learner.store.ledger.sizes() == before
    assert "taken-back" in learner.questions().values()
    assert learner.filter.judge.score(parse(spam())).verdict == "spam"
    assert current_alarm(learner.store) is None


def test_a_collapse_after_a_slip_blames_the_persons_own_labels(learner):
    usual_week(learner)
    poison(learner, Source.MARKED)
    for _ in range(20):
        learner.offer(learner.arrives(spam()), HAM, Source.SETTLED, Marks.JUNK)
    alarm = current_alarm(learner.store)
    assert (alarm.cause, alarm.lessons) == (Cause.CORRECTIONS, 30)
    assert take_back_lessons(learner.filter, alarm.since) == []
    assert len(take_back_lessons(learner.filter, alarm.since, stated=True)) == 30
    assert learner.filter.judge.score(parse(spam())).verdict == "spam"
