"""Delay and idle cost when filing into 30 folders, and into none: python -m bench.filing INDEX"""

import statistics
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from bench.measuring import (
    cpu_seconds,
    endless,
    is_waiting,
    megabytes,
    put_read,
    run_on_index,
    run_once,
    scaled,
    seconds_to_move,
)
from mailsort.mail.parse import parse
from mailsort.terms import Label
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.proxy import Proxy
from tests.support.world import World, eventually

FOLDERS = [f"List{number}" for number in range(scaled(30, 3))]
EXAMPLES = 100
POLL_SECONDS = 30


def post(folder: str, texts: Iterator[list[str]]) -> bytes:
    """To the folder's own mailing list, in the words of some good mail."""
    name = folder.lower()
    raw: bytes = letters.letter(next(texts), sender=f"{name}@lists.example", to=f"{name}@lists.example")
    return f"List-Id: <{name}.lists.example>\r\n".encode() + raw


def fill(world: World, texts: Iterator[list[str]]) -> None:
    world.configure("senders", allow=["lists.example"], block=["bad.example"])
    world.configure("accounts.home", poll_seconds=POLL_SECONDS)
    world.fill_history()
    for folder in FOLDERS:
        world.person.create(folder)
        world.person.client.select_folder(folder)
    for _ in range(EXAMPLES):
        for folder in FOLDERS:
            put_read(world, folder, post(folder, texts))


def main(index: Path, scratch: Path) -> None:
    texts = (parse(raw).text.split()[:300] for label, raw in endless(index) if label is Label.HAM)
    delays, agents = [], []
    with Dovecot() as server, ExitStack() as stack:
        for targets in ([], FOLDERS):
            proxy = stack.enter_context(Proxy(server.port))
            folder = scratch / str(len(targets))
            world = stack.enter_context(World(server, folder, port=proxy.port, file_into=targets))
            fill(world, texts)
            times = run_once(world)
            print(f"{len(targets):2} folders: first run {times}")
            agents.append(stack.enter_context(world.agent()))
            # With no folders, the one move that there is to time is that of spam.
            mail = [
                post(targets[number % len(targets)], texts)
                if targets
                else letters.spam(sender="a@bad.example")
                for number in range(scaled(11, 3))
            ]
            delays.append(statistics.median(seconds_to_move(world, proxy, raw) for raw in mail))
            eventually(lambda: is_waiting(world, proxy))  # noqa: B023
        time.sleep(scaled(POLL_SECONDS))  # past the cycle that follows those moves
        before, seconds = [cpu_seconds(agent.pid) for agent in agents], scaled(POLL_SECONDS)
        time.sleep(seconds)
        shares = [
            (cpu_seconds(agent.pid) - spent) / seconds for agent, spent in zip(agents, before, strict=True)
        ]
        for count, delay, share, agent in zip((0, len(FOLDERS)), delays, shares, agents, strict=True):
            waiting = f"waiting {share:.2%} of a core, {megabytes(agent.pid):.0f} MB"
            print(f"{count:2} folders: {delay:.2f} s to the move; {waiting}")
    print(f"ratio {delays[1] / delays[0]:.2f} for the delay, {shares[1] / shares[0]:.2f} for the CPU")


if __name__ == "__main__":
    run_on_index(main)
