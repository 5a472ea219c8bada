"""One thread's connection to the database, with what it remembers between requests."""

from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.learning.filter import Filter
from mailsort.services.corrections import Correction, mark, take_back
from mailsort.services.cutoffs import ADJUSTABLE, Past, read_past
from mailsort.services.health import Health, health
from mailsort.services.review import Queue, Reviewer
from mailsort.settings.live import LiveSettings
from mailsort.settings.schema import Settings
from mailsort.settings.scoring import Scoring
from mailsort.store.browse import Browse
from mailsort.store.lock import agent_is_running
from mailsort.store.store import Store
from mailsort.terms import FOLDER_WORDS, Label, Source
from mailsort.text import counted


@dataclass(frozen=True, slots=True)
class WorkspaceStatus:
    """How things stand, cheap enough to ask for twice a second."""

    version: int
    settings: Settings
    config_problem: str | None
    health: Health
    in_unsure: int


class Workspace:
    def __init__(self, live: LiveSettings) -> None:
        self._live = live
        self.store = Store.open(live.current().database)
        self.browse = Browse(self.store.sql)
        self._filter: Filter | None = None
        self._reviewer: tuple[Filter, Reviewer] | None = None
        self._past: tuple[int, Past] | None = None
        self._undoable: list[list[Correction]] = []

    @property
    def filter(self) -> Filter:
        """Made on first use, since its method imports scipy."""
        settings = self._live.current()
        if self._filter is None or self._filter.settings is not settings:
            self._filter = Filter(self.store, settings)
        return self._filter

    def status(self) -> WorkspaceStatus:
        version, settings = self.browse.version(), self._live.current()
        waiting = len(self.browse.waiting_in_unsure())
        return WorkspaceStatus(version, settings, self._live.problem, health(self.store, settings), waiting)

    def review(self) -> Queue:
        filter = self.filter
        if self._reviewer is None or self._reviewer[0] is not filter:
            self._reviewer = filter, Reviewer(filter)
        return self._reviewer[1].look()

    def past(self) -> Past:
        version = self.browse.version()
        if self._past is None or self._past[0] != version:
            self._past = version, read_past(self.store)
        return self._past[1]

    def mark(self, messages: Sequence[int], label: Label) -> str:
        """Mark all of them or none. Returns what happened, in words."""
        filter = self.filter
        with self.store.transaction():
            corrections = [mark(filter, message, label) for message in messages]
        if news := [made for made in corrections if made.label_before != (label, Source.MARKED)]:
            self._undoable.append(news)
        what = f"{counted(len(messages), 'message')} " if len(messages) > 1 else ""
        done = f"Marked {what}as {'spam' if label is Label.SPAM else 'not spam'}"
        target = next((made.moving_to for made in corrections if made.moving_to), None)
        return f"{done}; {self._moving(f'to {FOLDER_WORDS[target]}')}." if target else f"{done}."

    def undo(self) -> str:
        """Take back the last marking. Returns what happened, in words."""
        if not self._undoable:
            return "There is nothing to undo."
        filter = self.filter
        with self.store.transaction():
            undone = [made for made in self._undoable[-1] if take_back(filter, made)]
        if kept := len(self._undoable.pop()) - len(undone):
            return f"Took back {counted(len(undone), 'mark')}; {kept:,} had been labelled again since."
        return f"Took back {counted(len(undone), 'mark')}."

    def _moving(self, where: str) -> str:
        if agent_is_running(self._live.current().database):
            return f"moving {where}"
        return f"the agent is not running, so the move {where} waits"

    def save(self, scoring: Scoring) -> str:
        """Write those of q and the cutoffs that differ, so that the others go on following the defaults."""
        from mailsort.settings.editing import update_config  # tomlkit is slow to import

        settings = self._live.current()
        values = {key: getattr(scoring, key) for key in ADJUSTABLE}
        changed = {key: value for key, value in values.items() if value != getattr(settings.scoring, key)}
        update_config(settings.path, ("scoring",), changed)
        return "Saved. It applies to new mail; nothing already sorted is moved."
