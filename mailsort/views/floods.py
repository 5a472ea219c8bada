"""A flood of sign-ups, in words."""

from collections.abc import Iterator

from mailsort.services.floods import Flood
from mailsort.store.messages import KnownMessage
from mailsort.text import counted
from mailsort.views.output import json_time
from mailsort.views.records import local_time

_MOST_SHOWN = 5


def flood_headline(flood: Flood) -> str:
    state = "is under way" if flood.ongoing else "came in"
    return f"A flood of sign-up mail {state}. Fraudsters send those to bury an alert from a bank or a shop."


def flood_size(flood: Flood) -> str:
    messages = counted(flood.messages, "message")
    return f"{messages} from new senders in {flood.account}, since {local_time(flood.since)}"


def look_at_lines(flood: Flood) -> Iterator[str]:
    if not flood.look_at:
        yield "No alert or known sender's mail came with it. Check your bank and shop accounts yourself."
    yield from map(_line, flood.look_at[:_MOST_SHOWN])
    if more := len(flood.look_at[_MOST_SHOWN:]):
        yield f"and {more:,} more"


def flood_rows(flood: Flood) -> Iterator[tuple[str, str]]:
    """For `status`."""
    yield "Flood", flood_size(flood)
    if flood.uncleared:
        yield "", "drag them to Spam, or press F in `mailsort tui`; neither teaches it anything"
    for number, line in enumerate(look_at_lines(flood)):
        yield "" if number else "Look at", line


def flood_fields(flood: Flood) -> dict[str, object]:
    return {
        "account": flood.account,
        "since": json_time(flood.since),
        "until": json_time(flood.until),
        "ongoing": flood.ongoing,
        "messages": flood.messages,
        "uncleared": len(flood.uncleared),
        "look_at": [
            {"id": each.id, "sender": each.sender, "subject": each.subject} for each in flood.look_at
        ],
    }


def _line(known: KnownMessage) -> str:
    return f"{known.sender_address}: {known.subject}"
