"""UID sets, as IMAP writes them."""

from collections.abc import Iterable, Iterator

# Leaves room for the rest of a command within the 1,000 bytes that every server takes.
_MAX_SET_BYTES = 750


def uid_sets(uids: Iterable[int]) -> Iterator[str]:
    """Such as "4:7,9", as many as it takes to keep each command short."""
    runs: list[list[int]] = []
    for uid in sorted(set(uids)):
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
    runs = ([int(end) for end in run.split(":")] for run in uid_set.split(","))
    return any(min(ends) <= uid <= max(ends) for ends in runs)
