"""Locks beside the database. The system frees one when its holder ends, however it ends."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from mailsort.errors import MailsortError, StoreError

_run_by_this_process: set[Path] = set()


def _lock(database: Path, suffix: str = "lock") -> FileLock:
    return FileLock(f"{database.resolve()}.{suffix}", mode=0o600)


@contextmanager
def _held(database: Path, suffix: str, timeout: float) -> Iterator[bool]:
    lock = _lock(database, suffix)
    try:
        lock.acquire(timeout=timeout)
    except Timeout:
        pass
    except OSError as error:
        raise StoreError(f"The lock file beside {database} cannot be written: {error.strerror}.") from error
    try:
        yield lock.is_locked
    finally:
        lock.release()


@contextmanager
def job_lock(database: Path, job: str, *, wait: bool = True) -> Iterator[bool]:
    """One such long job at a time. Yields whether it is the caller's turn. Never wait in a transaction."""
    with _held(database, f"{job}-lock", -1 if wait else 0) as held:
        yield held


@contextmanager
def agent_lock(database: Path) -> Iterator[None]:
    """One agent for each database."""
    with _held(database, "lock", 0.5) as held:  # `agent_is_running` holds it for an instant
        if not held:
            raise MailsortError(
                f"Another mailsort agent is already running on {database}; stop that one first."
            )
        _run_by_this_process.add(database.resolve())
        try:
            yield
        finally:
            _run_by_this_process.discard(database.resolve())


def agent_is_running(database: Path) -> bool:
    try:
        with _lock(database).acquire(timeout=0.05, poll_interval=0.02):
            return False
    except OSError as error:
        return isinstance(error, Timeout)


def another_agent_is_running(database: Path) -> bool:
    return database.resolve() not in _run_by_this_process and agent_is_running(database)
