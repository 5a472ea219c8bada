"""The sample mail: which letters make the history, the story and the stream. The same on every run."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from importlib.resources import files
from itertools import islice
from random import Random
from typing import Any

from mailsort.demo.letters import Letter, compose
from mailsort.terms import Label

_HISTORY = {Label.HAM: 90, Label.SPAM: 60}
_CLUTTER = 60
_HISTORY_SPAN = timedelta(days=28)


class Samples:
    def __init__(self, seed: int = 0) -> None:
        self._random = Random(seed)
        senders = {label: list(map(_letters, _read(label)["sender"])) for label in Label}
        self._old = {label: [one for each in senders[label] for one in each[:-1]] for label in Label}
        self.new = {label: [each[-1] for each in senders[label]] for label in Label}
        """A letter from every sender that the history does not hold."""
        story = _read("story")
        self.strangers = [letter for sender in story["strangers"] for letter in _letters(sender)]
        self.pitch, self.second_pitch = _letters(story["pitches"])
        self.forward = _forward(*_letters(story["friend"]), *_letters(story["forwarded"]))
        (self.misfiled,) = _letters(story["misfiled"])
        (self.impostor,) = _letters(story["impostor"])
        (self.receipt,) = _letters(story["receipt"])
        self.first_day = [letter for sender in story["first_day"] for letter in _letters(sender)]
        self._clutter = [letter for sender in story["clutter"] for letter in _letters(sender)]

    def write(self, letter: Letter) -> bytes:
        """The letter as a message sent just now."""
        return compose(letter, datetime.now().astimezone(), self._random)

    def history(self, label: Label) -> Iterator[tuple[bytes, datetime]]:
        """Messages of the past weeks with their dates, oldest first."""
        return self._over_the_weeks(self._old[label], _HISTORY[label])

    def clutter(self) -> Iterator[tuple[bytes, datetime]]:
        return self._over_the_weeks(self._clutter, _CLUTTER)

    def _over_the_weeks(self, letters: Sequence[Letter], size: int) -> Iterator[tuple[bytes, datetime]]:
        now = datetime.now().astimezone()
        for number, letter in enumerate(islice(self._dealt(letters), size)):
            sent = now - timedelta(days=1) - _HISTORY_SPAN * (1 - number / size)
            yield compose(letter, sent, self._random), sent

    def todays(self) -> list[Letter]:
        letters = [*self.new[Label.HAM], *self.new[Label.SPAM], *self.strangers]
        return self._random.sample(letters, len(letters))

    def stream(self) -> Iterator[bytes]:
        """Without end."""
        return map(self.write, self._dealt([*self._old[Label.HAM], *self._old[Label.SPAM]]))

    def _dealt(self, letters: Sequence[Letter]) -> Iterator[Letter]:
        """No letter comes again before all have come."""
        while True:
            yield from self._random.sample(letters, len(letters))


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((files("mailsort.demo") / "mail" / f"{name}.toml").read_text(encoding="utf-8"))


def _letters(sender: dict[str, Any]) -> list[Letter]:
    return [
        Letter(
            sender["from"],
            sender["route"],
            subject,
            "\n\n".join(filter(None, (sender.get("opening"), text, sender["closing"]))),
            sender.get("html", False),
            sender.get("attachment"),
        )
        for subject, text in sender["letters"].items()
    ]


def _forward(note: Letter, spam: Letter) -> Letter:
    quoted = f"From: {spam.sender}\nSubject: {spam.subject}\n\n{spam.body}"
    return replace(note, body=f"{note.body}\n\n---------- Forwarded message ----------\n{quoted}")
