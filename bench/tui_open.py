"""Time `mailsort tui` from its start until the newest decision is on a terminal, at two sizes of database.

Exits 1 if 100,000 decisions take over 1.5 times as long as 1,000.

    python -m bench.tui_open
"""

import os
import pty
import random
import select
import statistics
import subprocess
import sys
import termios
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.measuring import scaled
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.routing.decision import record_decision
from mailsort.routing.router import Router
from mailsort.scoring.method import Clue, Explanation
from mailsort.scoring.verdict import decide
from mailsort.settings.reading import load_settings
from mailsort.store.copies import Copy
from mailsort.store.store import Store
from mailsort.terms import Role, Verdict

SIZES = (scaled(1_000), scaled(100_000))
RUNS = scaled(5)
WORST_RATIO = 1.5
NEWEST = "the newest"
PLACES = {Verdict.HAM: Role.INBOX, Verdict.UNSURE: Role.UNSURE, Verdict.SPAM: Role.SPAM}
CONFIG = """database = "{size}.db"
[accounts.home]
host = "127.0.0.1"
username = "me@example.org"
"""


def fill(config: Path, size: int) -> None:
    """Each decision has its text, 40 clues and its place. One in 50 still waits in Unsure."""
    config.write_text(CONFIG.format(size=size))
    settings, chance = load_settings(config), random.Random(1)
    with Store.open(settings.database) as store, store.transaction():
        filter = Filter(store, settings)
        filter.model.refresh()
        store.accounts.register("home", "home")
        store.folders.match("home", {role: role for role in PLACES.values()})
        folders = {folder.role: folder.id for folder in store.folders.of("home")}
        for number in range(size):
            subject = NEWEST if number == size - 1 else f"message {number}"
            words = [f"word{chance.randrange(10_000)}" for _ in range(40)]
            message = parse(f"From: a{number}@example.org\nSubject: {subject}\n\n{' '.join(words)}".encode())
            log_h, log_s = chance.choices([(-30, -0.01), (-0.01, -30), (-1, -1)], [29, 20, 1])[0]
            judgement = decide(log_h, log_s, settings.scoring)
            clues = [Clue(word, 3, 4, chance.random(), True) for word in words]
            id, place = store.messages.remember(message), PLACES[judgement.verdict]
            store.messages.keep_text(id, message.raw)
            words_say = Explanation(judgement, "fisher", filter.method.parameters, (9, 9), clues, ())
            record_decision(store, id, "home", words_say, Router(filter).decide(message, "home", judgement))
            store.placements.put("home", id, place)
            store.copies.add(id, Copy(folders[place], id, place, 0, 0))


def seconds_to_open(config: Path) -> float:
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (45, 160))
    command = [sys.executable, "-m", "mailsort", "--config", str(config), "tui"]
    began, shown = time.perf_counter(), b""
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs)
    try:
        while NEWEST.encode() not in shown:
            if not select.select([ours], [], [], 60)[0]:
                sys.exit(f"The list never appeared. The terminal got:\n{shown[-2000:]!r}")
            shown += os.read(ours, 65536)
        return time.perf_counter() - began
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


def main() -> None:
    with TemporaryDirectory() as folder:
        configs = [Path(folder, f"{size}.toml") for size in SIZES]
        for config, size in zip(configs, SIZES, strict=True):
            fill(config, size)
        # In turns, so that other work on the machine slows both alike.
        rounds = [[seconds_to_open(config) for config in configs] for _ in range(RUNS)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    for size, median in zip(SIZES, medians, strict=True):
        print(f"{size:7,} decisions: {median:.2f} s (median of {RUNS})")
    ratio = medians[1] / medians[0]
    print(f"ratio {ratio:.2f}; the target is at most {WORST_RATIO}")
    sys.exit(ratio > WORST_RATIO)


if __name__ == "__main__":
    main()
