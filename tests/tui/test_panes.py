"""Review, Tokens and Overview."""

from mailsort.settings.editing import update_config
from mailsort.terms import Label, Role
from tests.support import letters
from tests.support.cabinet import HAMMY, SPAMMY, WEAK
from tests.support.terminal import WIDE, go, opened, press, see, text, until


async def test_review_takes_one_key_a_message_however_slow_the_database(cabinet):
    cabinet.trained()
    unsure, misfiled = cabinet.decided(WEAK), cabinet.decided(HAMMY, place=Role.SPAM)
    asked = [cabinet.asked(sender="shop@example.com") for _ in range(3)]
    async with opened(cabinet.settings) as pilot:
        await press(pilot, "2")
        await see(pilot, "in Unsure", "good in Spam", "question", "1 of 3")
        with cabinet.store.transaction():
            await press(pilot, "n", "s", "s")
        await see(pilot, "Nothing to review", "Marked 3 messages as spam.")
        assert list(map(cabinet.label, (misfiled, unsure, *asked))) == ["ham marked", *["spam marked"] * 4]
        assert list(map(cabinet.heading_to, (unsure, misfiled))) == [Role.SPAM, Role.INBOX]
        await press(pilot, "u")
        await see(pilot, "All 3 from this", "1 of 1")


async def test_review_can_be_worked_through_from_the_evidence(cabinet):
    older, newer = cabinet.decided(WEAK, subject="older"), cabinet.decided(WEAK, subject="newer")
    async with opened(cabinet.settings) as pilot:
        await press(pilot, "2")
        await see(pilot, "Spam (s) or not (n)?")
        await press(pilot, "enter")
        await see(pilot, "newer", "Back")
        await press(pilot, "s")
        await see(pilot, "older", "Back")
        await press(pilot, "n")
        await see(pilot, "Nothing to review", "Marked as not spam")
    assert (cabinet.label(newer), cabinet.label(older)) == ("spam marked", "ham marked")


async def test_tokens_are_listed_looked_up_and_traced(cabinet):
    cabinet.trained().taught(letters.letter(["zebra"], subject="At the zoo"), Label.HAM)
    async with opened(cabinet.settings, WIDE) as pilot:
        await go(pilot, "Clues")
        await see(pilot, "strongest signs of spam", "jackpot")
        await press(pilot, "v")
        await see(pilot, "strongest signs of good mail", "garden")
        await press(pilot, "slash", *"zebra", "enter")
        await see(pilot, "Messages with the clue: “zebra”", "At the zoo")
        await press(pilot, "x")
        await see(pilot, "f(w)")
        await press(pilot, "enter", "x")
        await see(pilot, "no decision kept, so scored now", "ham_esf")


async def test_a_cutoff_is_tried_before_it_is_saved(cabinet):
    for tokens in (WEAK, WEAK, SPAMMY):
        cabinet.decided(tokens)
    before = cabinet.config.read_text()
    async with opened(cabinet.settings) as pilot:
        await go(pilot, "Charts")
        await see(pilot, "Of 3 messages judged")
        assert "1e-" not in text(pilot)
        await press(pilot, "x")
        await see(pilot, "Press e", "1e-100")
        await press(pilot, "e", "tab", "tab", "7", "ctrl+s")
        await see(pilot, "Nothing was saved: spam_cutoff must be")
        await press(pilot, "e", "tab", "tab", ".", "7")
        await see(pilot, "2 of 3 would change", "unsure → spam", "not saved")
        assert cabinet.config.read_text() == before
        await press(pilot, "ctrl+s")
        await see(pilot, "Saved.")  # it fades, on a busy machine before the form has caught up
        await until(pilot, lambda: "not saved" not in text(pilot))
        assert cabinet.config.read_text() == before.replace("spam_cutoff = 0.9", "spam_cutoff = 0.7")
        update_config(cabinet.config, ("scoring",), {"method": "graham"})
        await see(pilot, "graham")


async def test_a_key_press_moves_a_message_on_the_server(world):
    raw = world.sorted(letters.ham(subject="Not so innocent"))
    untaught = world.model()
    async with opened(world.settings) as pilot:
        await press(pilot, "s")
        await see(pilot, "the agent is not running")
        assert world.person.where(raw) == ["INBOX"]
        taught = world.model()
        with world.agent():
            await until(pilot, lambda: world.person.where(raw) == ["Junk"])
            await press(pilot, "enter")
            await see(pilot, "in Junk (home)")
            assert world.model() == taught != untaught
            await press(pilot, "u")
            await see(pilot, "in the Inbox (home)")
            await until(pilot, lambda: world.person.where(raw) == ["INBOX"])
    assert world.model() == untaught
    world.assert_sound()


async def test_a_palette_closed_twice_in_haste_leaves_the_list(cabinet):
    cabinet.decided(WEAK, subject="still here")
    async with opened(cabinet.settings) as pilot:
        await press(pilot, "ctrl+p")
        palette = pilot.app.screen
        for _ in range(2):
            palette.dismiss()
        await see(pilot, "still here")
        assert len(pilot.app.screen_stack) == 1
