"""UID sets, as IMAP writes them."""

from collections.abc import Iterable, Iterator

# Leaves room for the rest of a command within the 1,000 bytes that every server takes.
_MAX_SET_BYTES = 750


def uid_sets(uids: Iterable[int], most: int | None = None) -> Iterator[str]:
    """Such as "4:7,9", as many as it takes to keep each command short, and within `most` messages."""
    ordered = sorted(set(uids))
    size = most or len(ordered) or 1
    for start in range(0, len(ordered), size):
        yield from _short_sets(ordered[start : start + size])


def _short_sets(ordered: list[int]) -> Iterator[str]:
    runs: list[list[int]] = []
    for uid in ordered:
        if runs and runs[-1][1] == uid - 1:
            runs[-1][1] = uid
        else:
            runs.append([uid, uid])
    text = ""
    for first, last in runs:
        run = str(first) if first == last else f"{first}:{last}"
        if len(text) + len(run) >= _MAX_SET_BYTES:
            yield text
            text = ""
        text = f"{text},{run}" if text else run
    if text:
        yield text


def in_set(uid: int, uid_set: str) -> bool:
    return any(uid in run for run in runs_of(uid_set))


def runs_of(uid_set: str) -> list[range]:
    runs = ([int(end) for end in run.split(":")] for run in uid_set.split(","))
    return [range(min(ends), max(ends) + 1) for ends in runs]
