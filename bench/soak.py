"""The agent's memory over 20,000 messages, with drags and cut connections: python -m bench.soak INDEX"""

import itertools
from pathlib import Path

from bench.agent import first_run
from bench.measuring import endless, is_waiting, megabytes, run_on_index, scaled
from tests.support.dovecot import Dovecot
from tests.support.proxy import Proxy
from tests.support.world import World, eventually

ROUNDS = 40


def main(index: Path, scratch: Path) -> None:
    mail, sizes = endless(index), []
    with Dovecot() as server, Proxy(server.port) as proxy, World(server, scratch, port=proxy.port) as world:
        first_run(world, mail, scaled(4000, 100))
        world.configure("accounts.home", poll_seconds=30)
        client = world.person.client
        with world.agent() as agent:
            for round in range(1, ROUNDS + 1):
                for _, raw in itertools.islice(mail, scaled(500)):
                    world.person.put(raw)
                if round % 4 == 0:
                    proxy.cut()
                eventually(lambda: is_waiting(world, proxy), seconds=180)
                for source, target in (("Junk", "INBOX"), ("INBOX", "Junk"), ("INBOX", "Archive")):
                    client.select_folder(source)
                    if uids := client.search("ALL")[-20::4]:
                        client.move(uids, target)
                if round % (ROUNDS // 5) == 0:
                    sizes.append(f"{megabytes(agent.pid):.0f}")
            print(f"soak        {', '.join(sizes)} MB by fifths; peak {megabytes(agent.pid, 'VmHWM'):.0f} MB")
        print(
            f"database    {world.database.stat().st_size / 2**20:.0f} MB; {world.cli('check').stdout.strip()}"
        )


if __name__ == "__main__":
    run_on_index(main)
