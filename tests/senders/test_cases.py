"""Who wrote it, as a person meets it: on Dovecot, with drags."""

import itertools
import json
from pathlib import Path

import pytest

from mailsort import clock
from tests.support import letters

ME = "me@bar.test"
_numbers = itertools.count()


def case(name, *changes, words=None):
    """A new message like the file. `changes` are pairs of old and new text, and `words` a new body."""
    text = (Path(__file__).with_name("cases") / f"{name}.eml").read_text()
    text = text.replace(f"<{name}@", f"<{name}.{next(_numbers)}@")
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    if words:
        text = text.partition("\n\n")[0] + "\n\n" + " ".join(words) + "\n"
    return text.replace("\n", "\r\n").encode()


def sent(to):
    return f"From: {ME}\r\nTo: {to}\r\nMessage-ID: <sent@case.example>\r\n\r\nHello\r\n".encode()


@pytest.fixture
def home(new_world):
    """Ines's mail has been kept."""
    new_world.configure("accounts.home", addresses=[ME], authserv_ids=["mx.bar.test"])
    for _ in range(3):
        new_world.person.put(case("real-sender"), "Archive", ["\\Seen"])
    return new_world.trained()


def goes(world, raw, folder="INBOX", flags=()):
    world.person.put(raw, folder, flags)
    world.cycle()
    [where] = world.person.where(raw)
    return where


def junk(world, *mail):
    for raw in mail:
        if (where := goes(world, raw)) != "Junk":
            world.person.drag(raw, where, "Junk")
    world.cycle()


@pytest.mark.parametrize("warning", ["forged", "borrowed-name", "look-alike-domain"])
def test_an_impostor_with_good_words_leaves_the_inbox_and_is_named(home, warning):
    raw = case(warning, words=letters.HAM_WORDS)
    assert goes(home, raw) == "Unsure"
    id = home.known(raw).id
    said = json.loads(home.cli("explain", id, "--json").stdout)
    assert (said["warnings"], said["route"]["step"], said["words"]["verdict"]) == (
        [warning],
        "warning",
        "ham",
    )
    assert "claims to be from" in home.cli("explain", id).stdout[:120].lower()


def test_junked_forgeries_count_nothing_against_the_real_sender(home):
    junk(home, *(case("forged", words=letters.SPAM_WORDS[at:]) for at in range(3)))
    assert goes(home, case("real-sender", words=letters.SPAM_WORDS)) != "Junk"
    assert goes(home, case("real-sender", words=letters.HAM_WORDS)) == "INBOX"


def test_one_drag_accepts_a_friends_new_address(home):
    first, second = (case("borrowed-name", words=letters.HAM_WORDS) for _ in range(2))
    assert goes(home, first) == "Unsure"
    home.person.drag(first, "Unsure", "INBOX")
    assert goes(home, second) == "INBOX"


def test_one_drag_junks_a_sender_and_a_drag_back_ends_that(home):
    first, second, third = (letters.ham(sender="news@pest.example") for _ in range(3))
    junk(home, first)
    assert goes(home, second) == "Junk"
    home.person.drag(second, "Junk", "INBOX")
    assert goes(home, third) != "Junk"


def test_a_junked_pitch_does_not_junk_the_forms_next_author(home):
    junk(home, *(case("allowed-form", "kitchen bench", pitch) for pitch in letters.SPAM_WORDS[:3]))
    assert goes(home, case("allowed-form")) != "Junk"
    home.configure("senders", allow=["website@joinery.example"])
    assert goes(home, case("allowed-form")) == "INBOX"


def test_an_answer_from_someone_else_is_not_junked(home):
    junk(home, case("colleague-answer", "<sent@", "<other@", "firm0", "firm1"))
    assert goes(home, case("colleague-answer", "<sent@", "<other@", "firm0", "firm2")) == "Junk"
    home.person.put(sent("info@parent-firm.example"), "Sent")
    assert goes(home, case("colleague-answer")) != "Junk"


def test_a_true_bounce_is_kept_and_backscatter_is_caught(home):
    def backscatter():
        return case("real-bounce", "<sent@", f"<forged{next(_numbers)}@")

    junk(home, backscatter(), backscatter(), backscatter())
    home.person.put(sent("typo1@shop1.example"), "Sent")
    assert goes(home, case("real-bounce")) == "INBOX"
    assert goes(home, backscatter()) == "Junk"


def test_a_friend_who_writes_in_the_language_of_spam_is_not_junked(home):
    junk(home, *(case("friend-in-japanese", "ann.okafor", f"x{n}", "Ann Okafor", "X") for n in range(3)))
    kept = letters.ham(sender="Ann Okafor <ann.okafor@gmail.example>")
    goes(home, kept)
    home.person.drag(kept, "INBOX", "Archive")
    home.cycle()
    assert goes(home, case("friend-in-japanese")) != "Junk"


def test_rescue_takes_out_a_list_post_but_never_a_forgery_or_mail_from_oneself(home):
    home.configure("accounts.home", rescue=True)
    assert goes(home, case("list-post", words=letters.HAM_WORDS), "Junk") != "Junk"
    assert goes(home, case("forged", words=letters.HAM_WORDS), "Junk") == "Junk"
    assert goes(home, letters.ham(sender=ME), "Junk", ["$Phishing"]) == "Junk"


def test_a_block_or_an_allow_entry_teaches_nothing_and_raises_no_question(home):
    once_read = home.person.put(letters.ham(sender="a@shop.example"), "INBOX", ["\\Seen"])
    home.cycle()
    home.wait(30 * 86400)
    home.cycle()
    assert home.label(once_read) == "ham settled"
    home.configure("senders", block=["shop.example"], allow=["club.example"])
    before = home.model()
    mail = [home.person.put(letters.ham(sender="a@shop.example"), received=clock.now()) for _ in range(3)]
    mail.append(home.person.put(letters.spam(sender="a@club.example"), received=clock.now()))
    home.cycle()
    home.person.flag(mail[-1], "INBOX", "\\Seen")
    home.wait(30 * 86400)
    home.cycle()
    assert [home.person.where(raw) for raw in mail] == [["Junk"]] * 3 + [["INBOX"]]
    assert home.model() == before
    assert not any(map(home.question, mail))


def test_a_small_folder_of_a_regulars_letters_makes_them_known(new_world):
    words = [
        "Thanks",
        "for",
        "the",
        "notes",
        "from",
        "the",
        "meeting.",
        "I",
        "think",
        "we",
        "should",
        "talk",
        "again",
        "on",
        "Thursday.",
    ]
    regular = [case("real-sender", words=words) for _ in range(4)]
    strangers = [case("real-sender", "ines@", f"x{n}@", words=words) for n in range(4)]
    for folder, mail in (("Family", regular), ("Other", strangers)):
        new_world.person.create(folder)
        for raw in mail:
            new_world.person.put(raw, folder, ["\\Seen"])
    new_world.cycle()
    assert {new_world.label(raw) for raw in regular} == {"ham first-run"}
    assert not any(map(new_world.label, strangers))
