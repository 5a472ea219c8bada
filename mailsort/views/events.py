"""A message's history in words."""

from collections.abc import Sequence

from mailsort.store.events import Event, EventKind
from mailsort.store.moves import Purpose
from mailsort.terms import Leave
from mailsort.views.wording import LABEL_WORDS, verdict_word

LEAVE_WORDS = {
    Leave.PAUSED: "sorting is paused",
    Leave.STILL_LEARNING: "mailsort is still learning",
    Leave.NOTHING_KNOWN: "nothing is known of such mail yet",
    Leave.OLD_MAIL: "it is old mail",
    Leave.ALREADY_READ: "it was already read or flagged",
    Leave.PLACED_BEFORE: "it has been placed before",
    Leave.MAYBE_PLACED: "you may have put it there",
    Leave.FOUND_IN_SPAM: "it was found in Spam",
    Leave.SORTED_BEFORE: "it has been sorted before",
    Leave.SORTED_BY_ANOTHER: "another mailsort has sorted it",
}
# The names in braces are Event's fields.
_SENTENCES = {
    EventKind.SCORED: "judged {verdict}",
    EventKind.MOVED: "moved to {to}",
    EventKind.MOVED_BY_ANOTHER: "moved to {to} by another mailsort",
    EventKind.DRAGGED: "dragged from {origin} to {to}",
    EventKind.ARCHIVED: "archived from {origin}",
    EventKind.FOUND_AGAIN: "found again in {to}",
    EventKind.SENT_BACK: "rescued, and sent back to {to}",
    EventKind.LABELLED: "learned as {label}",
    EventKind.ASKED: "not learned as {label}, but put to you as a question",
    EventKind.UNLABELLED: "its lesson was taken back",
    EventKind.SUGGESTION_ACCEPTED: "suggestion of {to} accepted",
    EventKind.SUGGESTION_TAKEN_BACK: "the accepted suggestion was taken back",
    EventKind.LET_IN: "you let its sender in",
    EventKind.KEPT_OUT: "you kept its sender out",
    EventKind.FAILED: "left where it is. {text}",
    EventKind.TEXT: "{text}",
}


def event_text(event: Event, *, with_names: bool = False) -> str:
    """`with_names` adds the names of the rules behind it, as in "moved to Junk [sort, moved]"."""
    sentence = "moved back to {to}" if event.purpose is Purpose.UNDO else _SENTENCES[event.kind]
    words = {
        "verdict": event.verdict and verdict_word(event.verdict),
        "label": event.label and LABEL_WORDS[event.label],
    }
    text = sentence.format_map(event._asdict() | words)
    if event.leave:
        text += f"; {_left_alone(event.leave)}"
    unchanged = "counts unchanged" if event.counted is False else None
    names = dict.fromkeys(filter(None, (event.purpose, event.source, event.rule, event.reason, unchanged)))
    return f"{text} [{', '.join(names)}]" if with_names and names else text


def why_left(events: Sequence[tuple[float, Event]]) -> str:
    """Such as "left alone, as it is old mail", if that is what came of its last verdict."""
    reasons = [event.leave for _, event in events if event.kind is EventKind.SCORED]
    return _left_alone(reasons[-1]) if reasons and reasons[-1] else ""


def _left_alone(reason: Leave) -> str:
    return f"left alone, as {LEAVE_WORDS[reason]}"
