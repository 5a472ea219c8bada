"""Questions, the alarm, filing, rescue, senders, accounts, the report and the theme."""

import threading

import pytest
from textual.events import Key

from mailsort.settings.editing import update_config
from mailsort.store.lock import agent_lock
from mailsort.terms import Label, Source
from mailsort_tui.app import MailsortApp
from mailsort_tui.session import Lane
from tests.support import letters
from tests.support.cabinet import HAMMY, SPAMMY, WEAK
from tests.support.memory_world import MemoryWorld
from tests.support.terminal import WIDE, go, opened, press, see, settle, text, until


@pytest.fixture
def memory_world(tmp_path):
    with MemoryWorld(tmp_path) as world:
        world.configure("learning", starter=False)
        yield world


async def test_good_mail_in_spam_is_asked_about_and_brought_out_with_one_key(memory_world):
    world = memory_world.trained()
    raw = world.person.put(letters.ham(subject="agenda lost"), "Junk")
    world.cycle()
    async with opened(world.settings) as pilot:
        await go(pilot, "Accounts")
        await see(pilot, "b shows what it would")
        await press(pilot, "b")
        await see(pilot, "would have taken out 1", "agenda lost")
        assert not world.settings.accounts["home"].rescue
        await press(pilot, "enter")
        await see(pilot, "on: good mail is taken out")
        await press(pilot, "2")
        await see(
            pilot, "It was found in Spam, but", "Bring it out (n)", "1 question (1 likely good in Spam)"
        )
        await press(pilot, "n")
        await see(pilot, "Nothing to review", "Marked as not spam")
    world.cycle()
    assert (world.person.where(raw), world.settings.accounts["home"].rescue) == (["INBOX"], True)


async def test_filing_is_previewed_turned_on_suggested_and_explained(memory_world):
    world = memory_world
    world.person.create("Choir")

    def notice():
        return b"List-Id: <choir.example.org>\r\n" + letters.ham(sender="choir@example.org")

    for _ in range(2):
        world.person.put(notice(), "Choir", ["\\Seen"])
    world.trained()
    async with opened(world.settings, WIDE) as pilot:
        await go(pilot, "Accounts")
        await see(pilot, "f shows what it would")
        await press(pilot, "f")
        await see(pilot, "Choir")
        await press(pilot, "G", "space")
        await see(pilot, "waiting for the agent")
        await settle(pilot)
        world.cycle()
        await see(pilot, "would only suggest")
        assert world.settings.accounts["home"].file_into == ()
        await press(pilot, "enter")
        await see(pilot, "Filing into Choir.")
        world.cycle()
        await see(pilot, "Choir: only suggests")
        raw = world.sorted(notice())
        await press(pilot, "1")
        await see(pilot, "Suggested folder: Choir", "went to Choir")
        await press(pilot, "2")
        await see(pilot, "It seems to belong in Choir")
        await press(pilot, "f")
        await see(pilot, "Accepted 1 suggestion")
        await press(pilot, "u")
        await see(pilot, "Took back 1 answer")
        world.cycle()
        assert world.person.where(raw) == ["INBOX"]
        await see(pilot, "It seems to belong in Choir")
        await press(pilot, "f")
        await see(pilot, "Accepted 1 suggestion")
    world.cycle()
    assert world.person.where(raw) == ["Choir"]


async def test_the_alarm_gives_its_cause_and_a_key_takes_the_lessons_back(cabinet):
    settled = cabinet.alarmed()
    for name in ("home", "work"):
        cabinet.store.accounts.note_reached(name)
    with agent_lock(cabinet.settings.database):
        async with opened(cabinet.settings) as pilot:
            await see(pilot, "12 messages that you kept lately look like spam", "Most likely spam")
            await press(pilot, "L")
            await see(pilot, "Take back the 1 lesson")
            assert cabinet.label(settled) == "ham settled"
            await press(pilot, "enter")
            await until(pilot, lambda: "Took back 1 lesson" in text(pilot) and "lately" not in text(pilot))
    assert cabinet.label(settled) is None


async def test_a_large_drag_is_shown_and_a_key_takes_it_back(cabinet):
    dragged = [cabinet.taught(letters.ham(), Label.SPAM, Source.DRAGGED) for _ in range(20)]
    async with opened(cabinet.settings) as pilot:
        await see(pilot, "you dragged 20 at once (D)")
        await press(pilot, "D")
        await see(pilot, "You dragged 20 messages to Spam")
        assert cabinet.label(dragged[0]) == "spam dragged"
        await press(pilot, "enter")
        await until(pilot, lambda: "Forgot what" in text(pilot) and "(D)" not in text(pilot))
    assert cabinet.label(dragged[0]) is None


async def test_senders_are_blocked_allowed_and_removed(cabinet):
    cabinet.decided(WEAK, sender='"friend@example.org" <pest@example.com>')
    async with opened(cabinet.settings) as pilot:
        await press(pilot, "minus")
        await see(pilot, "Block a sender")
        await press(pilot, "enter")
        await see(pilot, "Blocked: new mail from pest@example.com")
        await press(pilot, "3", "plus")
        await see(pilot, "Allow a sender")
        for key in [*"a.org", "enter"]:  # all at once, as from a paste
            pilot.app.post_message(Key(key, key if len(key) == 1 else None))
        await see(pilot, "1 sender allowed, and 1 blocked")
        await press(pilot, "g", "j", "x")
        await see(pilot, "1 sender allowed, and 0 blocked")
        await press(pilot, "g", "plus", "enter")
        await see(pilot, "Nothing was changed")
    assert (cabinet.settings.senders.allow, cabinet.settings.senders.block) == (("a.org",), ())


async def test_an_account_s_data_is_erased_only_after_its_name_is_typed(cabinet):
    update_config(cabinet.config, ("accounts",), {"work": None})
    id = cabinet.decided(HAMMY, account="work")
    cabinet.store.accounts.note_error("home", "The [b]server[/b] said no.")
    async with opened(cabinet.settings) as pilot:
        await go(pilot, "Accounts")
        await see(pilot, "not in the config", "The [b]server[/b] said no.")
        await press(pilot, "G", "minus", *"wor", "enter")
        await see(pilot, "nothing was removed")
        assert cabinet.store.messages.text(id)
        await press(pilot, "minus", *"work", "enter")
        await see(pilot, "Erased and unlearned 1 message", "1 of 1")
    assert cabinet.store.messages.text(id) is None


async def test_a_long_notice_is_shown_to_its_end(cabinet):
    async with opened(cabinet.settings) as pilot:
        pilot.app.session.said.publish("So much happened. " * 25 + "Finis.")
        await see(pilot, "Finis.")


@pytest.mark.parametrize("page", ["Review", "Clues", "Charts"])
async def test_a_tab_says_that_it_is_loading(cabinet, page):
    async with opened(cabinet.settings) as pilot:
        slow = threading.Event()
        pilot.app.session.ask(Lane.ANALYSIS, lambda _: slow.wait(60))
        try:
            await go(pilot, page)
            await see(pilot, "Loading…")
        finally:
            slow.set()
        await until(pilot, lambda: "Loading…" not in text(pilot))


async def test_the_report_and_a_search_for_mail_that_was_only_learned(cabinet):
    cabinet.decided(SPAMMY)
    cabinet.taught(letters.ham(subject="From the archive"), Label.HAM)
    async with opened(cabinet.settings) as pilot:
        await press(pilot, "slash", *"archi", "enter")
        await see(pilot, "Learned as good: you gave it to `train`.")
        await go(pilot, "Report")
        await see(pilot, "Last 7 days: 1 new message, 1 moved to Spam")
        await press(pilot, "v")
        await see(pilot, "Last 30 days")


async def test_the_theme_is_remembered_outside_the_config(cabinet):
    before = cabinet.config.read_text()
    async with opened(cabinet.settings) as pilot:
        await press(pilot, "t")
    assert MailsortApp(cabinet.settings).theme == "mailsort-light"
    assert cabinet.config.read_text() == before


async def test_enter_in_the_digest_box_does_not_turn_the_digest_off(memory_world):
    memory_world.configure("accounts.home", digest="daily")
    async with opened(memory_world.settings) as pilot:
        await go(pilot, "Accounts")
        await see(pilot, "b shows what it would")
        await press(pilot, "m")
        await see(pilot, "It is daily now")
        await press(pilot, "enter")
        await see(pilot, "The digest is daily.")
