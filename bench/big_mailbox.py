"""A quiet cycle over 200 folders on Dovecot, with 1,000 and 100,000 messages: python -m bench.big_mailbox"""

import statistics
import tempfile
import time
from pathlib import Path

from bench.measuring import put_read, scaled
from mailsort.agent.sorter import RunOptions, Sorter
from mailsort.desktop.credentials import credentials_for
from mailsort.imap.connect import connect
from mailsort.learning.filter import Filter
from mailsort.store.store import Store
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.proxy import Proxy
from tests.support.world import World

OTHER_FOLDERS = [f"Folder{number}" for number in range(194)]
# Half of the mail is in the Inbox.
SHARES = ["INBOX"] * 388 + ["Junk"] * 97 + ["Archive"] * 97 + OTHER_FOLDERS


def fill(world: World, messages: int) -> None:
    for folder in OTHER_FOLDERS:
        world.person.create(folder)
    for folder in ("INBOX", "Junk", "Archive"):
        world.person.client.select_folder(folder)
    for number in range(messages):
        folder = SHARES[number * 331 % len(SHARES)]
        put_read(world, folder, letters.spam() if folder == "Junk" else letters.ham())


def measure(world: World, proxy: Proxy, messages: int) -> float:
    fill(world, messages)
    began = time.perf_counter()
    world.cycle()
    print(f"{messages:7,} messages: first run {time.perf_counter() - began:.1f} s")
    time.sleep(3)  # Dovecot rereads a folder that changed within the last second or two
    settings, times, cpu_times = world.settings, [], []
    account = settings.accounts["home"]
    with Store.open(settings.database) as store, connect(account, credentials_for(account)) as session:
        sorter = Sorter(session, Filter(store, settings), account, RunOptions())
        for _ in range(31):
            commands, sent, began = len(proxy.commands), proxy.bytes, time.perf_counter()
            spent = time.thread_time()
            sorter.cycle()
            cpu_times.append(time.thread_time() - spent)
            times.append(time.perf_counter() - began)
        commands, sent, took = len(proxy.commands) - commands, proxy.bytes - sent, statistics.median(times)
    cost = f"{took * 1000:.0f} ms wall, {statistics.median(cpu_times) * 1000:.0f} ms CPU"
    print(f"{messages:7,} messages: {commands} commands, {sent:,} bytes, {cost}")
    return took


def main(scratch: Path) -> None:
    times = []
    with Dovecot() as server, Proxy(server.port) as proxy:
        for messages in (scaled(1000), scaled(100_000)):
            with World(server, scratch / str(messages), port=proxy.port) as world:
                times.append(measure(world, proxy, messages))
    print(f"A quiet cycle takes {times[1] / times[0]:.2f} times as long.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
