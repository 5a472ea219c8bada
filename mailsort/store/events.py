"""What has happened to each message, as a kind and its data. views/events.py words it."""

import json
from enum import StrEnum
from typing import NamedTuple

from mailsort.store.moves import Purpose
from mailsort.store.sql import as_json
from mailsort.terms import Label, Leave, Source, Verdict


class EventKind(StrEnum):
    """The values are stored. Beside each are the fields of Event that it fills."""

    SCORED = "scored"  # verdict, leave
    MOVED = "moved"  # to, purpose
    MOVED_BY_ANOTHER = "moved-by-another"  # to
    DRAGGED = "dragged"  # origin, to
    ARCHIVED = "archived"  # origin
    FOUND_AGAIN = "found-again"  # to
    SENT_BACK = "sent-back"  # to
    LABELLED = "labelled"  # label, source, counted
    ASKED = "asked"  # label, source, reason
    UNLABELLED = "unlabelled"  # reason
    SUGGESTION_ACCEPTED = "suggestion-accepted"  # to
    SUGGESTION_TAKEN_BACK = "suggestion-taken-back"
    LET_IN = "let-in"
    KEPT_OUT = "kept-out"
    FAILED = "failed"  # text
    TEXT = "text"  # text: an earlier release's sentence that fits no other kind


class Event(NamedTuple):
    kind: EventKind
    rule: str | None = None
    """The planner's rule that led to it."""
    verdict: Verdict | None = None
    leave: Leave | None = None
    origin: str | None = None
    """A folder's name, as is `to`."""
    to: str | None = None
    purpose: Purpose | None = None
    label: Label | None = None
    source: Source | None = None
    counted: bool | None = None
    """Whether the label changed the model's counts. None if that was left to a rebuild."""
    reason: str | None = None
    """The name of what spoke against a label."""
    text: str | None = None

    def data(self) -> str:
        """As it is stored beside the kind."""
        return as_json(
            {key: value for key, value in self._asdict().items() if key != "kind" and value is not None}
        )

    @classmethod
    def from_row(cls, kind: str, data: str) -> "Event":
        fields = json.loads(data)
        fields |= {key: enum(fields[key]) for key, enum in _ENUMS.items() if key in fields}
        return cls(EventKind(kind), **fields)


_ENUMS = {"verdict": Verdict, "leave": Leave, "purpose": Purpose, "label": Label, "source": Source}
