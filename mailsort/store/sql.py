"""One connection: opening it safely, transactions, and SQLite's errors in plain words."""

import json
import os
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from mailsort.errors import DamagedStoreError, StoreError
from mailsort.store.schema import APPLICATION_ID, FORMAT, SCRIPTS, apply_migrations

T = TypeVar("T")
R = TypeVar("R")

_OLDEST_SQLITE = (3, 35)  # for RETURNING, and ON CONFLICT with no target
LOCK_WAIT_SECONDS = 10
TURN_SECONDS = 0.03
"""How long a long job holds the write lock at a time."""
# A writer that waits for the lock tries again at least every 0.1 s.
_LONGEST_REST = 0.11
RESTORE_KEY = "restore"
"""In the state table: a value that differs after each restore."""

_ADVICE = {
    sqlite3.SQLITE_BUSY: "is locked by another program; close that program and try again",
    sqlite3.SQLITE_FULL: "cannot grow because the disk is full; free some space",
    sqlite3.SQLITE_IOERR: "cannot be read or written; check the disk and its free space",
    sqlite3.SQLITE_READONLY: "is read-only; check its permissions",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened; check the path and its permissions",
}


class Sql:
    def __init__(self, path: Path | None) -> None:
        """With no path, the database is private and ends with the connection."""
        if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
            raise StoreError(
                f"This Python has SQLite {sqlite3.sqlite_version}, and mailsort needs 3.35 or later; "
                "install mailsort with a newer Python, such as one from uv or conda-forge."
            )
        self.path = path
        with self._explained():
            if path is not None:
                _create_private(path)
            self._connection = sqlite3.connect(path or "", timeout=LOCK_WAIT_SECONDS, isolation_level=None)
        self.is_writing = False
        self._schema_version: int | None = None
        self._restore: str | None = None
        self._file = _file_id(path)
        self._next_turn_at = 0.0

    def configure(self) -> None:
        """Refuse a file that is not ours to change, and set the connection up."""
        self.format()
        self.run("PRAGMA journal_mode = WAL")
        # A move's record must outlast a power cut, and forgotten text must not linger in free pages.
        for pragma in ("synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
            self.run(f"PRAGMA {pragma}")

    def lacks_migrations(self) -> bool:
        return not self.format() or bool(SCRIPTS.keys() - self._applied())

    def migrate(self) -> None:
        with self.transaction():
            apply_migrations(self._connection)

    def watch_for_restore(self) -> None:
        """From here on, refuse to write if the database has been replaced."""
        with self.snapshot():
            self._schema_version = self.value("PRAGMA schema_version")
            self._restore = self.value("SELECT value FROM state WHERE key = ?", RESTORE_KEY)

    def _applied(self) -> set[str]:
        return set(self.column("SELECT name FROM _sqlite_migrations"))

    def format(self) -> int:
        """The format of the file, 0 if it is empty. Refuses a file that this version cannot use."""
        [(application, version, tables)] = self.rows(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        )
        if not tables:
            return 0
        if application != APPLICATION_ID:
            raise self.error("belongs to another program; name another file")
        if version > FORMAT or self._applied() - SCRIPTS.keys():
            raise self.error("was written by a newer mailsort; upgrade mailsort to use it")
        return int(version)

    def close(self) -> None:
        self._connection.close()

    def error(self, advice: str) -> StoreError:
        return StoreError(f"The database {self.path or 'in the temporary folder'} {advice}.")

    def damaged(self) -> DamagedStoreError:
        advice = "bring back a backup with `mailsort restore`, or move the file away to start afresh"
        return DamagedStoreError(f"The database {self.path} is damaged; {advice}.")

    def _explain(self, error: sqlite3.Error) -> StoreError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            return self.damaged()
        return self.error(_ADVICE.get(code, f"failed ({error}); run `mailsort check`"))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise self._explain(error) from error

    @property
    def in_transaction(self) -> bool:
        return self._connection.in_transaction

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. Inside another transaction, it joins that one."""
        if self._connection.in_transaction:
            yield
            return
        # A deferred BEGIN would fail at once, with no wait, had another process written first.
        with self._begun("IMMEDIATE"):
            self._refuse_if_replaced()
            self.is_writing = True
            try:
                yield
            finally:
                self.is_writing = False

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A part of a transaction that is undone alone if it raises."""
        with self.transaction():
            self.run("SAVEPOINT attempt")
            try:
                yield
            except BaseException:
                if self.in_transaction:  # a full disk ends the whole of it
                    self.run("ROLLBACK TO attempt")
                raise
            finally:
                if self.in_transaction:
                    self.run("RELEASE attempt")

    @contextmanager
    def briefly(self) -> Iterator[None]:
        """One of a long job's transactions.

        SQLite has no queue: a waiting writer only tries again now and then. So the lock is left free for
        as long as it was held, or until such a writer has surely tried.
        """
        if self.in_transaction or self.path is None:
            with self.transaction():
                yield
            return
        time.sleep(max(self._next_turn_at - time.monotonic(), 0))
        with self.transaction():
            began = time.monotonic()
            yield
            ended = time.monotonic()
        self._next_turn_at = ended + min(ended - began, _LONGEST_REST)

    def in_turns(
        self, items: Iterable[T], work: Callable[[T], R], *, seconds: float = TURN_SECONDS
    ) -> list[R]:
        """Do the work for each item, in as many brief transactions as that takes."""
        waiting, done = list(items)[::-1], []
        while waiting:
            with self.briefly():
                deadline = time.monotonic() + seconds
                done.append(work(waiting.pop()))
                while waiting and time.monotonic() < deadline:
                    done.append(work(waiting.pop()))
        return done

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Several reads that see one state, and block no writer."""
        if self._connection.in_transaction:
            yield
            return
        with self._begun("DEFERRED"):
            yield

    @contextmanager
    def _begun(self, mode: str) -> Iterator[None]:
        with self._explained():
            self._connection.execute(f"BEGIN {mode}")
            try:
                yield
                self._connection.execute("COMMIT")
            finally:
                self._connection.rollback()

    def _refuse_if_replaced(self) -> None:
        if _file_id(self.path) != self._file:
            raise self.error("was moved or deleted while in use; try again")
        # A restore, a later release's migration and the swap that ends a rebuild all change the schema.
        if self._schema_version not in (None, self.value("PRAGMA schema_version")):
            self.format()
            restore = self._restore
            self.watch_for_restore()
            if restore != self._restore:  # the ids that a running program holds name other rows
                raise self.error("was replaced a moment ago; try again")

    def run(self, sql: str, *values: object) -> int:
        """Returns how many rows changed."""
        try:
            return self._connection.execute(sql, values).rowcount
        except sqlite3.Error as error:
            raise self._explain(error) from error

    def run_each(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        with self.transaction():
            self._connection.executemany(sql, rows)

    def rows(self, sql: str, *values: object) -> list[Any]:
        try:
            return self._connection.execute(sql, values).fetchall()
        except sqlite3.Error as error:
            raise self._explain(error) from error

    def each(self, sql: str, *values: object) -> Iterator[Any]:
        """Rows one at a time, for results too big to hold."""
        with self._explained():
            yield from self._connection.execute(sql, values)

    def column(self, sql: str, *values: object) -> list[Any]:
        return [row[0] for row in self.rows(sql, *values)]

    def value(self, sql: str, *values: object) -> Any:
        """The first value of the first row, or None."""
        rows = self.rows(sql, *values)
        return rows[0][0] if rows else None

    def copy_to(self, other: "Sql") -> None:
        """Replace all of `other` by a consistent copy of this database."""

        def stop_if_locked(status: int, _remaining: int, _total: int) -> None:
            # Left alone, the sqlite3 module would wait for ever.
            if status == sqlite3.SQLITE_BUSY:
                raise other.error(_ADVICE[status])

        with other._explained():
            self._connection.backup(other._connection, progress=stop_if_locked)

    def copy_to_file(self, file: Path, *, by_way_of: Path) -> None:
        """One private file, which appears only once it is whole. It keeps no writer waiting."""
        litter = [Path(f"{by_way_of}{suffix}") for suffix in ("", "-journal", "-wal", "-shm")]
        try:
            for part in litter:
                part.unlink(missing_ok=True)
            with closing(Sql(by_way_of)) as copy:
                self.copy_to(copy)
                copy.run("PRAGMA journal_mode = DELETE")
            by_way_of.replace(file)
        finally:
            for part in litter:
                part.unlink(missing_ok=True)

    def inflate(self, blob: bytes) -> bytes:
        try:
            return zlib.decompress(blob)
        except (zlib.error, TypeError) as error:
            raise self.damaged() from error


def as_json(value: object) -> str:
    """Compact JSON. With `json_each`, one statement takes any number of values."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def deflate(data: bytes) -> bytes:
    return zlib.compress(data, 3)


def _file_id(path: Path | None) -> int | None:
    return path.stat().st_ino if path and path.exists() else None


def _create_private(path: Path) -> None:
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Only ever a new file: closing one that SQLite has open would drop this process's locks on it.
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
    except OSError as error:
        if not path.exists():
            raise StoreError(f"The database {path} cannot be created: {error.strerror}.") from error
