"""One agent for each database. The system frees the lock when its holder ends, however it ends."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from mailsort.errors import MailsortError, StoreError


def _lock(database: Path) -> FileLock:
    return FileLock(f"{database.resolve()}.lock", mode=0o600)


@contextmanager
def agent_lock(database: Path) -> Iterator[None]:
    lock = _lock(database)
    try:
        lock.acquire(timeout=0.5)  # `agent_is_running` holds it for an instant
    except Timeout:
        raise MailsortError(
            f"Another mailsort agent is already running on {database}; stop that one first."
        ) from None
    except OSError as error:
        raise StoreError(f"The lock file beside {database} cannot be written: {error.strerror}.") from error
    try:
        yield
    finally:
        lock.release()


def agent_is_running(database: Path) -> bool:
    try:
        with _lock(database).acquire(timeout=0.05, poll_interval=0.02):
            return False
    except OSError as error:
        return isinstance(error, Timeout)
