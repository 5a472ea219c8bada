from tests.support import letters
from tests.support.memory_world import MemoryWorld
from tests.support.sign_ups import sign_up
from tests.support.terminal import opened, press, see


async def test_one_key_shows_what_a_flood_may_bury_and_junks_it(tmp_path):
    with MemoryWorld(tmp_path) as world:
        world.trained()
        flood = [world.person.put(sign_up()) for _ in range(12)]
        alert = world.sorted(letters.ham(sender="alerts@bank.example", subject="A new payee was added"))
        async with opened(world.settings) as pilot:
            await see(pilot, "A flood of sign-up mail is under way")
            await press(pilot, "F")
            await see(pilot, "alerts@bank.example: A new payee was added", "Move 12 sign-ups to Spam?")
            await press(pilot, "enter")
            await see(pilot, "Moving 12 messages to Spam")
        world.cycle()
        assert [world.person.where(raw) for raw in (*flood, alert)] == [["Junk"]] * 12 + [["INBOX"]]
