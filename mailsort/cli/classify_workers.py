"""Judging many files at once, on several cores."""

import gc
import os
import signal
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import ExitStack
from itertools import chain, islice

from mailsort.filter import Filter
from mailsort.mail.files import MailFile
from mailsort.mail.parse import parse
from mailsort.scoring.method import Judgement
from mailsort.settings.schema import Settings
from mailsort.store.store import Store

Judged = list[tuple[str, Judgement]]

_CHUNK = 32
# Below this many chunks, starting workers and loading the counts costs more than it saves.
_FEW_CHUNKS = 10
# Each worker holds all the counts.
_MAX_WORKERS = 4

_worker_filter: Filter
_worker_lifetime = ExitStack()


def judge_all(files: Iterator[MailFile], settings: Settings) -> Iterator[tuple[str, Judgement]]:
    """In the order given."""
    chunks = iter(lambda: list(islice(files, _CHUNK)), [])
    first = list(islice(chunks, _FEW_CHUNKS))
    with Store.open(settings.database) as store:
        filter = Filter(store, settings)
        if len(first) < _FEW_CHUNKS:
            yield from _judge(filter, [*chain(*first)])
            return
        filter.refresh()  # here, or each worker would rebuild the counts
    workers = min(os.cpu_count() or 1, _MAX_WORKERS)
    with ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(settings,)) as pool:
        pending: deque[Future[Judged]] = deque()
        for chunk in chain(first, chunks):
            pending.append(pool.submit(_judge_in_worker, chunk))
            if len(pending) > 8 * workers:  # a huge mbox is never held whole
                yield from pending.popleft().result()
        for future in pending:
            yield from future.result()


def _judge(filter: Filter, files: list[MailFile]) -> Judged:
    judgements = filter.judge_each([parse(file.raw) for file in files])
    return [(file.name, judgement) for file, judgement in zip(files, judgements, strict=True)]


def _start_worker(settings: Settings) -> None:
    global _worker_filter
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    gc.freeze()  # what is loaded stays, so the collector need not walk it again and again
    gc.set_threshold(50_000)
    _worker_filter = Filter(Store.open(settings.database), settings)
    _worker_lifetime.enter_context(_worker_filter.bulk())


def _judge_in_worker(files: list[MailFile]) -> Judged:
    return _judge(_worker_filter, files)
