"""The labelled mail that the lab works on."""

import random
from collections.abc import Sequence
from pathlib import Path

from mailsort.mail.files import read_index, read_mail
from mailsort.routing.replay import Example


def from_index(index: Path) -> list[Example]:
    return [Example(label, mail.raw) for label, path in read_index(index) for mail in read_mail(path)]


def shuffled(mail: Sequence[Example], seed: int) -> list[Example]:
    return random.Random(seed).sample(mail, len(mail))
