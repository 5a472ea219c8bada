"""The person's rules, from delivery to the folder."""

import pytest

from mailsort.imap.memory import MemoryServer
from mailsort.routing.floods import FEWEST_SENDERS
from mailsort.services.log import entry
from mailsort.services.rules import put_rules, remove_rule
from mailsort.settings.rules import Rule
from mailsort.store.store import Store
from mailsort.terms import DAY, Kind
from mailsort.views.reasons import why_it_happened
from tests.support import letters
from tests.support.cleanup_scenarios import LONG_AGO
from tests.support.filing_scenarios import fill, offer, post, receipt, with_fields
from tests.support.memory_world import MemoryWorld
from tests.support.rule_scenarios import SCENARIOS, add_rules, checked
from tests.support.world import eventually

SHOP = Rule(sender="shop.example", to="Offers")
NEWSLETTERS = Rule(kind=Kind.NEWSLETTER, to="Newsletters")


@pytest.fixture
def home(tmp_path):
    with MemoryWorld(tmp_path) as world:
        yield world.trained()


def goes(world, raw):
    [folder] = world.person.where(world.sorted(raw))
    return folder


def why(world, raw):
    known = world.known(raw)
    with Store.open(world.database) as store:
        logged = entry(store, known)
    return why_it_happened(logged.decision, logged.grounds, logged.filing)


def spammy_offer(sender="news@shop.example"):
    return with_fields(letters.spam(sender=sender), "List-Unsubscribe: <mailto:leave@shop.example>")


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_scenarios_on_dovecot(world, scenario):
    for _ in scenario(world):
        world.cycle()
    assert world.problem() is None
    world.assert_sound()


@pytest.mark.parametrize("scenario", SCENARIOS)
@pytest.mark.parametrize("server", [{"move": False}, {"keywords": False}])
def test_scenarios_on_other_servers(tmp_path, scenario, server):
    with MemoryWorld(tmp_path, MemoryServer(**server)) as world:
        for _ in scenario(world.trained()):
            world.cycle()


@pytest.mark.parametrize(
    ("named", "mail", "folder"),
    [
        ("shop.example", lambda: offer(), "Offers"),
        ("shop.example", lambda: spammy_offer(), "Junk"),
        ("shop.example", lambda: checked(offer(), "fail"), "INBOX"),
        ("shop.example", lambda: checked(spammy_offer()), "Offers"),
        ("shop.example", lambda: checked(letters.strange(sender="ann@shop.example")), "Offers"),
        ("shop.example", lambda: checked(letters.spam(sender="ann@shop.example")), "Unsure"),
        ("example", lambda: checked(spammy_offer()), "Junk"),
        ("webmail.example", lambda: checked(spammy_offer("news@webmail.example")), "Junk"),
        ("news@webmail.example", lambda: checked(spammy_offer("news@webmail.example")), "Offers"),
    ],
)
def test_a_rule_files_no_spam_but_trusts_the_one_sender_that_it_names(home, named, mail, folder):
    add_rules(home, Rule(sender=named, to="Offers"))
    assert goes(home, mail()) == folder


@pytest.mark.parametrize(("to", "folder"), [("Bills", "Newsletters"), ("Spam", "Junk")])
def test_the_trust_is_in_the_sender_whichever_rule_matches(home, to, folder):
    by_kind = Rule(kind=Kind.NEWSLETTER, to="Newsletters")
    add_rules(home, by_kind, Rule(sender="shop.example", subject="invoice", to=to))
    assert goes(home, checked(spammy_offer())) == folder


def test_an_impostor_is_not_filed(home):
    home.configure("senders", allow=["news@shop.example"])
    add_rules(home, SHOP)
    assert goes(home, checked(offer(), "fail")) == "Unsure"


def test_only_mail_that_the_words_call_good_teaches_when_it_is_read_in_the_folder(home):
    add_rules(home, SHOP)
    mail = [home.sorted(checked(raw)) for raw in (spammy_offer(), offer())]
    for raw in mail:
        home.person.flag(raw, "Offers", "\\Seen")
    home.wait(4 * DAY)
    home.cycle()
    assert [(home.label(raw), home.question(raw)) for raw in mail] == [(None, None), ("ham settled", None)]


def test_a_rule_for_the_inbox_comes_before_later_rules_and_filing(home):
    fill(home, "Lists", post)
    home.configure("accounts.home", file_into=["Lists"])
    add_rules(home, Rule(sender="bass@example.com", to="INBOX"), Rule(sender="bass@example.com", to="Lists"))
    kept = post(sender="bass@example.com")
    assert (goes(home, post()), goes(home, kept)) == ("Lists", "INBOX")
    assert why(home, kept) == "your rule 1 keeps mail from bass@example.com in the Inbox"


def test_one_drag_into_a_rules_folder_is_enough(home):
    add_rules(home, SHOP)
    home.person.drag(home.sorted(offer("hi@bikes.example")), "INBOX", "Offers")
    later = offer("hi@bikes.example")
    assert (goes(home, later), home.known(later).route.step) == ("Offers", "drag")
    assert why(home, later) == "you dragged newsletter mail from hi@bikes.example to Offers"


def test_a_missing_folder_is_reported_and_not_created(home):
    put_rules(home.config, [SHOP])
    raw = offer()
    assert (goes(home, raw), "Offers" in home.person.folders()) == ("INBOX", False)
    assert "no such folder" in home.problem()
    assert "that folder is missing" in why(home, raw)


def test_a_move_is_explained_by_the_rule_as_it_was(home):
    add_rules(home, Rule(kind=Kind.RECEIPT, to="Receipts"), SHOP)
    raw = home.sorted(offer())
    remove_rule(home.config, SHOP)
    assert why(home, raw) == "your rule 2 sends mail from shop.example to Offers"


def test_what_a_rule_junks_is_not_rescued(home):
    home.configure("accounts.home", rescue=True)
    add_rules(home, Rule(subject="garden", to="Spam"))
    mail = [home.person.put(letters.ham(subject=subject), "Junk") for subject in ("garden", "picnic")]
    home.cycle()
    assert [home.person.where(raw) for raw in mail] == [["Junk"], ["INBOX"]]


def test_the_commands_from_preview_to_removal(world, tmp_path):
    old, match = world.sorted(offer()), ("--from", "shop.example", "--kind", "newsletter")
    added = world.cli("rules", "add", *match, "--to", "Offers")
    assert "would have matched 1 of" in added.stdout
    assert "There is no folder Offers" in added.stderr
    assert "Offers" not in world.person.folders()
    world.cli("rules", "add", *match, "--to", "Offers", "--create")
    assert "Trash" in world.cli("rules", "add", *match, "--to", "Trash", exit_code=2).stderr

    new = world.person.put(offer())
    assert "would file in Offers" in world.cli("run", "--once", "--dry-run").stdout
    world.cycle()
    assert [world.person.where(raw) for raw in (old, new)] == [["INBOX"], ["Offers"]]
    (file := tmp_path / "offer.eml").write_bytes(offer())
    assert world.json_lines("explain", file)[0]["route"].items() >= {"step": "rule", "to": "Offers"}.items()
    [listed] = world.json_lines("rules", "list")
    assert listed.items() >= {"number": 1, "from": "shop.example", "to": "Offers", "matched": 1}.items()

    world.cli("rules", "remove", 2, exit_code=2)
    world.cli("rules", "remove", 1)
    assert world.settings.rules == ()


def test_categories_use_the_persons_own_folders(world):
    world.person.create("Bills")
    world.cli("rules", "categories", "--yes")
    code = letters.letter([*letters.HAM_WORDS, "123456"], "no-reply@bank.example", subject="Your login code")
    mail = [world.person.put(raw) for raw in (offer(), receipt(), code, letters.ham())]
    world.cycle()
    assert [world.person.where(raw) for raw in mail] == [["Newsletters"], ["Bills"], ["INBOX"], ["INBOX"]]


def test_a_running_agent_follows_a_new_rule_and_outlasts_a_bad_one(world):
    def is_filed():
        raw = world.person.put(offer())
        eventually(lambda: (known := world.known(raw)) and known.route)
        return world.known(raw).route.to.folder == "Offers"

    with world.agent():
        assert not is_filed()
        add_rules(world, SHOP)
        assert is_filed()
        world.config.write_text(world.config.read_text() + '\n[[rules]]\nkind = "nonsense"\nto = "A"\n')
        eventually(lambda: "the old one stays in force" in world.agent_log)
        assert is_filed()


def test_one_drag_comes_before_a_category_but_not_before_another_rule(home):
    add_rules(
        home, NEWSLETTERS, Rule(kind=Kind.RECEIPT, to="Receipts"), Rule(sender="c.example", to="Receipts")
    )
    for sender, to in (("news@a.example", "Receipts"), ("news@b.example", "INBOX")):
        home.person.drag(home.sorted(offer(sender)), "Newsletters", to)
        home.cycle()
        assert goes(home, offer(sender)) == to
    assert goes(home, offer()) == "Newsletters"
    home.person.drag(home.sorted(offer("news@c.example")), "Newsletters", "INBOX")
    home.cycle()
    assert goes(home, offer("news@c.example")) == "Receipts"


def test_archiving_is_no_drag_though_a_rule_archives(world):
    add_rules(world, Rule(sender="other.example", to="Archive"))
    world.person.drag(world.sorted(receipt()), "INBOX", "Archive")
    world.cycle()
    assert goes(world, receipt()) == "INBOX"


def doubtful_offer(sender="news@shop.example"):
    raw = letters.letter([*letters.HAM_WORDS, *letters.SPAM_WORDS], sender, subject="New this week")
    return with_fields(raw, "List-Unsubscribe: <mailto:leave@shop.example>")


@pytest.mark.parametrize("cleaned_up", [False, True])
def test_a_category_takes_the_doubtful_offers_of_a_shop_that_lay_unread(new_world, cleaned_up):
    world = new_world
    world.person.put(checked(offer()), received=LONG_AGO)
    world.trained()
    assert goes(world, checked(doubtful_offer())) == "Unsure"
    add_rules(world, NEWSLETTERS)
    if cleaned_up:
        world.cli("cleanup", "--rules", "--yes")
        world.cli("cleanup")
    assert goes(world, checked(doubtful_offer())) == "Newsletters"
    assert goes(world, checked(doubtful_offer("news@new.example"))) == "Unsure"
    assert goes(world, checked(doubtful_offer(), "fail")) == "Unsure"
    raw = checked(spammy_offer())
    assert goes(world, raw) == "Unsure"
    assert "you have had this sender's mail before" in why(world, raw)


def test_a_shop_that_lay_unread_is_no_part_of_a_flood(new_world):
    world = new_world
    world.person.put(offer(), received=LONG_AGO)
    world.trained()
    for number in range(FEWEST_SENDERS):
        sender = f"no-reply@site{number}.example"
        world.person.put(letters.ham(sender=sender, subject="Please confirm your subscription"))
    assert goes(world, offer("news@new.example")) == "Unsure"
    assert goes(world, offer()) == "INBOX"


def test_a_drag_takes_the_senders_doubtful_offers_too(home):
    add_rules(home, Rule(sender="other.example", to="Offers"))
    home.person.drag(home.sorted(checked(offer())), "INBOX", "Offers")
    home.cycle()
    assert goes(home, checked(doubtful_offer())) == "Offers"


def test_a_category_gives_way_to_a_clean_ups_rule_and_is_mentioned_to_any_other(world):
    add_rules(world, NEWSLETTERS)
    world.cli("cleanup", "--from", "shop.example", "--to", "Spam", "--keep-rule", "--yes")
    assert goes(world, offer()) == "Junk"
    assert "--first" in world.cli("rules", "add", "--from", "bikes.example", "--to", "INBOX").stderr


def test_a_block_says_when_it_takes_receipts_too(world):
    for raw in (receipt(), receipt(), offer("hi@bikes.example")):
        world.sorted(raw)
    said = " ".join(world.cli("senders", "block", "shop.example", "bikes.example").stdout.split())
    assert said.count("Their mail has included") == 1
    assert "2 receipts" in said
    assert "--from shop.example --kind newsletter --to Spam" in said
