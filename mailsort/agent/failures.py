"""One message that cannot be scored or learned stays where it is and is reported. The others go on."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from mailsort import clock
from mailsort.desktop.logs import describe, trace
from mailsort.errors import MailsortError
from mailsort.store.events import Event, EventKind
from mailsort.store.store import Store
from mailsort.terms import DAY
from mailsort.text import counted

log = logging.getLogger(__name__)

# One odd message must not keep an account unhealthy for good.
_REPORTED_FOR = DAY


@contextmanager
def contained(store: Store, account: str, message: int) -> Iterator[None]:
    """Inside a transaction: undo the block if it raises, and note that against the message."""
    try:
        with store.attempt():
            yield
    except MailsortError:
        raise
    except Exception as error:
        trace(error)
        note_failure(store, account, message, describe(error))


def note_failure(store: Store, account: str, message: int, error: str) -> None:
    log.error("%s: message %d is left where it is. %s", account, message, error)
    store.troubles.note_failure(account, message, error)
    store.messages.add_event(message, Event(EventKind.FAILED, text=error))
    store.placements.stop_settling(message)


def message_problems(store: Store, account: str) -> list[str]:
    troubles, since = store.troubles, clock.now() - _REPORTED_FOR
    problems = [
        f"The server will not hand over {counted(count, 'message')} in {folder} ({reply}); it is asked again."
        for folder, count, reply in troubles.unfetched(account, since)
    ]
    if failures := troubles.failures(account, since):
        (message, error), more = failures[0], len(failures) - 1
        others = f" and {more:,} more" if more else ""
        problems.append(
            f"Message {message}{others} could not be scored or learned, and stayed in place. {error}"
        )
    return problems
