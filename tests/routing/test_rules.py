"""What a rule in the config means, and which one a message meets first."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

from mailsort.errors import ConfigError
from mailsort.routing.rules import MailFacts, RuleIndex, matches
from mailsort.settings.editing import write_rules
from mailsort.settings.reading import load_settings, settings_from_text
from mailsort.settings.rules import Match, Rule
from mailsort.terms import Kind

MAIL = MailFacts(
    "news@mail.shop.example",
    ("me@example.org", "ann@example.net"),
    "news.shop.example",
    "Große  Woche: 50% off (today)",
    Kind.NEWSLETTER,
)
CONFIG = """[accounts.home]
host = "imap.example.org"
username = "me"
ignored_folders = ["Notes"]

[[rules]]
from = "@Shop.Example"
to = "Offers"

[[rules]]
"""


@pytest.mark.parametrize(
    ("conditions", "holds"),
    [
        ({"sender": "News@mail.shop.example"}, True),
        ({"sender": "shop.example"}, True),
        ({"sender": "hop.example"}, False),
        ({"sender": "orders@mail.shop.example"}, False),
        ({"sent_to": "ann@example.net"}, True),
        ({"sent_to": "shop.example"}, False),
        ({"list_id": "Shop <News.shop.example>"}, True),
        ({"list_id": "shop.example"}, False),
        ({"subject": "GROSSE woche"}, True),
        ({"subject": "% off (to"}, True),
        ({"subject": "50.*off"}, False),
        ({"sender": "shop.example", "kind": Kind.NEWSLETTER}, True),
        ({"sender": "shop.example", "kind": Kind.RECEIPT}, False),
    ],
)
def test_a_match(conditions, holds):
    assert matches(Match(**conditions), MAIL) is holds


def test_the_index_finds_what_trying_each_rule_in_turn_would():
    chance = random.Random(1)
    choices = {
        "sender": ["shop.example", "news@mail.shop.example", "other.example"],
        "sent_to": ["example.net", "bob@example.org"],
        "list_id": ["news.shop.example", "other.example"],
        "subject": ["WOCHE", "invoice"],
        "kind": [Kind.NEWSLETTER, Kind.RECEIPT],
    }
    for _ in range(300):
        rules = [
            Rule(
                **{
                    key: chance.choice(choices[key])
                    for key in chance.sample([*choices], chance.randint(1, 3))
                },
                to="Offers",
                account=chance.choice([None, "home", "work"]),
            )
            for _ in range(6)
        ]
        mail = replace(MAIL, sender=chance.choice([MAIL.sender, ""]))
        in_turn = [(n, r) for n, r in enumerate(rules, 1) if r.account != "work" and matches(r, mail)]
        assert RuleIndex(rules, "home").first(mail) == next(iter(in_turn), None)


def test_rules_are_read_in_order():
    settings = settings_from_text(CONFIG + 'kind = "Receipt"\nto = "Spam"', Path("config.toml"))
    assert settings.rules == (Rule(sender="shop.example", to="Offers"), Rule(kind=Kind.RECEIPT, to="Spam"))


@pytest.mark.parametrize(
    ("rule", "line", "problem"),
    [
        ('to = "A"\nkind = "newsleter"', 12, 'did you mean "newsletter"'),
        ('to = "A"\nfrom = "not an address"', 12, "write an address or a domain"),
        ('to = "A"\nform = "a.example"', 12, 'did you mean "from"'),
        ('to = "A"\nsubject = " "', 12, "must be one line"),
        ('to = "A"', 10, "would match all mail"),
        ('kind = "list"', 10, "has no to"),
        ('kind = "list"\nto = "Trash"', 12, "the Trash folder"),
        ('kind = "list"\nto = "Notes"', 12, "in ignored_folders"),
        ('kind = "list"\nto = "A"\naccount = "work"', 13, "no account has that name"),
    ],
)
def test_a_bad_rule_is_refused_with_its_line(rule, line, problem):
    with pytest.raises(ConfigError, match=f"line {line}: .*{problem}"):
        settings_from_text(CONFIG + rule, Path("config.toml"))


BY_HAND = """# mine
[[rules]]
kind = 'Receipt'  # for the tax
to = "Bills"

[senders]
block = ["junk.example"]

# too many
[[rules]]
from = "@Shop.Example"
to = "Offers"
"""


def test_editing_rules_keeps_each_with_its_comments(tmp_path):
    config = tmp_path / "config.toml"
    config.write_text(BY_HAND)
    bills, offers = load_settings(config).rules
    odd = Rule(subject='"50%" \\ [[rules]] # é', to="Spam")
    write_rules(config, [offers, odd, bills])
    assert load_settings(config).rules == (offers, odd, bills)
    assert config.read_text().startswith('# too many\n[[rules]]\nfrom = "@Shop.Example"\n')
    write_rules(config, [bills, offers])
    assert config.read_text() == BY_HAND
    write_rules(config, [])
    assert config.read_text().strip() == '[senders]\nblock = ["junk.example"]'


@pytest.mark.parametrize("text", ["", "rules = []\n", 'rules = [{ kind = "list", to = "A" }]\n[learning]\n'])
def test_a_rule_can_be_added_however_the_others_are_written(tmp_path, text):
    config, new = tmp_path / "config.toml", Rule(subject="sale", to="B")
    config.write_text(text)
    rules = (*load_settings(config).rules, new)
    write_rules(config, rules)
    assert load_settings(config).rules == rules
