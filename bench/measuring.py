"""What the benchmarks share. They need Linux."""

import itertools
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from mailsort.mail.files import read_index
from mailsort.store.store import Store
from mailsort.terms import Label
from tests.support.proxy import Proxy
from tests.support.world import World, eventually

Mail = Iterator[tuple[Label, bytes]]

_file_numbers = itertools.count(1_700_000_000)


class Times(NamedTuple):
    wall: float
    cpu: float
    """Of the child processes that ended meanwhile."""

    def __str__(self) -> str:
        return f"{self.wall:.2f} s wall, {self.cpu:.2f} s CPU"


def scaled(size: int, least: int = 1) -> int:
    """BENCH_SCALE=0.05 makes a quick trial of the benchmarks themselves."""
    return max(round(size * float(os.environ.get("BENCH_SCALE", 1))), least)


def timed(work: Callable[[], object]) -> Times:
    began, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    work()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return Times(time.perf_counter() - began, sum(after[:2]) - sum(before[:2]))


def seconds_until(condition: Callable[[], object], limit: float = 120) -> float:
    began = time.perf_counter()
    while not condition():
        if time.perf_counter() > began + limit:
            sys.exit(f"What was waited for did not happen in {limit} s.")
        time.sleep(0.005)
    return time.perf_counter() - began


def megabytes(pid: int, field: str = "VmRSS") -> float:
    return int(Path(f"/proc/{pid}/status").read_text().partition(f"{field}:")[2].split()[0]) / 1024


def cpu_seconds(pid: int) -> float:
    """Of all of a running process's threads, to the nanosecond."""
    return time.clock_gettime(~pid << 3 | 2)  # what clock_getcpuclockid(3) gives


def endless(index: Path) -> Mail:
    """The corpus, shuffled, again and again. A Received field makes each copy another message."""
    mail = read_index(index)
    random.Random(1).shuffle(mail)
    for number, (label, path) in enumerate(itertools.cycle(mail)):
        yield label, b"Received: id %d\n" % number + path.read_bytes()


def put_read(world: World, folder: str, raw: bytes) -> None:
    """Straight into Dovecot's Maildir, since APPEND would take minutes. The folder must have been opened."""
    maildir = world.server.maildir(world.user, folder)
    file, owner = maildir / "cur" / f"{next(_file_numbers)}.bench:2,S", maildir.stat()
    file.write_bytes(raw)
    os.chown(file, owner.st_uid, owner.st_gid)


def run_once(world: World) -> Times:
    return timed(lambda: subprocess.run(world.command("run", "--once"), check=True, capture_output=True))


def is_waiting(world: World, proxy: Proxy) -> bool:
    """Whether the running agent has dealt with all that was delivered."""
    uidnext = world.person.client.folder_status("INBOX", ["UIDNEXT"])[b"UIDNEXT"]
    with Store.open(world.database) as store:
        inbox = next(folder for folder in store.folders.of("home") if folder.name == "INBOX")
        busy = store.copies.arrived("home") or store.moves.open_count("home")
    return bool(inbox.last_uid == uidnext - 1 and not busy and proxy.commands[-1:] == ["IDLE"])


def seconds_to_move(world: World, proxy: Proxy, raw: bytes) -> float:
    eventually(lambda: is_waiting(world, proxy), seconds=120)
    time.sleep(0.3)
    proxy.commands[:] = ["IDLE"]
    world.person.put(raw)
    # A command after MOVE shows that the server has made the move.
    return seconds_until(lambda: any("MOVE" in command for command in proxy.commands[:-1]))


def run_on_index(main: Callable[[Path, Path], None]) -> None:
    """Call it with the index that the command line names, and a scratch folder."""
    if len(sys.argv) != 2:
        sys.exit("Name the TREC index of a corpus.")
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve(), Path(folder))
