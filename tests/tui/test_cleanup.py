"""The Clean-up page, against Dovecot."""

from tests.support import letters
from tests.support.cleanup_scenarios import fill
from tests.support.list_server import HOST, SENDER, backdate_leaving, list_server, offer
from tests.support.terminal import go, opened, press, see, settle


async def test_groups_are_chosen_reviewed_run_with_no_agent_and_taken_back(new_world):
    world = new_world
    offers, posts = fill(world, 9, "offers@shop.example"), fill(world, 8, "club@example.com")
    flagged = fill(world, 1, "offers@shop.example", ["\\Flagged"])
    world.trained()
    before = world.person.everything()
    async with opened(world.settings) as pilot:
        await go(pilot, "Clean-up")
        await see(pilot, "The Inbox holds 24 messages", "offers@shop.example")
        await press(pilot, "enter")
        await see(pilot, "agenda minutes", "stays")
        await press(pilot, "a", "f", *"Club", "enter", "n")
        await see(pilot, "Planned: 17 messages in 2 groups", "→ Club", "✓ keep")
        await press(pilot, "r")
        await see(pilot, "9 to Archive and 8 to Club", "1 flagged")
        assert world.person.everything() == before
        await press(pilot, "c")
        await see(pilot, "The Inbox holds 7 messages", "moved 17 messages")
        assert [world.person.where(mail[0]) for mail in (offers, posts, flagged)] == [
            ["Archive"],
            ["Club"],
            ["INBOX"],
        ]
        assert [rule.to for rule in world.settings.rules] == ["Archive", "Club"]
        await press(pilot, "u", "enter")
        await see(pilot, "The Inbox holds 24 messages", "Choose for each group")
    assert world.person.everything() == before


async def test_a_sender_is_left_and_junked_from_the_report_if_it_writes_on(new_world, monkeypatch, tmp_path):
    world = new_world
    world.configure("accounts.home", authserv_ids=["mx.example.org"])
    world.trained()
    with list_server(monkeypatch, tmp_path) as shop:
        for _ in range(7):
            world.person.put(offer(shop.link))
        async with opened(world.settings) as pilot:
            await go(pilot, "Clean-up")
            await see(pilot, "unsubscribe?")
            await press(pilot, "Y", "g", "x")
            await see(pilot, HOST)
            assert shop.requests == []
            await press(pilot, "enter")
            await see(pilot, "(left)", "→ Archive")
            assert len(shop.requests) == 1
            backdate_leaving(world, 3)
            world.sorted(offer(shop.link))
            await go(pilot, "Report")
            await settle(pilot)
            await see(pilot, "Junk them")
            await press(pilot, "s")
            await see(pilot, "now goes to Spam")
    mail = (
        world.sorted(offer(shop.link)),
        world.sorted(letters.ham(sender=SENDER, subject="Your receipt #12345")),
    )
    assert [world.person.where(raw) for raw in mail] == [["Junk"], ["INBOX"]]
