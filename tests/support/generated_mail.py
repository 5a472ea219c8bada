"""Seeded mail of two kinds that share some of their words, for the methods and the lab."""

import random

from mailsort.terms import Label


def generate(count, *, overlap=0.0):
    """Labels and raw messages. `overlap` is the share of each message's words taken from the other kind."""
    chance = random.Random(1)
    vocabulary = {label: [f"{label}{n}" for n in range(30)] for label in Label}
    mail = []
    for number in range(count):
        label, other = chance.sample(list(Label), 2)
        words = [chance.choice(vocabulary[other if chance.random() < overlap else label]) for _ in range(40)]
        header = f"From: someone@example.org\nMessage-ID: <{number}@example.org>\nSubject: {words[0]}\n"
        mail.append((label, f"{header}\n{' '.join(words)}\n".encode()))
    return mail


def write_index(folder, mail):
    folder.mkdir(exist_ok=True)
    for number, (_, raw) in enumerate(mail):
        (folder / f"{number}.eml").write_bytes(raw)
    index = folder / "index"
    index.write_text("".join(f"{label} {number}.eml\n" for number, (label, _) in enumerate(mail)))
    return index
