"""One thread's connection to the database, with what it remembers between requests."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from mailsort.learning.alarm import Alarm, Cause
from mailsort.learning.filter import Filter
from mailsort.services.corrections import Correction, mark, take_back, take_back_lessons
from mailsort.services.cutoffs import ADJUSTABLE, Past, read_past
from mailsort.services.filing import accept, suggestions, take_back_acceptance
from mailsort.services.floods import bring_back, current_flood, junk_flood
from mailsort.services.health import Health, health
from mailsort.services.rescue import GoodInSpam, likely_good
from mailsort.services.review import Queue, review_queue
from mailsort.settings.live import LiveSettings
from mailsort.settings.schema import Settings
from mailsort.settings.scoring import Scoring
from mailsort.store.messages import KnownMessage
from mailsort.store.store import Store
from mailsort.terms import Label, Role, Source

_FRESH_SECONDS = 3


@dataclass(frozen=True, slots=True)
class WorkspaceStatus:
    version: int
    """Differs once the database has been written to."""
    settings: Settings
    config_problem: str | None
    health: Health


@dataclass(frozen=True, slots=True)
class ToReview:
    """All that is worth the person's glance, most useful first."""

    messages: list[KnownMessage]
    queue: Queue
    good_in_spam: dict[int, GoodInSpam]
    suggestions: dict[int, str]
    """The folder that filing suggests for each."""


@dataclass(frozen=True, slots=True)
class Marked:
    messages: int
    label: Label
    moving_to: Role | None
    screened_senders: int = 0
    """How many were let in or kept out, if every message was from a new sender."""


@dataclass(frozen=True, slots=True)
class Unmarked:
    taken_back: int
    labelled_since: int
    """Those that were left as they are, since the person has labelled them again."""


class Workspace:
    def __init__(self, live: LiveSettings) -> None:
        self._live = live
        self.store = Store.open(live.current().database)
        self.browse = self.store.browse
        self._filter: Filter | None = None
        self._past: tuple[int, Past] | None = None
        self._status: tuple[float, WorkspaceStatus] | None = None
        self._undoable: list[list[Callable[[], bool]]] = []
        """For each answer, a way to take back each of its messages, which says whether it could."""

    @property
    def settings(self) -> Settings:
        return self._live.current()

    @property
    def filter(self) -> Filter:
        """Made again whenever the config has changed."""
        settings = self._live.current()
        if self._filter is None or self._filter.settings is not settings:
            self._filter = Filter(self.store, settings)
        return self._filter

    def status(self) -> WorkspaceStatus:
        """Cheap enough to ask for twice a second, since it is worked out only after a change or a while."""
        version, settings, now = self.browse.version(), self._live.current(), time.monotonic()
        if self._status:
            at, last = self._status
            same = (last.version, last.settings, last.config_problem) == (
                version,
                settings,
                self._live.problem,
            )
            if same and now - at < _FRESH_SECONDS:
                return last
        self._status = (
            now,
            WorkspaceStatus(version, settings, self._live.problem, health(self.store, settings)),
        )
        return self._status[1]

    def review(self) -> ToReview:
        queue = review_queue(self.store)
        good, to_file = likely_good(self.store, self.settings), suggestions(self.store)
        # What the provider may purge comes before all else, and tidying up comes last.
        messages = [*(each.message for each in good), *queue.messages, *(each.message for each in to_file)]
        return ToReview(
            list({known.id: known for known in messages}.values()),
            queue,
            {each.message.id: each for each in good},
            {each.message.id: each.folder for each in to_file},
        )

    def past(self) -> Past:
        version = self.browse.version()
        if self._past is None or self._past[0] != version:
            self._past = version, read_past(self.store, self.settings)
        return self._past[1]

    def mark(self, messages: Sequence[int], label: Label) -> Marked:
        """Mark all of them or none."""
        filter = self.filter
        with self.store.transaction():
            corrections = [mark(filter, message, label) for message in messages]
        if news := [made for made in corrections if made.label_before != (label, Source.MARKED)]:
            self._undoable.append([partial(self._take_back, made) for made in news])
        moving_to = next((made.moving_to for made in corrections if made.moving_to), None)
        answers = [made.screened for made in corrections if made.screened]
        if len(answers) < len(corrections):
            return Marked(len(messages), label, moving_to)
        moved = {*messages, *(id for answer in answers for id in answer.followers)}
        return Marked(len(moved), label, moving_to, len({answer.held.source for answer in answers}))

    def undo(self) -> Unmarked:
        """Take back the last answer, if there is one."""
        if not self._undoable:
            return Unmarked(0, 0)
        with self.store.transaction():
            undone = sum(take_one_back() for take_one_back in self._undoable[-1])
        return Unmarked(undone, len(self._undoable.pop()) - undone)

    def _take_back(self, correction: Correction) -> bool:
        return take_back(self.filter, correction)

    def take_back_lessons(self, alarm: Alarm) -> int:
        return len(take_back_lessons(self.filter, alarm.since, stated=alarm.cause is Cause.CORRECTIONS))

    def accept_suggestions(self, messages: Sequence[int]) -> list[str]:
        """All of them or none. Returns their folders."""
        with self.store.transaction():
            folders = [accept(self.store, message) for message in messages]
        self._undoable.append([partial(take_back_acceptance, self.store, message) for message in messages])
        return folders

    def junk_flood(self) -> int:
        """Returns how many messages are to be moved."""
        with self.store.transaction():
            if not ((flood := current_flood(self.store)) and flood.uncleared):
                return 0
            junk_flood(self.store, flood)
        self._undoable.append([partial(bring_back, self.store, flood, each) for each in flood.uncleared])
        return len(flood.uncleared)

    def toggle_pause(self) -> bool:
        """Returns whether sorting is paused now."""
        with self.store.transaction():
            self.store.state.paused = not self.store.state.paused
            return self.store.state.paused

    def configure(self, table: tuple[str, ...], values: Mapping[str, object]) -> None:
        from mailsort.settings.editing import update_config  # tomlkit is slow to import

        update_config(self.settings.path, table, values)

    def save_cutoffs(self, scoring: Scoring) -> None:
        """Write those of q and the cutoffs that differ, so that the others go on following the defaults."""
        values, saved = {key: getattr(scoring, key) for key in ADJUSTABLE}, self.settings.scoring
        self.configure(
            ("scoring",), {key: value for key, value in values.items() if value != getattr(saved, key)}
        )
