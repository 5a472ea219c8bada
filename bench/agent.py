"""The agent on Dovecot: a first run, delay, idle cost and bursts. python -m bench.agent INDEX"""

import itertools
import signal
import statistics
import time
from pathlib import Path

from bench.long_jobs import other_writer
from bench.measuring import (
    Mail,
    cpu_seconds,
    endless,
    is_waiting,
    megabytes,
    put_read,
    run_on_index,
    run_once,
    scaled,
    seconds_to_move,
    seconds_until,
)
from mailsort.store.store import Store
from mailsort.terms import Label
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.proxy import Proxy
from tests.support.world import World, eventually


def first_run(world: World, mail: Mail, size: int) -> None:
    world.configure("learning", first_run_messages=size)
    world.configure("retention", max_labels=2 * size)
    for folder in ("Junk", "Archive"):
        world.person.client.select_folder(folder)
    for label, raw in itertools.islice(mail, size):
        put_read(world, "Junk" if label is Label.SPAM else "Archive", raw)
    with other_writer(world.database) as waits:
        times = run_once(world)
    with Store.open(world.database) as store:
        labels = sum(store.ledger.sizes())
    print(f"first run   {size:,} messages, {labels:,} labelled: {times}; longest wait {max(waits):.2f} s")


def idle_delay(world: World) -> float:
    """How long the server itself takes to tell a client in IDLE of new mail."""
    with (
        World(world.server, world.folder / "bare") as bare,
        World(world.server, bare.folder, bare.user) as mta,
    ):
        client, delays = bare.person.client, []
        client.select_folder("INBOX")
        for _ in range(5):
            client.idle()
            time.sleep(0.3)
            mta.person.put(letters.ham())
            delays.append(seconds_until(lambda: client.idle_check(5)))
            client.idle_done()
    return statistics.median(delays)


def running(world: World, proxy: Proxy) -> None:
    world.configure("accounts.home", poll_seconds=3600)
    world.configure("senders", block=["bad.example"])
    servers = idle_delay(world)
    with world.agent() as agent:
        delays = [
            seconds_to_move(world, proxy, letters.spam(sender="a@bad.example")) for _ in range(scaled(15))
        ]
        median = statistics.median(delays)
        print(
            f"delay       median {median:.2f} s to the move, worst {max(delays):.2f} s; "
            f"{median / servers:.2f} times the server's own {servers:.2f} s"
        )
        world.configure("accounts.home", poll_seconds=30)
        time.sleep(5)
        before, seconds = cpu_seconds(agent.pid), scaled(30)
        time.sleep(seconds)
        share = (cpu_seconds(agent.pid) - before) / seconds
        print(f"waiting     {share:.2%} of a core, {megabytes(agent.pid):.0f} MB")
        eventually(lambda: is_waiting(world, proxy))
        proxy.fall_silent()
        connections = proxy.connections
        print(f"half-open   noticed in {seconds_until(lambda: proxy.connections > connections):.0f} s")
        eventually(lambda: is_waiting(world, proxy))
        proxy.fall_silent()
        agent.send_signal(signal.SIGTERM)
        print(f"SIGTERM     ended in {seconds_until(lambda: agent.poll() is not None):.2f} s")


def burst(world: World, mail: Mail, proxy: Proxy) -> None:
    size = scaled(1000)
    for added in (0.0, 0.05):
        for _, raw in itertools.islice(mail, size):
            world.person.put(raw)
        proxy.delay, commands = added, len(proxy.commands)
        times = run_once(world)
        sent = len(proxy.commands) - commands
        print(f"burst       {size:,} messages, {added * 1000:.0f} ms added: {sent} commands, {times}")
    proxy.delay = 0


def main(index: Path, scratch: Path) -> None:
    mail = endless(index)
    with Dovecot() as server, Proxy(server.port) as proxy, World(server, scratch) as world:
        first_run(world, mail, scaled(10_000, 100))
        world.configure("accounts.home", port=proxy.port)
        running(world, proxy)
        burst(world, mail, proxy)


if __name__ == "__main__":
    run_on_index(main)
