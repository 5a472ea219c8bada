import asyncio
import sqlite3
from contextlib import closing

from rich.cells import cell_len
from textual.events import Key

from mailsort.settings.editing import update_config
from mailsort.terms import Role
from mailsort_tui.app import MailsortApp
from mailsort_tui.widgets.message_list import MessageList
from tests.support.cabinet import HAMMY, SPAMMY, WEAK, Cabinet
from tests.support.terminal import WIDE, lines, opened, press, see, settle, text, until


async def lists(pilot, *subjects):
    listing = pilot.app.query_one(MessageList)
    await until(pilot, lambda: tuple(known.subject for known in listing.rows) == subjects)


async def test_it_opens_on_the_newest_and_enter_opens_the_evidence(cabinet):
    cabinet.decided(SPAMMY, subject="older")
    cabinet.decided(SPAMMY | HAMMY, subject="newer")
    async with opened(cabinet.settings) as pilot:
        await lists(pilot, "newer", "older")
        await press(pilot, "enter")
        await see(pilot, "Moved to Unsure: signs of both", "jackpot")
        await press(pilot, "x")
        await see(pilot, "both-below-q", "ham_esf=1")
        await press(pilot, "J")
        await see(pilot, "Moved to Spam: ")
        await press(pilot, "n")
        await see(pilot, "(stated: marked)", "to be moved to the Inbox")
        await press(pilot, "escape")
        await see(pilot, "2 of 2", "→ good")


async def test_new_mail_appears_and_the_cursor_stays_on_its_message(cabinet):
    first = cabinet.decided(WEAK, subject="first")
    async with opened(cabinet.settings) as pilot:
        second = cabinet.decided(WEAK, subject="second")
        await see(pilot, "second")
        await press(pilot, "s")
        await see(pilot, "the agent is not running", "→ spam")
    assert (cabinet.label(first), cabinet.heading_to(first)) == ("spam marked", Role.SPAM)
    assert cabinet.label(second) is None


async def test_filters_and_search(cabinet):
    cabinet.decided(SPAMMY, subject="one", account="work")
    cabinet.decided(HAMMY, subject="two", account="work")
    cabinet.decided(HAMMY, subject="three")
    async with opened(cabinet.settings) as pilot:
        await press(pilot, "v")
        await lists(pilot, "three", "two")
        await press(pilot, "c", "c")
        await lists(pilot, "two")
        await press(pilot, "slash", *"pills", "enter")
        await see(pilot, "Nothing matches")
        await press(pilot, "v", "v")
        await lists(pilot, "one")
        await press(pilot, "escape")
        await lists(pilot, "three", "two", "one")
    assert cabinet.store.ledger.sizes() == (0, 0), "the s of the search marked something"


async def test_text_typed_straight_after_a_slash_is_searched_for(cabinet):
    cabinet.decided(WEAK, subject="sun")
    cabinet.decided(WEAK, subject="moon")
    async with opened(cabinet.settings) as pilot:
        for key, character in [("slash", "/"), *zip("sun", "sun", strict=True)]:
            pilot.app.post_message(Key(key, character))
        await lists(pilot, "sun")
    assert cabinet.store.ledger.sizes() == (0, 0)


async def test_several_are_marked_and_undone_together(cabinet):
    ids = [cabinet.decided(WEAK) for _ in range(3)]
    async with opened(cabinet.settings) as pilot:
        await press(pilot, "space", "j", "space", "n")
        await see(pilot, "Marked 2 messages as not spam")
        assert list(map(cabinet.label, ids)) == ["ham marked", None, "ham marked"]
        await press(pilot, "u")
        await see(pilot, "Took back 2 answers")
    assert list(map(cabinet.label, ids)) == [None] * 3
    assert list(map(cabinet.heading_to, ids)) == [Role.UNSURE, None, Role.UNSURE]


async def test_the_mouse(cabinet):
    cabinet.decided(SPAMMY, subject="older")
    cabinet.decided(HAMMY, subject="newer")
    async with opened(cabinet.settings, WIDE) as pilot:
        await see(pilot, "Judged good: ")
        await pilot.click(MessageList, offset=(1, 3))
        await see(pilot, "Moved to Spam: ", "1 picked")
        await pilot.double_click(MessageList, offset=(20, 2))
        await see(pilot, "Judged good: ", "Back")
        await press(pilot, "q")
        for page in ("Accounts", "Charts"):
            await pilot.click(next(link for link in pilot.app.query("_Link") if link.name == page))
            await see(pilot, "Charts")
        await see(pilot, "Mail by day")


async def test_a_long_list_is_loaded_as_it_is_needed(cabinet, monkeypatch):
    monkeypatch.setattr("mailsort_tui.panes.decisions.PAGE", 40)
    with cabinet.store.transaction():
        for number in range(200):
            cabinet.decided(WEAK, subject=f"number {number}.")
    async with opened(cabinet.settings) as pilot:
        await see(pilot, "1 of 40+")
        await press(pilot, "pagedown", "pagedown", "pagedown")
        await see(pilot, "40 of 80+")
        await press(pilot, "G")
        await see(pilot, "200 of 200 ", "number 0.")


async def test_mail_stays_plain_text_and_the_columns_stay_straight(cabinet):
    subjects = [
        "[red]a[/] [@click=app.quit]",
        "\x1b[2J\x9b\u202eb",
        "漢字" * 30,
        "שלום עולם",
        "👨‍👩‍👧 ❤️ e\u0301",
    ]
    for subject in subjects:
        cabinet.decided(SPAMMY | {subject: 0.999}, subject=subject, sender=f"{subject} <a@example.org>")
    async with opened(cabinet.settings, WIDE) as pilot:
        await see(pilot, "[red]a[/] [@click=app.quit]")
        rows = [line for line in lines(pilot) if "Moved to Spam  " in line]
        assert len(rows) == len(subjects)
        assert len({cell_len(row[: row.index("Moved to Spam  ")]) for row in rows}) == 1
        assert sum(row.count("\u200e") for row in rows) == 2, "each right-to-left cell is closed"
        await press(pilot, "G", "k")
        await see(pilot, "Subject: \\x1b[2J\\x9b")
        assert not set(text(pilot)) & set("\x1b\x9b\u202e")


async def test_an_empty_database_says_what_to_do_and_no_key_fails(tmp_path):
    with Cabinet(tmp_path, accounts=()) as cabinet:
        async with opened(cabinet.settings) as pilot:
            await see(pilot, "No mail has been sorted yet", "mailsort setup")
            account = {"host": "127.0.0.1", "username": "me@example.org"}
            update_config(cabinet.config, ("accounts", "home"), account)
            await see(pilot, "mailsort run")
            await press(pilot, "enter", "s", "space", "G", "2")
            await see(pilot, "Nothing to review")
            await press(pilot, "n", "4", "4", "4")
            await see(pilot, "Nothing tells good mail from spam yet")
            await press(pilot, "enter", "1", "1", "v", "3", "x", "4", "4")
            await see(pilot, "No mail has been sorted yet.")
            await press(pilot, "1", "u")
            await see(pilot, "nothing to undo")


async def test_a_locked_database_gives_a_notice_and_the_keys_go_on_working(cabinet, monkeypatch):
    monkeypatch.setattr("mailsort_tui.session._PATIENCE_SECONDS", 0)
    id = [cabinet.decided(WEAK) for _ in range(2)][-1]
    async with opened(cabinet.settings) as pilot:
        with cabinet.store.transaction():
            await press(pilot, "s", "j")
            await see(pilot, "Waiting for the database", "2 of 2")
        await see(pilot, "Marked as spam")
    assert cabinet.label(id) == "spam marked"


async def test_a_lock_that_lasts_changes_nothing_and_says_so(cabinet, monkeypatch):
    monkeypatch.setattr("mailsort.store.sql.LOCK_WAIT_SECONDS", 0.05)
    id = cabinet.decided(WEAK, subject="doubtful")
    async with opened(cabinet.settings) as pilot:
        await press(pilot, "2")
        await see(pilot, "Spam (s) or not (n)?")
        with cabinet.store.transaction():
            await press(pilot, "s")
            await see(pilot, "Nothing was changed", "1 of 1")
    assert cabinet.label(id) is None


async def test_a_database_that_cannot_be_read_is_tried_again(cabinet, monkeypatch):
    monkeypatch.setattr("mailsort.store.sql.LOCK_WAIT_SECONDS", 0.05)
    cabinet.decided(WEAK, subject="at last")
    cabinet.store.close()
    with closing(sqlite3.connect(cabinet.settings.database)) as other:
        other.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")
        async with MailsortApp(cabinet.settings).run_test() as pilot:
            await see(pilot, "locked")
            other.close()
            await see(pilot, "at last")


async def test_help_and_the_palette_offer_the_keys(cabinet):
    id = cabinet.decided(WEAK)
    async with opened(cabinet.settings, WIDE) as pilot:
        assert not {"d", "a", "r"} & set(pilot.app.active_bindings)
        await press(pilot, "question_mark")
        await see(pilot, "Mark as spam")
        await press(pilot, "end")
        await see(pilot, "H / (H + S)")
        await press(pilot, "escape", "t")
        assert not pilot.app.current_theme.dark
        await press(pilot, "ctrl+p")
        await see(pilot, "Search for commands", "List one account")
        await press(pilot, *"not s")
        await until(
            pilot, lambda: "Mark as not spam" in text(pilot) and "List one account" not in text(pilot)
        )
        await settle(pilot)
        await press(pilot, "enter")
        await until(pilot, lambda: cabinet.label(id) == "ham marked")


async def test_no_color_means_no_colour(cabinet, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    cabinet.decided(SPAMMY | HAMMY)
    async with opened(cabinet.settings, WIDE) as pilot:
        await see(pilot, "Subject: ")
        segments = [s for strip in pilot.app.screen._compositor.render_strips() for s in strip if s.style]
    colours = {colour for s in segments for colour in (s.style.color, s.style.bgcolor) if colour}
    assert all(colour.is_default for colour in colours)
    assert any(s.text == "pills" and s.style.underline for s in segments)
    assert any(s.text == "garden" and s.style.italic for s in segments)


async def test_work_that_wakes_while_quitting_ends_quietly(cabinet):
    async with opened(cabinet.settings, WIDE) as pilot:
        session = pilot.app.session
    late = asyncio.ensure_future(session.take_status())
    await asyncio.wait([late])
    assert late.cancelled()
