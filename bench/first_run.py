"""A first run beside mbsync, and new mail's wait while the agent learns: python -m bench.first_run INDEX"""

import itertools
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from bench.measuring import (
    Mail,
    Times,
    cpu_seconds,
    endless,
    megabytes,
    put_read,
    run_on_index,
    run_once,
    scaled,
    seconds_until,
    timed,
)
from mailsort.agent.filing_study import READ_IN_TARGET
from mailsort.store.store import Store
from mailsort.terms import Label
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.mbsync import CONFIG
from tests.support.world import World

RUNS = scaled(3)


def fill(world: World, mail: Mail, size: int) -> None:
    """Half of each kind, so that the default limits let the first run read them all."""
    wanted = dict.fromkeys(Label, size // 2)
    folders = {Label.SPAM: "Junk", Label.HAM: "Archive"}
    for folder in folders.values():
        world.person.client.select_folder(folder)
    for label, raw in itertools.takewhile(lambda _: any(wanted.values()), mail):
        if wanted[label]:
            wanted[label] -= 1
            put_read(world, folders[label], raw)


def mbsync(world: World, folder: Path) -> Times:
    folder.mkdir()
    (config := folder.with_suffix(".rc")).write_text(
        CONFIG.format(server=world.server, user=world.user, folder=folder)
    )
    return timed(lambda: subprocess.run(["mbsync", "-qc", config, "mail"], check=True, capture_output=True))


def forget_all(world: World) -> None:
    for file in world.folder.glob("mailsort.db*"):
        file.unlink()


def beside_mbsync(world: World) -> None:
    mbsync(world, world.folder / "warm-up")  # Dovecot indexes the mail when it is first asked for it
    ours, theirs = [], []
    for run in range(RUNS):
        forget_all(world)
        ours.append(run_once(world))
        theirs.append(mbsync(world, world.folder / f"copy{run}"))
    mine, peer = (Times(*map(statistics.median, zip(*times, strict=True))) for times in (ours, theirs))
    print(f"first run   {mine}; mbsync {peer}; {mine.wall / peer.wall:.1f} times as long")


def waits(world: World, title: str, is_learning: Callable[[Store], object]) -> None:
    """Deliver a blocked sender's message again and again, for as long as the agent learns."""
    client, delays = world.person.client, []
    with Store.open(world.database) as store, world.agent() as agent:
        seconds_until(lambda: is_learning(store))
        began = time.perf_counter()
        while is_learning(store):
            world.person.put(letters.spam(sender="a@bad.example"))
            used = cpu_seconds(agent.pid)
            wall = seconds_until(lambda: not client.folder_status("INBOX")[b"MESSAGES"], 600)
            delays.append(Times(wall, cpu_seconds(agent.pid) - used))
            time.sleep(0.5)
        times = Times(time.perf_counter() - began, cpu_seconds(agent.pid))
        time.sleep(5)
        print(
            f"{title:11} {times}; then {megabytes(agent.pid):.0f} MB\n"
            f"{len(delays):4} moves  median {statistics.median_high(delays)}; worst {max(delays)}"
        )


def fill_folders(world: World, mail: Mail, count: int) -> list[str]:
    names = [f"Kept{number}" for number in range(count)]
    ham = (raw for label, raw in mail if label is Label.HAM)
    for name in names:
        world.person.create(name)
        world.person.client.select_folder(name)
        for raw in itertools.islice(ham, READ_IN_TARGET):
            put_read(world, name, raw)
    return names


def is_studying(store: Store) -> bool:
    unread = any(not folder.depth for folder in store.filing_folders("home").all().values())
    return unread or bool(store.filing_examples("home").untried())


def main(index: Path, scratch: Path) -> None:
    with Dovecot() as server, World(server, scratch) as world:
        fill(world, mail := endless(index), scaled(4000, 100))
        beside_mbsync(world)
        forget_all(world)
        world.configure("senders", block=["bad.example"])
        waits(world, "first run", lambda store: store.folders.queue_size("home") or store.unvetted.ready())
        run_once(world)
        with Store.open(world.database) as store:
            store.counts.mark_outdated()
        waits(world, "rebuild", lambda store: store.counts.is_outdated())
        names = fill_folders(world, mail, scaled(10))
        run_once(world)
        world.configure("accounts.home", file_into=names)
        waits(world, "filing", is_studying)


if __name__ == "__main__":
    run_on_index(main)
