"""A running agent on Dovecot, on Linux: delay, bursts, idle cost and a soak. python -m bench.agent INDEX"""

import itertools
import os
import random
import signal
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from mailsort.mail.files import read_index
from mailsort.store.store import Store
from mailsort.terms import Label
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.proxy import Proxy
from tests.support.world import World, eventually

HISTORY = 4000
SOAK = 20_000
Mail = Iterator[tuple[Label, bytes]]


def endless(index: Path) -> Mail:
    mail = read_index(index)
    random.Random(1).shuffle(mail)
    for number, (label, path) in enumerate(itertools.cycle(mail)):
        yield label, b"Received: id %d\n" % number + path.read_bytes()


def megabytes(pid: int, field: str = "VmRSS") -> float:
    return int(Path(f"/proc/{pid}/status").read_text().partition(f"{field}:")[2].split()[0]) / 1024


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def seconds_until(condition: Callable[[], object]) -> float:
    began = time.perf_counter()
    while not condition():
        time.sleep(0.005)
    return time.perf_counter() - began


def caught_up(world: World, proxy: Proxy) -> bool:
    uidnext = world.person.client.folder_status("INBOX", ["UIDNEXT"])[b"UIDNEXT"]
    with Store.open(world.database) as store:
        inbox = next(folder for folder in store.folders.of("home") if folder.name == "INBOX")
        busy = store.copies.arrived("home") or store.moves.open_count("home")
    return bool(inbox.last_uid == uidnext - 1 and not busy and proxy.commands[-1] == "IDLE")


def first_run(world: World, mail: Mail) -> None:
    for label, raw in itertools.islice(mail, HISTORY):
        world.person.put(raw, "Junk" if label is Label.SPAM else "Archive")
    began = time.perf_counter()
    world.cli("run", "--once")
    print(f"first run   {len(world.model()[0]):,} messages learned in {time.perf_counter() - began:.1f} s")


def delay(world: World, proxy: Proxy) -> None:
    world.configure("accounts.home", poll_seconds=3600)
    world.configure("senders", block=["bad.example"])
    delays = []
    with world.agent() as agent:
        for _ in range(21):
            eventually(lambda: caught_up(world, proxy))
            time.sleep(0.3)
            proxy.commands[:] = ["IDLE"]
            world.person.put(letters.spam(sender="a@bad.example"))
            # A command after MOVE shows that the server has made the move.
            delays.append(seconds_until(lambda: any("MOVE" in command for command in proxy.commands[:-1])))
        print(f"delay       median {statistics.median(delays):.2f} s to the move, worst {max(delays):.2f} s")
        eventually(lambda: caught_up(world, proxy))
        proxy.fall_silent()
        connections = proxy.connections
        print(f"half-open   noticed in {seconds_until(lambda: proxy.connections > connections):.0f} s")
        eventually(lambda: caught_up(world, proxy))
        proxy.fall_silent()
        agent.send_signal(signal.SIGTERM)
        print(f"SIGTERM     ended in {seconds_until(lambda: agent.poll() is not None):.2f} s")


def burst(world: World, mail: Mail, proxy: Proxy) -> None:
    for added in (0.0, 0.05):
        for _, raw in itertools.islice(mail, 1000):
            world.person.put(raw)
        proxy.delay, commands, began = added, len(proxy.commands), time.perf_counter()
        world.cli("run", "--once")
        took, sent = time.perf_counter() - began, len(proxy.commands) - commands
        print(f"burst       1,000 messages: {sent} commands, {took:.1f} s with {added * 1000:.0f} ms added")
    proxy.delay = 0


def waiting_and_soak(world: World, mail: Mail, proxy: Proxy) -> None:
    world.configure("accounts.home", poll_seconds=30)
    client = world.person.client
    with world.agent() as agent:
        time.sleep(15)
        before = cpu_seconds(agent.pid)
        time.sleep(60)
        share = (cpu_seconds(agent.pid) - before) / 60
        print(f"waiting     {share:.2%} of a core, {megabytes(agent.pid):.0f} MB")
        sizes = []
        for round in range(1, SOAK // 500 + 1):
            for _, raw in itertools.islice(mail, 500):
                world.person.put(raw)
            if round % 4 == 0:
                proxy.cut()
            eventually(lambda: caught_up(world, proxy), seconds=180)
            for source, target in (("Junk", "INBOX"), ("INBOX", "Junk"), ("INBOX", "Archive")):
                client.select_folder(source)
                client.move(client.search("ALL")[-20::4], target)
            if round % 8 == 0:
                sizes.append(f"{megabytes(agent.pid):.0f}")
        print(f"soak        {', '.join(sizes)} MB by fifths; peak {megabytes(agent.pid, 'VmHWM'):.0f} MB")
    print(f"database    {world.database.stat().st_size / 2**20:.0f} MB; {world.cli('check').stdout.strip()}")


def main(index: Path, scratch: Path) -> None:
    mail = endless(index)
    with Dovecot() as server, Proxy(server.port) as proxy, World(server, scratch, port=proxy.port) as world:
        first_run(world, mail)
        delay(world, proxy)
        burst(world, mail, proxy)
        waiting_and_soak(world, mail, proxy)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python -m bench.agent INDEX")
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder))
