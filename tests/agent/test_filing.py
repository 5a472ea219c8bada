"""Filing, from delivery to the folder: on the mailbox in memory, and its scenarios on Dovecot too."""

import re
import time
from dataclasses import replace

import pytest

from mailsort.agent import filing as agent_filing
from mailsort.agent.filing import fit_targets, preview_filing
from mailsort.agent.filing_study import READ_AT_ONCE
from mailsort.errors import UsageError
from mailsort.filing import filer
from mailsort.imap.folders import lay_out
from mailsort.imap.memory import MemoryMailbox, MemoryServer
from mailsort.learning.filter import Filter
from mailsort.mail.digest_mark import marked
from mailsort.services.filing import accept, ask_preview, filing_decision, suggestions, take_back_acceptance
from mailsort.store.store import Store
from mailsort.terms import DAY
from mailsort.views.filing import why_filed
from tests.support import letters
from tests.support.corpora import corpus
from tests.support.filing_scenarios import SCENARIOS, fill, minutes, offer, post, receipt, record, undo
from tests.support.memory_world import MemoryWorld


def filing_world(tmp_path, server=None, spam_folder="Junk"):
    world = MemoryWorld(tmp_path, server, file_into=["Lists", "Receipts"])
    world.fill_history(spam_folder)
    world.posts, world.receipts = fill(world, "Lists", post), fill(world, "Receipts", receipt)
    return world


@pytest.fixture
def home(tmp_path):
    with filing_world(tmp_path) as world:
        world.cycle()
        yield world


def goes(world, raw):
    return world.person.where(world.sorted(raw))


def decision(world, raw):
    with Store.open(world.database) as store:
        return filing_decision(store, world.known(raw).id)


def count(world, rows):
    with Store.open(world.database) as store:
        return store._sql.value(f"SELECT count(*) FROM {rows}")


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_scenarios_on_dovecot(world, scenario):
    for _ in scenario(world):
        world.cycle()
    assert world.problem() is None
    world.assert_sound()


@pytest.mark.parametrize("scenario", SCENARIOS)
@pytest.mark.parametrize("server", [{"move": False}, {"keywords": False}, {"objectid": True}])
def test_scenarios_on_other_servers(tmp_path, scenario, server):
    with MemoryWorld(tmp_path, MemoryServer(**server)) as world:
        for _ in scenario(world.trained()):
            world.cycle()


def test_folders_with_a_history_receive_mail_at_once(home):
    mail = [post(sender="bass@example.net"), receipt(), letters.ham(), letters.spam()]
    assert [goes(home, raw) for raw in mail] == [["Lists"], ["Receipts"], ["INBOX"], ["Junk"]]


def test_a_decision_keeps_its_runner_up_and_its_evidence(home):
    made = decision(home, home.sorted(post()))
    assert (made.outcome, made.choice.folder) == ("filed", "Lists")
    assert made.choice.runner_up_confidence < 0.1 < 0.9 < made.choice.confidence
    assert made.choice.runner_up in ("INBOX", "Receipts")
    clues = {(clue.trait, clue.text): (clue.in_folder, clue.seen) for clue in made.choice.clues}
    assert clues["list", "choir.lists.example.com"] == (8, 8)


def test_it_is_off_by_default_and_then_keeps_nothing(tmp_path):
    with MemoryWorld(tmp_path) as world:
        fill(world.trained(), "Lists", post)
        assert goes(world, post()) == ["INBOX"]
        assert count(world, "filing_examples") == count(world, "filing_decisions") == 0


def test_another_list_and_a_posters_own_mail_stay(home):
    assert goes(home, post(to="darts")) == ["INBOX"]
    assert goes(home, letters.ham(sender="alto@example.com")) == ["INBOX"]


def test_spam_that_came_by_the_list_is_not_filed(home):
    raw = letters.spam().replace(b"Subject:", b"List-Id: <choir.lists.example.com>\r\nSubject:")
    assert goes(home, raw) != ["Lists"]
    assert decision(home, raw) is None


@pytest.mark.parametrize("seconds_later", [-60, 60])
def test_mail_that_fits_two_folders_stays(tmp_path, seconds_later):
    with filing_world(tmp_path) as world:
        for days in range(6, 14):
            world.person.put(post(), "Receipts", ["\\Seen"], time.time() + seconds_later - days * DAY)
        world.cycle()
        raw = post()
        assert goes(world, raw) == ["INBOX"]
        choice = decision(world, raw).choice
        assert {choice.folder, choice.runner_up} == {"Lists", "Receipts"}


def test_mail_that_goes_to_a_folder_not_in_file_into_stays(tmp_path):
    with filing_world(tmp_path) as world:
        fill(world, "Darts", lambda: post(to="darts"))
        world.cycle()
        raw = post(to="darts")
        assert (goes(world, raw), decision(world, raw).outcome) == (["INBOX"], "stays")


def test_a_backlog_that_has_not_been_filed_yet_is_weak_evidence(tmp_path):
    with filing_world(tmp_path) as world:
        for _ in range(60):
            world.person.put(post())
        world.cycle()
        assert goes(world, post()) == ["Lists"]


def test_mail_that_the_person_has_come_to_leave_in_the_inbox_stays(tmp_path):
    with filing_world(tmp_path) as world:
        for _ in range(8):
            world.person.put(post(), flags=["\\Seen"], received=time.time() - 4 * DAY)
        world.cycle()
        assert goes(world, post()) == ["INBOX"]


def test_for_letters_an_empty_folder_first_suggests_and_then_earns_the_right(tmp_path):
    with MemoryWorld(tmp_path, file_into=["Lists"]) as world:
        world.person.create("Lists")
        world.trained()
        outcomes = []
        while "filed" not in outcomes:
            assert len(outcomes) < 10
            raw = world.sorted(minutes())
            outcomes.append(decision(world, raw).outcome)
            if outcomes[-1] != "filed":
                world.person.drag(raw, "INBOX", "Lists")
                world.cycle()
        assert outcomes[0] != "suggested"
        assert outcomes[-3:] == ["suggested", "suggested", "filed"]


def test_mail_read_before_it_could_be_filed_is_no_vote_for_the_inbox(home):
    for _ in range(12):
        home.person.put(post(), flags=["\\Seen"])
    home.cycle()
    home.wait(4 * DAY)
    assert home.person.where(home.sorted(post())) == ["Lists"]
    assert record(home, "Lists").wrong == 0


def test_a_filing_teaches_once_it_has_been_read_and_left(home):
    read, _ = home.sorted(post()), home.sorted(post())
    home.person.flag(read, "Lists", "\\Seen")
    home.cycle()
    assert record(home, "Lists").examples == 8
    home.wait(4 * DAY)
    home.cycle()
    assert record(home, "Lists").examples == 9


def test_a_drag_of_old_mail_counts_for_the_mail_that_comes_with_it(tmp_path):
    with MemoryWorld(tmp_path, file_into=["Offers"]) as world:
        world.person.create("Offers")
        neglected = [world.person.put(offer(), received=time.time() - 30 * DAY) for _ in range(30)]
        world.trained().person.drag(neglected[0], "INBOX", "Offers")
        assert goes(world, raw := offer()) == ["Offers"]
        assert why_filed(decision(world, raw).choice) == (
            "you dragged newsletter mail from news@shop.example to Offers"
        )


def test_one_delivery_by_a_server_rule_is_no_drag(home):
    home.person.put(offer(), "Lists", received=time.time() + 1)
    home.cycle()
    assert not decision(home, home.sorted(offer())).choice.by_drag


def test_a_drag_is_followed_to_another_folder_and_outlasts_archiving_and_renaming(home):
    home.person.drag(home.sorted(offer()), "INBOX", "Lists")
    home.person.drag(home.sorted(offer()), "Lists", "Receipts")
    home.person.drag(home.sorted(offer()), "Receipts", "Archive")
    home.cycle()
    home.person.rename("Receipts", "Shops")
    assert goes(home, offer()) == ["Shops"]


def test_a_drag_back_ends_it_whatever_the_other_evidence(home):
    home.person.drag(home.person.put(post(), flags=["\\Seen"]), "INBOX", "Lists")
    home.person.drag(home.sorted(post()), "Lists", "INBOX")
    assert goes(home, post()) == ["INBOX"]


def test_forgetting_the_dragged_message_forgets_the_drag(home):
    home.person.drag(raw := home.sorted(offer()), "INBOX", "Lists")
    home.cycle()
    id = home.known(raw).id
    with Store.open(home.database) as store:
        Filter(store, home.settings).teacher.forget(id)
    assert goes(home, offer()) == ["INBOX"]


def test_an_accepted_suggestion_is_moved_and_teaches(tmp_path):
    with MemoryWorld(tmp_path, file_into=["Lists"]) as world:
        fill(world, "Lists", post, count=2)
        raw = world.trained().sorted(post())
        with Store.open(world.database) as store:
            [suggestion] = suggestions(store)
            assert accept(store, suggestion.message.id) == suggestion.folder == "Lists"
            assert suggestions(store) == []
            with pytest.raises(UsageError):
                accept(store, suggestion.message.id)
        world.cycle()
        assert (world.person.where(raw), record(world, "Lists").examples) == (["Lists"], 3)
        with Store.open(world.database) as store:
            assert take_back_acceptance(store, suggestion.message.id)
            assert not take_back_acceptance(store, suggestion.message.id)
        world.cycle()
        assert (world.person.where(raw), record(world, "Lists").examples) == (["INBOX"], 2)


def test_suggestions_that_are_passed_over_count_against_the_folder(tmp_path):
    with MemoryWorld(tmp_path, file_into=["Lists"]) as world:
        fill(world, "Lists", post, count=2)
        raw = world.trained().sorted(post())
        world.person.flag(raw, "INBOX", "\\Seen")
        world.cycle()
        assert record(world, "Lists").wrong == 0
        world.wait(4 * DAY)
        world.cycle()
        assert record(world, "Lists").wrong == 1


@pytest.mark.parametrize("target", ["INBOX", "Receipts"])
def test_corrections_cost_a_folder_the_right(home, target):
    fill(home, "Lists", post, count=40)
    mail = [home.person.put(post()) for _ in range(3)]
    home.cycle()
    for raw in mail:
        home.person.drag(raw, "Lists", target)
    home.cycle()
    assert (record(home, "Lists").corrections, record(home, "Lists").earned) == (3, False)
    assert goes(home, post()) != ["Lists"]
    assert [home.person.where(raw) for raw in mail] == [[target]] * 3


def test_status_and_the_report_tell_of_a_folder_that_has_lost_the_right(home):
    mail = [home.sorted(post()) for _ in range(3)]
    assert home.json_lines("status")[0]["filing_stopped"] == []
    for raw in mail:
        home.person.drag(raw, "Lists", "INBOX")
    home.cycle()
    for command in ("report",):
        assert "Filing into Lists has stopped" in home.cli(command).stdout


def test_archiving_filed_mail_is_no_correction(home):
    mail = [home.sorted(post()) for _ in range(3)]
    for raw in mail:
        home.person.drag(raw, "Lists", "Archive")
    assert goes(home, post()) == ["Lists"]
    assert record(home, "Lists").corrections == 0


def test_old_mail_dragged_between_folders_changes_its_label(home):
    home.person.drag(home.posts[0], "Lists", "Receipts")
    home.person.drag(home.posts[1], "Lists", "INBOX")
    home.cycle()
    assert (record(home, "Lists").examples, record(home, "Receipts").examples) == (6, 9)


def test_mail_that_a_rule_files_is_learned(home):
    for _ in range(6):
        home.person.put(post(to="darts"), "Receipts")
    home.cycle()
    assert goes(home, post(to="darts")) == ["Receipts"]


@pytest.mark.parametrize("keywords", [True, False])
def test_its_own_filing_teaches_nothing_even_when_the_folders_are_read_again(tmp_path, monkeypatch, keywords):
    with filing_world(tmp_path, MemoryServer(keywords=keywords)) as world:
        world.cycle()
        before = world.model()
        assert goes(world, post()) == ["Lists"]
        world.renumber("Lists")
        world.cycle()
        monkeypatch.setattr(agent_filing, "EDITION", agent_filing.EDITION + 1)
        world.cycle()
        assert (record(world, "Lists").examples, record(world, "Lists").earned) == (8, True)
        assert world.model() == before


def test_filing_changes_no_verdict(tmp_path):
    scores = []
    for file_into in (["Lists"], []):
        with filing_world(tmp_path / str(len(file_into))) as world:
            world.cycle()  # both learn the words of the named folders
            world.configure("accounts.home", file_into=file_into)
            world.cycle()
            scores.append([world.known(world.sorted(raw())).score for raw in (post, post, letters.half_spam)])
    assert scores[0] == scores[1]


def test_read_mail_a_pause_and_a_dry_run_move_nothing(home):
    read, dry = home.person.put(post(), flags=["\\Seen"]), home.person.put(post())
    decided = []
    home.cycle(dry_run=True, on_decision=decided.append)
    assert [each.folder for each in decided] == [None, "Lists"]
    with Store.open(home.database) as store:
        store.state.paused = True
    home.cycle()
    assert home.person.where(read) == home.person.where(dry) == ["INBOX"]


def test_undone_filing_is_neither_a_success_nor_a_correction(home):
    before = record(home, "Lists")
    undo(home, raw := home.sorted(post()))
    home.cycle()
    home.cycle()
    assert (home.person.where(raw), record(home, "Lists")) == (["INBOX"], before)


def test_a_missing_folder_is_reported_and_not_created(home):
    home.memory.delete("Lists")
    home.person.create("Other")
    assert (goes(home, post()), goes(home, receipt())) == (["INBOX"], ["Receipts"])
    assert "Lists" in home.problem()
    assert "Lists" not in home.person.folders()


def test_a_folder_moved_to_the_trash_is_not_followed(home):
    home.person.rename("Lists", "Trash/Lists")
    assert goes(home, post()) == ["INBOX"]
    assert "Lists" in home.problem()


def test_a_folder_is_followed_through_two_renames(home):
    for old, new in (("Lists", "Choir"), ("Choir", "Singing")):
        home.person.rename(old, new)
        assert goes(home, post()) == [new]
    assert (record(home, "Singing").examples, home.problem()) == (8, None)


@pytest.mark.parametrize(
    "how",
    [{"use": "\\Trash"}, {"use": "\\Sent"}, {"use": "\\Drafts"}, {"use": "\\Junk"}, {"readers": ["bob"]}],
)
def test_unfit_folders_are_refused(tmp_path, how):
    with MemoryWorld(tmp_path, file_into=["Lists"]) as world:
        world.memory.create("Lists", **how)
        fill(world, "Lists", post)
        world.trained().sorted(post())
        assert "nothing is filed into Lists" in world.problem()
        assert count(world, "moves WHERE purpose = 'file'") == 0


def test_a_folder_that_has_just_been_shared_receives_nothing(home):
    with home.running() as sorter:
        sorter.cycle()
        home.memory.folders["Lists"].readers = ["bob"]
        raw = home.person.put(post())
        sorter.cycle()
        assert home.person.where(raw) == ["INBOX"]
        home.wait(600)
        sorter.cycle()
    assert "can be read by others" in home.problem()


def test_on_gmail_a_further_label_is_no_rival_and_no_correction(tmp_path):
    with filing_world(tmp_path, MemoryServer(labels=True), "[Gmail]/Spam") as world:
        world.person.create("Todo")
        for raw in world.posts:
            world.person.copy(raw, "Lists", "Todo")
        world.cycle()
        raw = post()
        assert goes(world, raw) == ["Lists", "[Gmail]/All Mail"]
        world.person.copy(raw, "Lists", "Todo")
        world.cycle()
        assert (record(world, "Lists").corrections, record(world, "Lists").examples) == (0, 8)


def test_forgetting_a_message_takes_it_out_of_filing(home):
    raw = home.sorted(letters.ham(sender="secret@example.com"))
    id, examples, index = home.known(raw).id, count(home, "filing_examples"), count(home, "filing_index")
    with Store.open(home.database) as store:
        Filter(store, home.settings).teacher.forget(id)
        assert filing_decision(store, id) is None
    home.person.drag(raw, "INBOX", "Lists")
    home.cycle()
    assert count(home, "filing_examples") == examples - 1
    assert count(home, "filing_examples, json_each(tokens)") == count(home, "filing_index") < index


def test_examples_are_bounded_and_go_when_filing_is_turned_off(home, monkeypatch):
    monkeypatch.setattr(filer, "KEPT_IN_TARGET", 5)
    home.cycle()
    assert record(home, "Lists").examples == 5
    home.configure("accounts.home", file_into=[])
    home.cycle()
    assert count(home, "filing_examples") == count(home, "filing_index") == 0


def test_reading_the_folders_goes_on_after_a_stop(tmp_path):
    with filing_world(tmp_path) as world:
        fill(world, "Lists", post, count=60)
        opened, fetched = [], []

        def stop_at_the_second_batch(moment, method, arguments):
            if method == "open":
                opened.append(arguments[0])
            elif (moment, method, opened[-1:]) == ("before", "fetch_texts", ["Lists"]):
                if len(arguments[0]) > READ_AT_ONCE:
                    return  # a newly named folder is first read whole, for its words
                fetched.append(set(arguments[0]))
                if len(fetched) == 2:
                    raise KeyboardInterrupt

        world.configure("accounts.home", file_into=[])
        world.cycle()
        world.configure("accounts.home", file_into=["Lists"])
        world.hook = stop_at_the_second_batch
        with pytest.raises(KeyboardInterrupt):
            world.cycle()
        world.cycle()
        assert not any(fetched[0] & later for later in fetched[1:])
        assert (record(world, "Lists").examples, record(world, "Lists").earned) == (68, True)


def test_a_quiet_cycle_asks_the_server_nothing_for_filing(home):
    def calls():
        heard = []
        home.hook = lambda moment, method, arguments: heard.append(method)
        with home.running() as sorter:
            sorter.cycle()
            heard.clear()
            sorter.cycle()
        return heard

    with_filing = calls()
    home.configure("accounts.home", file_into=[])
    assert with_filing == calls()


def test_a_preview_keeps_a_record_and_moves_nothing(tmp_path):
    with filing_world(tmp_path) as world:
        world.configure("accounts.home", file_into=[])
        world.cycle()
        with Store.open(world.database) as store:
            ask_preview(store, "home", ["Lists", "Junk"])
        assert record(world, "Lists").learning
        assert goes(world, post()) == ["INBOX"]
        seen = record(world, "Lists")
        assert (seen.target, seen.learning, seen.earned, seen.examples) == (False, False, True, 8)

        mailbox, account = MemoryMailbox(world.memory), world.settings.accounts["home"]
        layout = lay_out(mailbox.listing(), mailbox.namespaces, account)
        assert fit_targets(mailbox, layout) == ["Archive", "Lists", "Receipts"]
        [offered] = preview_filing(mailbox, world.settings, replace(account, file_into=("Lists",)), layout)
        assert offered.would_file == seen.would_file >= 5


@pytest.mark.sweep
def test_real_newsletters_pass_the_spam_filter_and_are_filed_from_the_first_day(tmp_path):
    issues = [re.sub(rb"\r*\n", b"\r\n", path.read_bytes()) for _, path in corpus("newsletters")[:120]]
    with MemoryWorld(tmp_path, file_into=["News"]) as world:
        world.configure("learning", min_labels=20)
        world.person.create("News")
        for raw in issues[:100]:
            world.person.put(raw, "News", ["\\Seen"])
        for label, path in corpus("spamassassin")[900:1000]:
            world.person.put(path.read_bytes(), "INBOX" if label == "ham" else "Junk", ["\\Seen"])
        world.cycle()
        for raw in issues[100:]:
            world.person.put(raw)
        world.cycle()
        assert len(world.person.contents("News")) >= 100 + 0.85 * 20


def test_a_digest_is_no_example(tmp_path):
    with filing_world(tmp_path) as world:
        world.person.put(marked(b"Subject: Your week\r\n\r\nNothing to report.\r\n", "2026-W01"), "Lists")
        world.cycle()
        assert record(world, "Lists").examples == 8
