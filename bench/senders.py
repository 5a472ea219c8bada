"""What a sender's profile and warnings cost, as more senders are known: python -m bench.senders"""

import random
import string
import time
from pathlib import Path

from bench.measuring import scaled
from mailsort.learning.filter import Filter
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Kind, Label, Source

SIZES, JUDGED = (scaled(100, 10), scaled(10_000, 100)), scaled(1000, 20)


def from_someone_new(chance: random.Random) -> Message:
    first, last, firm = ("".join(chance.choices(string.ascii_lowercase, k=n)) for n in (5, 7, 9))
    return parse(f"From: {first} {last} <{first}@{firm}.com>\nMessage-ID: <{last}@{firm}>\n\nHello".encode())


def cpu_to_profile(known: int) -> float:
    """Of a stranger, who has to be compared with everyone."""
    chance = random.Random(1)
    with Store.scratch() as store:
        filter = Filter(store, Settings(Path("unused"), Path("unused")))
        for _ in range(known):
            filter.teacher.learn(from_someone_new(chance), Label.HAM, Source.TRAINED)
        first, *mail = (from_someone_new(chance) for _ in range(JUDGED + 1))
        filter.senders.profile(first, Kind.PERSONAL)
        began = time.process_time()
        for message in mail:
            filter.senders.profile(message, Kind.PERSONAL)
        return (time.process_time() - began) / JUDGED


if __name__ == "__main__":
    for size in SIZES:
        print(f"{size:6,} known senders: {cpu_to_profile(size) * 1000:.2f} ms CPU a message")
