"""How long a long job keeps another writer waiting: python -m bench.long_jobs INDEX"""

import itertools
import sqlite3
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from bench.measuring import endless, run_on_index, scaled, timed
from mailsort.store.store import Store

PRUNE = """import sys, pathlib
from mailsort.agent.housekeeping import keep_house
from mailsort.settings.reading import load_settings
keep_house(load_settings(pathlib.Path(sys.argv[1])))"""


@contextmanager
def other_writer(database: Path) -> Iterator[list[float]]:
    """Takes the write lock twenty times a second. Yields the list of how long it had to wait."""
    Store.open(database).close()
    waits: list[float] = []
    done = threading.Event()

    def write() -> None:
        with closing(sqlite3.connect(database, timeout=600, isolation_level=None)) as connection:
            while not done.wait(0.05):
                began = time.perf_counter()
                connection.execute("BEGIN IMMEDIATE")
                waits.append(time.perf_counter() - began)
                connection.execute("ROLLBACK")

    thread = threading.Thread(target=write)
    thread.start()
    try:
        yield waits
    finally:
        done.set()
        thread.join()


def measure(title: str, database: Path, *arguments: object) -> None:
    command = [sys.executable, *map(str, arguments)]
    with other_writer(database) as waits:
        times = timed(lambda: subprocess.run(command, check=True, capture_output=True))
    print(f"{title:30} {times}; longest wait {max(waits):.2f} s, {max(waits) / times.wall:.1%} of the job")


def main(index: Path, scratch: Path) -> None:
    for size in (scaled(1000), scaled(4000)):
        (folder := scratch / str(size)).mkdir()
        config, database = folder / "config.toml", folder / "mailsort.db"
        config.write_text('database = "mailsort.db"\n')
        with (folder / "index").open("w") as lines:
            for number, (label, raw) in enumerate(itertools.islice(endless(index), size)):
                (folder / f"{number}.eml").write_bytes(raw)
                lines.write(f"{label} {number}.eml\n")
        mailsort = ("-m", "mailsort", "--config", config)
        measure(f"train {size:,} labels", database, *mailsort, "train", "--index", folder / "index")
        measure(f"rebuild {size:,} labels", database, *mailsort, "check", "--rebuild")
        config.write_text(f'database = "mailsort.db"\n[retention]\nmax_labels = {max(size // 4, 40)}\n')
        measure(f"prune {size:,} to a quarter", database, "-c", PRUNE, config)


if __name__ == "__main__":
    run_on_index(main)
