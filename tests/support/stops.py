"""Ways to stop a cycle at its nth step, and to tell what state that leaves."""

import copy
import re
import shutil
import sqlite3
import subprocess
from collections import Counter
from contextlib import ExitStack, closing, contextmanager, nullcontext
from functools import cache
from pathlib import Path
from unittest.mock import patch

from mailsort.agent.sorter import RunOptions
from mailsort.agent.watcher import Watcher
from mailsort.errors import ServerError
from mailsort.store.sql import Sql
from mailsort.store.store import Store
from tests.support.proxy import CUT_AFTER, CUT_BEFORE

KINDS = ("before-command", "after-command", "before-commit")
AFTER_WRITE = "after-write"
"""After a commit that changed something, or a command that may have."""

# Any other command, or method of the mailbox in memory, counts as a write.
_READS = re.compile(
    r"(CAPABILITY|LOGIN|AUTHENTICATE|ID|ENABLE|NAMESPACE|LIST|LSUB|STATUS|SELECT|EXAMINE|UNSELECT|NOOP|LOGOUT"
    r"|GETACL|MYRIGHTS|UID SEARCH|UID FETCH|listing|statuses|folder_id|other_readers|open|search|fetch_\w+)\b"
)
# Only shown to the person, or random.
_NO_PART_OF_THE_STATE = {"connected", "last_error", "last_error_at", "stamp"}
_TIME = re.compile(r"\b\d{10}(?:\.\d+)?\b")


class Stopped(BaseException):
    """As sudden as a kill: nothing in the agent catches it."""


class Cycle:
    """One cycle of a world's agent: through its proxy, or on the mailbox in memory if it has none."""

    def __init__(self, world, proxy, old_times=None):
        self._world, self._proxy = world, proxy
        self.old_times = old_times
        self.steps, self.states, self.server_writes = Counter(), [], 0
        self._stop, self._reader = None, None

    def run(self, kind, step):
        """Stop at that step. Returns False if the cycle had fewer."""
        self._stop, world = (kind, step), self._world
        closing_up = ExitStack()
        if kind == AFTER_WRITE:
            # It asks for the state at every write, and opening the file is most of that work.
            self._reader = closing_up.enter_context(self._connect()) if world.database.exists() else None
            self._is_new(self.state())
        try:
            with patch.object(Sql, "_begun", self._watching(Sql._begun)):
                if self._proxy:
                    self._proxy.on_command = self._on_command
                    settings = world.settings
                    Watcher(settings, settings.accounts["home"], RunOptions()).run_once()
                else:
                    with patch.object(world, "hook", self._on_call):
                        world.cycle()
        except (Stopped, ServerError):
            assert self._has_stopped()
        finally:
            closing_up.close()
            self._reader = None
            if self._proxy:
                self._proxy.on_command = lambda command: None
        return self._has_stopped()

    def state(self):
        """What the database holds, and how many writes the server has had. All new times are alike."""
        with nullcontext(self._reader) if self._reader else self._connect() as database:
            is_made = database.execute("PRAGMA user_version").fetchone()[0]
            rows = repr(database.execute(_whole_database()).fetchone() if is_made else None)
        if self.old_times is None:
            self.old_times = set(_TIME.findall(rows))
        return _TIME.sub(
            lambda time: time[0] if time[0] in self.old_times else "new", rows
        ), self.server_writes

    def _connect(self):
        return closing(sqlite3.connect(self._world.database, check_same_thread=False))

    def _has_stopped(self):
        kind, step = self._stop
        return step is not None and self.steps[kind] >= step

    def _reached(self, kind):
        self.steps[kind] += 1
        return (kind, self.steps[kind]) == self._stop

    def _is_new(self, state):
        is_new = state not in self.states
        self.states.append(state)
        return is_new

    def _stops_after_a_write(self):
        return self._stop[0] == AFTER_WRITE and self._is_new(self.state()) and self._reached(AFTER_WRITE)

    def _stops_after(self, command):
        is_write = not _READS.match(command)
        self.server_writes += is_write
        return self._reached("after-command") or (is_write and self._stops_after_a_write())

    def _on_command(self, command):
        if self._reached("before-command"):
            return CUT_BEFORE
        return CUT_AFTER if self._stops_after(command) else None

    def _on_call(self, moment, method, arguments):
        if self._reached("before-command") if moment == "before" else self._stops_after(method):
            raise ServerError("The connection was closed.")

    def _watching(self, begun):
        @contextmanager
        def watching(sql, mode):
            is_ours = mode == "IMMEDIATE" and sql.path == self._world.database
            changes = sql._connection.total_changes
            with begun(sql, mode):
                yield
                if is_ours and self._reached("before-commit"):
                    raise Stopped
            if is_ours and sql._connection.total_changes > changes and self._stops_after_a_write():
                raise Stopped

        return watching


@cache
def _whole_database():
    """One query for every table. The counts and the blobs follow from the rest, so their sizes will do."""
    with Store.scratch() as store:
        tables = store._sql.column("SELECT name FROM sqlite_master WHERE type = 'table'")
        columns = {
            name: store._sql.rows("SELECT name, type FROM pragma_table_info(?)", name) for name in tables
        }
    del columns["_sqlite_migrations"], columns["counts"]
    parts = ["(SELECT json_array(count(*), sum(spam), sum(ham)) FROM counts)"]
    for table, names in columns.items():
        values = (
            f"length({name})" if kind == "BLOB" else name
            for name, kind in names
            if name not in _NO_PART_OF_THE_STATE
        )
        parts.append(f"(SELECT group_concat(json_array({', '.join(values)})) FROM {table})")
    return f"SELECT {', '.join(parts)}"


def stopped_cycle(world, proxy, kind, step):
    """Run a cycle, and stop it at that step. Returns False if the cycle had fewer steps."""
    return Cycle(world, proxy).run(kind, step)


@contextmanager
def checkpoint(world, proxy):
    """Yields a function that takes back all that a cycle has done from here on."""
    database = world.database.read_bytes() if world.database.exists() else b""
    if proxy:
        maildir, saved = world.server.maildir(world.user), world.folder / "checkpoint"
        subprocess.run(["cp", "-a", maildir, saved], check=True)
    else:
        saved = world.back_up_mailbox()

    def take_back(cycle):
        for suffix in ("-wal", "-shm"):
            Path(f"{world.database}{suffix}").unlink(missing_ok=True)
        world.database.write_bytes(database)
        if cycle.server_writes:
            world.restore_mailbox(saved if proxy else copy.deepcopy(saved))
            if proxy:
                shutil.rmtree(f"{maildir}.lost")

    yield take_back
    if proxy:
        shutil.rmtree(saved)
