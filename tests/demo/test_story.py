"""Each step of the demo, under the default settings."""

from collections import Counter
from types import SimpleNamespace

import pytest

from mailsort.demo import stage as staging
from mailsort.demo import story
from mailsort.learning.filter import Filter
from mailsort.services.corrections import mark
from mailsort.settings.schema import Learning
from mailsort.settings.scoring import Scoring
from mailsort.store.store import Store
from mailsort.terms import Label, Reason, Source, Verdict
from tests.support.world import eventually

FOLDERS = {Verdict.HAM: "INBOX", Verdict.UNSURE: "Unsure", Verdict.SPAM: "Spam"}


@pytest.fixture(scope="module")
def played():
    with staging.set_stage() as stage:
        yield SimpleNamespace(
            stage=stage,
            history=story.learn_history(stage),
            new_mail=story.sort_new_mail(stage),
            drag=story.drag_to_spam(stage),
            forward=story.forward_spam(stage),
            misfiled=story.misfile_ham(stage),
        )


def test_it_plays_under_the_defaults(played):
    settings = played.stage.settings
    assert (settings.scoring, settings.learning) == (Scoring(), Learning())
    assert settings.database.parent == settings.path.parent


def test_the_first_run_labels_the_history_and_moves_nothing(played):
    assert played.history == story.History(Counter(INBOX=30, Archive=60, Spam=60), 90, 60, moved=0)


def test_new_mail_lands_where_its_verdict_says(played):
    assert {(one.judgement.verdict, one.folder) for one in played.new_mail} == set(FOLDERS.items())


@pytest.mark.parametrize(("label", "folder"), [(Label.HAM, "INBOX"), (Label.SPAM, "Spam")])
def test_new_mail_of_familiar_kinds_is_sorted_rightly(played, label, folder):
    landed = {one.known.subject: one.folder for one in played.new_mail}
    subjects = [letter.subject for letter in played.stage.samples.new[label] if "{" not in letter.subject]
    assert len(subjects) >= 10
    assert {subject: landed[subject] for subject in subjects} == dict.fromkeys(subjects, folder)


def test_the_drag_changes_where_similar_mail_goes(played):
    drag = played.drag
    assert drag.before.folder != "Spam"
    assert drag.after.folder == "Spam"
    assert (drag.after.known.label, drag.after.known.source) == (Label.SPAM, Source.DRAGGED)
    assert drag.similar_untaught.verdict is not Verdict.SPAM
    assert (drag.similar.judgement.verdict, drag.similar.folder) == (Verdict.SPAM, "Spam")


def test_the_forward_is_held_by_the_q_test(played):
    assert (played.forward.folder, played.forward.judgement.reason) == ("Unsure", Reason.BOTH_BELOW_Q)


def test_ham_that_the_provider_misfiled_is_recognised_and_left(played):
    assert (played.misfiled.judgement.verdict, played.misfiled.folder) == (Verdict.HAM, "Spam")


def test_when_live_mail_keeps_coming_and_a_correction_moves_it(played, monkeypatch):
    monkeypatch.setattr(staging, "_SECONDS_BETWEEN_MAIL", 0.1)
    stage, misfiled = played.stage, played.misfiled.known
    with Store.open(stage.settings.database) as store:
        with stage.live():
            mark(Filter(store, stage.settings), misfiled.id, Label.HAM)
            eventually(lambda: store.decisions.explanation(misfiled.id + 3))
            eventually(lambda: store.moves.current("demo", misfiled.id) is None)
        assert stage.mailbox.places()[misfiled.message_id][0] == "INBOX"
        assert store.upkeep.faults() == []
