"""`train` and `classify` beside bogofilter, as whole processes: python -m bench.speed INDEX"""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bench.measuring import run_on_index, scaled, timed
from mailsort.mail.files import read_index
from mailsort.terms import Label

ROUNDS = scaled(3)
TIMES_AS_MANY = scaled(4)
RECENT_HTML = ("today", "french", "newsletters")
"""Corpora that are looked for beside the one named."""
Work = Callable[[], object]


def run(*command: object, paths: list[Path] | None = None) -> None:
    names = "".join(f"{path}\n" for path in paths or ())
    done = subprocess.run(list(map(str, command)), input=names, text=True, stdout=subprocess.DEVNULL)
    # bogofilter exits 0, 1 or 2 for spam, ham or unsure.
    if done.returncode > (2 if command[0] == "bogofilter" else 0):
        sys.exit(f"{command[0]} failed")


def race(title: str, ours: Work, theirs: Work) -> float:
    """They take turns, so that a busy moment slows both. Returns our median wall time."""
    rounds = [(*timed(ours), *timed(theirs)) for _ in range(ROUNDS)]
    wall, cpu, their_wall, their_cpu = (statistics.median(column) for column in zip(*rounds, strict=True))
    print(
        f"{title:9} mailsort {wall:.2f} s wall, {cpu:.2f} s CPU; bogofilter {their_wall:.2f} s wall, "
        f"{their_cpu:.2f} s CPU; ratio {wall / their_wall:.2f} wall, {cpu / their_cpu:.2f} CPU"
    )
    return float(wall)


def main(index: Path, scratch: Path) -> None:
    if not shutil.which("bogofilter"):
        sys.exit("bogofilter is not installed.")
    mail = read_index(index)
    paths = [path for _, path in mail]
    config, words = scratch / "config.toml", scratch / "bogofilter"
    config.write_text('database = "data/mailsort.db"\n')
    mailsort = (sys.executable, "-m", "mailsort", "--config", config)

    def train_ours(index: Path = index) -> None:
        shutil.rmtree(scratch / "data", ignore_errors=True)
        run(*mailsort, "train", "--index", index)

    def train_theirs() -> None:
        shutil.rmtree(words, ignore_errors=True)
        for flag, wanted in (("-s", Label.SPAM), ("-n", Label.HAM)):
            run(
                "bogofilter", "-C", "-d", words, flag, "-b", paths=[p for label, p in mail if label is wanted]
            )

    # As an install does; otherwise PYTHONDONTWRITEBYTECODE would have every run compile the source.
    compileall.compile_dir(Path(__file__).parent.parent / "mailsort", quiet=1)
    print(f"{len(mail):,} messages, {os.cpu_count()} cores, median of {ROUNDS}")
    training = race("train", train_ours, train_theirs)

    def race_to_classify(title: str, paths: list[Path]) -> float:
        return race(
            title,
            lambda: run(*mailsort, "classify", "--json", *paths),
            lambda: run("bogofilter", "-C", "-d", words, "-T", "-b", paths=paths),
        )

    judging = race_to_classify("classify", paths)
    indexes = [index.parent.with_name(name) / "index" for name in RECENT_HTML]
    if all(each.exists() for each in indexes):
        recent = [path for each in indexes for _, path in read_index(each)]
        race_to_classify(f"classify, {len(recent)} recent HTML messages:", recent)
    else:
        print(f"Recent HTML mail is left out: put {', '.join(RECENT_HTML)} beside {index.parent}.")

    # Each copy gets a Received field of its own, and so counts as another message.
    (scratch / "many").mkdir()
    with (scratch / "index").open("w") as many:
        for number, (label, path) in enumerate(mail * TIMES_AS_MANY):
            (scratch / f"many/{number}").write_bytes(b"Received: id %d\n" % number + path.read_bytes())
            many.write(f"{label} many/{number}\n")
    for title, once, work in (
        ("train", training, lambda: train_ours(scratch / "index")),
        ("classify", judging, lambda: run(*mailsort, "classify", "--json", scratch / "many")),
    ):
        each, at_more = once / len(mail) * 1000, timed(work).wall / len(mail) / TIMES_AS_MANY * 1000
        print(f"{title:9} {each:.2f} ms a message; {at_more:.2f} ms at {TIMES_AS_MANY} times the messages")
    for command in ("--help", "status"):
        wall = statistics.median(timed(partial(run, *mailsort, command))[0] for _ in range(ROUNDS))
        print(f"{command:9} {wall:.2f} s")


if __name__ == "__main__":
    run_on_index(main)
