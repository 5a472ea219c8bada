"""Scenarios of the person's rules and the screener. At every `yield` the agent does a cycle."""

from mailsort.services.rules import put_rules
from mailsort.settings.rules import Rule
from mailsort.terms import DAY, Kind
from tests.support import letters
from tests.support.filing_scenarios import offer, receipt, undo


def checked(raw, result="pass"):
    """With the server's word on its sender."""
    domain = raw.partition(b"From: ")[2].partition(b"\r\n")[0].rpartition(b"@")[2].decode().strip(">")
    return f"Authentication-Results: mx.example.org; dmarc={result} header.from={domain}\r\n".encode() + raw


def add_rules(world, *rules):
    """`World.configure` would drop them."""
    for rule in rules:
        if rule.place.folder and rule.to not in world.person.folders():
            world.person.create(rule.to)
    put_rules(world.config, rules)


def rules_file_and_junk_and_teach_nothing(world):
    person, before = world.person, world.model()
    add_rules(
        world,
        Rule(sender="shop.example", kind=Kind.NEWSLETTER, to="Spam"),
        Rule(kind=Kind.RECEIPT, to="Receipts"),
    )
    mail = [person.put(raw) for raw in (offer(), receipt(), offer(), receipt())]
    yield
    assert [person.where(raw) for raw in mail] == [["Junk"], ["Receipts"]] * 2
    undo(world, mail[2])
    undo(world, mail[3])
    world.wait(4 * DAY)
    yield
    assert [person.where(raw) for raw in mail] == [["Junk"], ["Receipts"], ["INBOX"], ["INBOX"]]
    assert world.model() == before
    assert [world.question(raw) for raw in mail] == [None] * 4


def the_screener_holds_new_senders_until_a_drag_answers(world):
    person, before = world.person, world.model()
    world.configure("accounts.home", screen=True)
    client, seller = (
        [person.put(letters.ham(sender=sender)) for _ in range(2)]
        for sender in ("ann@client.example", "bob@leads.example")
    )
    yield
    assert [person.where(raw) for raw in client + seller] == [["Unsure"]] * 4
    person.drag(client[0], "Unsure", "INBOX")
    person.drag(seller[0], "Unsure", "Junk")
    client.append(person.put(letters.ham(sender="ann@client.example")))
    seller.append(person.put(letters.ham(sender="bob@leads.example")))
    yield
    assert [person.where(raw) for raw in client + seller] == [["INBOX"]] * 3 + [["Junk"]] * 3
    assert world.model() == before


SCENARIOS = [rules_file_and_junk_and_teach_nothing, the_screener_holds_new_senders_until_a_drag_answers]
