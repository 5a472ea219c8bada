"""Each step of the demo, under the default settings."""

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
            first_day=story.first_day(stage),
            spam_learned=story.collect_spam(stage),
            new_mail=story.sort_new_mail(stage),
            drag=story.drag_to_spam(stage),
            forward=story.forward_spam(stage),
            impostor=story.name_impostor(stage),
            misfiled=story.misfile_ham(stage),
            receipt=story.follow_rule(stage),
            cleanup=story.clean_up(stage),
        )


def test_it_plays_under_the_defaults(played):
    settings = played.stage.settings
    assert (settings.scoring, settings.learning) == (Scoring(), Learning())
    assert settings.database.parent == settings.path.parent


def test_the_first_run_labels_the_history_and_moves_nothing(played):
    assert played.history == story.History(played.history.folders, 90, 0, moved=0)
    assert set(played.history.folders) == {"INBOX", "Archive", "Newsletters"}


def test_the_first_days_spam_leaves_the_inbox_and_its_ham_stays(played):
    assert [one.folder == "INBOX" for one in played.first_day] == [False, True]


def test_spam_that_comes_to_lie_in_spam_is_learned(played):
    assert played.spam_learned >= 55


def test_new_mail_lands_where_its_verdict_says(played):
    landed = {(one.known.verdict, one.folder) for one in played.new_mail}
    assert landed == {*FOLDERS.items(), (Verdict.HAM, "Newsletters")}


@pytest.mark.parametrize(("label", "folder"), [(Label.HAM, "INBOX"), (Label.SPAM, "Spam")])
def test_new_mail_of_familiar_kinds_is_sorted_rightly(played, label, folder):
    landed = {one.known.subject: one.folder.replace("Newsletters", "INBOX") for one in played.new_mail}
    subjects = [letter.subject for letter in played.stage.samples.new[label] if "{" not in letter.subject]
    assert len(subjects) >= 10
    assert {subject: landed[subject] for subject in subjects} == dict.fromkeys(subjects, folder)


def test_the_drag_changes_where_similar_mail_goes(played):
    drag = played.drag
    assert drag.before.folder != "Spam"
    assert drag.after.folder == "Spam"
    assert (drag.after.known.label, drag.after.known.source) == (Label.SPAM, Source.DRAGGED)
    assert drag.similar_untaught.verdict is not Verdict.SPAM
    assert (drag.similar.decision.route.step, drag.similar.folder) == ("words", "Spam")


def test_the_forward_is_held_by_the_q_test(played):
    assert (played.forward.folder, played.forward.decision.words.reason) == ("Unsure", Reason.BOTH_BELOW_Q)


def test_ham_that_the_provider_misfiled_is_rescued(played):
    assert (played.misfiled.decision.words.verdict, played.misfiled.folder) == (Verdict.HAM, "INBOX")
    assert played.misfiled.known.label is None


def test_the_impostor_has_good_words_and_is_named(played):
    impostor = played.impostor
    assert (impostor.decision.words.verdict, impostor.folder) == (Verdict.HAM, "Unsure")
    assert "look-alike-domain" in impostor.known.warnings


def test_the_rule_files_the_receipt(played):
    assert (played.receipt.decision.route.step, played.receipt.folder) == ("rule", "Receipts")


def test_the_clean_up_archives_the_shops_offers(played):
    done = played.cleanup
    assert done.inbox_before - done.inbox_after == done.group.unread == 45


def test_when_live_mail_keeps_coming_and_a_correction_moves_it(played, monkeypatch):
    monkeypatch.setattr(staging, "_SECONDS_BETWEEN_MAIL", 0.1)
    stage, misfiled = played.stage, played.impostor.known
    with Store.open(stage.settings.database) as store:
        newest = next(store.messages.newest(1)).id
        with stage.live():
            mark(Filter(store, stage.settings), misfiled.id, Label.SPAM)
            eventually(lambda: store.decisions.explanation(newest + 3))
            eventually(lambda: store.moves.current("demo", misfiled.id) is None)
        assert stage.mailbox.places()[misfiled.message_id][0] == "Spam"
        assert store.upkeep.faults() == []
