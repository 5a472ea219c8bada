"""Making rules from messages, the page Rules, and the screener's keys."""

from mailsort.services.rules import put_rules
from mailsort.settings.rules import Rule
from mailsort.terms import Kind
from tests.support import letters
from tests.support.filing_scenarios import offer, receipt
from tests.support.terminal import go, opened, press, see, until


async def test_one_key_makes_a_rule_from_a_message(world):
    world.sorted(offer())
    async with opened(world.settings) as pilot:
        await press(pilot, "R")
        await see(pilot, "news@shop.example", "no folder Newsletters", "would have matched 1 of")
        await press(pilot, "enter")
        await see(pilot, "Rule 1: newsletters from news@shop.example")
    made = Rule(sender="news@shop.example", kind=Kind.NEWSLETTER, to="Newsletters", account="home")
    assert world.settings.rules == (made,)
    assert world.person.where(world.sorted(offer())) == ["Newsletters"]


async def test_the_page_offers_categories_and_reorders_and_removes(world):
    put_rules(world.config, [Rule(subject="[b]sale", to="Spam")])
    async with opened(world.settings) as pilot:
        await go(pilot, "Rules")
        await see(pilot, "[b]sale")
        await press(pilot, "c")
        await see(pilot, "and create Newsletters, Receipts")
        await press(pilot, "enter")
        await see(pilot, "4 rules")
        await press(pilot, "J")
        await until(pilot, lambda: world.settings.rules[1].subject)
        await press(pilot, "x", "enter")
        await see(pilot, "3 rules")
    assert [rule.to for rule in world.settings.rules] == ["Newsletters", "Receipts", "Notifications"]
    assert world.person.where(world.sorted(receipt())) == ["Receipts"]


async def test_the_screener_is_turned_on_and_answered_with_one_key(world):
    async with opened(world.settings) as pilot:
        await go(pilot, "Accounts")
        await see(pilot, "w makes new senders wait")
        await press(pilot, "w", "enter")
        await see(pilot, "The screener is on.")
        mail = [world.sorted(letters.ham(sender="ann@client.example")) for _ in range(2)]
        await go(pilot, "Review")
        await see(pilot, "Let them in (n)", "2 in Unsure")
        await press(pilot, "n")
        await see(pilot, "Let in 1 sender, with 2 messages", "Nothing to review")
    world.cycle()
    assert [(world.person.where(raw), world.label(raw)) for raw in mail] == [(["INBOX"], None)] * 2
