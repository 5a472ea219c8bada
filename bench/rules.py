"""What 1,000 rules add to the cost of a message: python -m bench.rules INDEX"""

import random
import time
from dataclasses import replace
from itertools import islice
from pathlib import Path

from bench.measuring import endless, run_on_index, scaled
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.routing.router import Router
from mailsort.settings.editing import write_rules
from mailsort.settings.reading import load_settings
from mailsort.settings.rules import Rule
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Kind, Source

RULES, LEARNED, JUDGED, ROUNDS = 1000, scaled(300, 20), scaled(400, 20), 5


def mixed_rules(mail: list[bytes]) -> list[Rule]:
    """A quarter each by sender, recipient, list and subject. Those by sender name the corpus's own."""
    senders = sorted({parse(raw).sender_address.rpartition("@")[2] for raw in mail})
    domains = [each for each in senders if each.replace(".", "").isalnum()]
    chance = random.Random(1)
    return [
        rule
        for n in range(RULES // 4)
        for rule in (
            Rule(sender=chance.choice(domains), kind=chance.choice(list(Kind)), to=f"Folder {n}"),
            Rule(sent_to=f"alias{n}@example.org", to="Aliases"),
            Rule(list_id=f"list{n}.example.org", to="Lists"),
            Rule(subject=f"ticket {n} closed", to="Tickets"),
        )
    ]


def cpu_to_decide(store: Store, settings: Settings, mail: list[bytes]) -> float:
    """From each message's bytes to its route, with the building of the rules' index."""
    router, began = Router(Filter(store, settings)), time.process_time()
    for raw in mail:
        router.decide(parse(raw))
    return (time.process_time() - began) / len(mail)


def main(index: Path, scratch: Path) -> None:
    source, config = endless(index), scratch / "config.toml"
    config.write_text('database = "mailsort.db"\n')
    plain = load_settings(config)
    with Store.open(plain.database) as store:
        teacher = Filter(store, plain).teacher
        for label, raw in islice(source, LEARNED):
            teacher.learn(parse(raw), label, Source.TRAINED)
        mail = [raw for _, raw in islice(source, JUDGED)]
        by_subject = tuple(Rule(subject=f"ticket {n} closed", to="Tickets") for n in range(RULES))
        write_rules(config, mixed_rules(mail))
        began = time.process_time()
        ways = {"no rules": plain, "mixed": load_settings(config)}
        print(f"reading a config with {RULES:,} rules: {time.process_time() - began:.2f} s CPU")
        ways["all by subject"] = replace(plain, rules=by_subject)
        rounds = [[cpu_to_decide(store, settings, mail) for settings in ways.values()] for _ in range(ROUNDS)]
    best = [min(times) for times in zip(*rounds, strict=True)]
    for name, seconds in zip(ways, best, strict=True):
        print(f"{name:15} {seconds * 1000:.2f} ms CPU a message, {seconds / best[0] - 1:+.1%}")


if __name__ == "__main__":
    run_on_index(main)
