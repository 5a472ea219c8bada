"""Judging many files at once, on several cores."""

import gc
import os
import signal
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import fields
from itertools import chain, islice, starmap
from operator import attrgetter
from typing import Any

from mailsort.learning.filter import Filter
from mailsort.mail.files import MailFile
from mailsort.mail.parse import parse
from mailsort.scoring.method import Counts, Judgement
from mailsort.settings.schema import Settings
from mailsort.store.store import Store

# Plain tuples pass between processes several times faster than dataclasses.
_Rows = list[tuple[Any, ...]]
_as_row = attrgetter(*(field.name for field in fields(Judgement)))

_CHUNK = 100
# Below this many chunks, starting workers and loading the counts costs more than it saves.
_FEW_CHUNKS = 4
# Each worker holds all the counts.
_MAX_WORKERS = 4

_worker_filter: Filter
_worker_counts: Counts


def judge_all(files: Iterator[MailFile], settings: Settings) -> Iterator[tuple[str, Judgement]]:
    """In the order given."""
    chunks = iter(lambda: list(islice(files, _CHUNK)), [])
    first = list(islice(chunks, _FEW_CHUNKS))
    with Store.open(settings.database) as store:
        filter = Filter(store, settings)
        if len(first) < _FEW_CHUNKS:
            yield from ((file.name, filter.judge.score(parse(file.raw))) for file in chain(*first))
            return
        counts = filter.judge.telling_counts()
    workers = min(os.cpu_count() or 1, _MAX_WORKERS)
    with ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(settings, counts)) as pool:
        pending: deque[tuple[list[str], Future[_Rows]]] = deque()
        for chunk in chain(first, chunks):
            rows = pool.submit(_judge_in_worker, [file.raw for file in chunk])
            pending.append(([file.name for file in chunk], rows))
            if len(pending) > 3 * workers:  # a huge mbox is never held whole
                yield from _named(*pending.popleft())
        while pending:
            yield from _named(*pending.popleft())


def _named(names: list[str], rows: Future[_Rows]) -> Iterator[tuple[str, Judgement]]:
    return zip(names, starmap(Judgement, rows.result()), strict=True)


def _start_worker(settings: Settings, counts: Counts) -> None:
    global _worker_filter, _worker_counts
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    gc.freeze()  # what is loaded stays, so the collector need not walk it again and again
    gc.set_threshold(50_000)
    _worker_filter, _worker_counts = Filter(Store.open(settings.database), settings), counts


def _judge_in_worker(mail: list[bytes]) -> _Rows:
    return list(map(_as_row, _worker_filter.judge.score_each(list(map(parse, mail)), _worker_counts)))
