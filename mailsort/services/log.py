"""What has just happened to the mail, and where a message went."""

from dataclasses import dataclass
from itertools import islice

from mailsort.filing.filer import FilingDecision
from mailsort.routing.decision import Decision, recall
from mailsort.services.filing import filing_decision
from mailsort.services.grounds import ClueSummary, is_new_sender, summarise_clues
from mailsort.store.events import Event
from mailsort.store.messages import KnownMessage
from mailsort.store.placements import Whereabouts
from mailsort.store.store import Store
from mailsort.text import folded


@dataclass(frozen=True, slots=True)
class LogEntry:
    message: KnownMessage
    at: float
    """When it was last decided, moved, dragged or marked; or else when it was first read."""
    where: Whereabouts | None
    decision: Decision | None
    grounds: ClueSummary | None
    filing: FilingDecision | None
    events: list[tuple[float, Event]]


def latest(store: Store, limit: int) -> list[LogEntry]:
    """Decisions, moves and corrections, newest first. Mail only learned from fills any room left."""
    with store.snapshot():
        times = dict(store.activity.latest(limit))
        messages = store.browse.known(list(times))
        lessons = (known for known in store.messages.newest(2 * limit) if known.id not in times)
        messages += list(lessons)[: limit - len(messages)]
        return [entry(store, known, times.get(known.id)) for known in messages]


def search(store: Store, text: str, limit: int | None) -> list[KnownMessage]:
    """The messages whose sender or subject holds the text, in any case. No character is a wildcard."""
    wanted = folded(text)
    with store.snapshot():
        found = (
            id for id, *fields in store.activity.headers() if any(wanted in folded(field) for field in fields)
        )
        return store.browse.known(list(islice(found, limit)))


def entry(store: Store, known: KnownMessage, at: float | None = None) -> LogEntry:
    decision = grounds = None
    if recalled := recall(store, known.id):
        explanation, decision = recalled
        new = is_new_sender(store, store.messages.sender_address(known.id), known.id, known.at)
        grounds = summarise_clues(explanation, new_sender=new)
    events = store.messages.events(known.id)
    where = store.placements.whereabouts(known.id)
    return LogEntry(
        known,
        at or known.at,
        where,
        decision,
        grounds,
        filing_decision(store, known.id),
        events,
    )
