"""The labelled mail that the lab works on."""

import random
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mailsort.errors import UsageError
from mailsort.mail.files import read_index, read_mail
from mailsort.store.store import Store
from mailsort.terms import Label


class Example(NamedTuple):
    label: Label
    raw: bytes


def from_index(index: Path) -> list[Example]:
    return [Example(label, mail.raw) for label, path in read_index(index) for mail in read_mail(path)]


def from_ledger(database: Path) -> list[Example]:
    """The person's labelled mail in the order of learning. A missing database is not created."""
    if not database.exists():
        return []
    with Store.open(database) as store:
        return [Example(entry.label, entry.raw) for entry in store.ledger.labelled()]


def shuffled(mail: Sequence[Example], seed: int) -> list[Example]:
    return random.Random(seed).sample(mail, len(mail))


def require_both_kinds(mail: Sequence[Example], least: int, where: str) -> None:
    found = Counter(example.label for example in mail)
    ham, spam = found[Label.HAM], found[Label.SPAM]
    if min(ham, spam) < least:
        raise UsageError(
            f"Too little labelled mail: {where} holds {ham:,} ham and {spam:,} spam,"
            f" and this needs at least {least} of each. Label more mail, or name a TREC index that has more."
        )
