"""Deciding on many files at once, on several cores."""

import gc
import os
import signal
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from itertools import chain, islice

from mailsort.learning.filter import Filter
from mailsort.mail.files import MailFile
from mailsort.mail.parse import parse
from mailsort.routing.decision import Decision
from mailsort.routing.router import Router
from mailsort.scoring.method import Counts
from mailsort.settings.schema import Settings
from mailsort.store.store import Store

# Chunks are of equal work, so that the workers end together. Work is a message's size plus a fixed part.
# Smaller ones cost more CPU time, since neighbours often share a template that each worker must then read.
_CHUNK_BYTES, _BYTES_PER_MESSAGE = 1_500_000, 3_000
# Below this many chunks, starting workers and loading the counts costs more than it saves.
_FEW_CHUNKS = 3
# Each worker holds all the counts.
_MAX_WORKERS = 4

_worker_filter: Filter
_worker_router: Router
_worker_counts: Counts


def decide_all(files: Iterator[MailFile], settings: Settings) -> Iterator[tuple[str, Decision]]:
    """In the order given."""
    chunks = _in_chunks(files)
    first = list(islice(chunks, _FEW_CHUNKS))
    with Store.open(settings.database) as store:
        filter = Filter(store, settings)
        if len(first) < _FEW_CHUNKS:
            router = Router(filter)
            yield from ((file.name, router.decide(parse(file.raw))) for file in chain(*first))
            return
        # The workers only read, so whatever is due is brought up to date here.
        filter.senders.catch_up()
        filter.strangers.refresh()
        counts = filter.judge.telling_counts()
    workers = min(os.cpu_count() or 1, _MAX_WORKERS)
    with ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(settings, counts)) as pool:
        pending: deque[tuple[list[str], Future[list[Decision]]]] = deque()
        for chunk in chain(first, chunks):
            decisions = pool.submit(_decide_in_worker, [file.raw for file in chunk])
            pending.append(([file.name for file in chunk], decisions))
            if len(pending) > 3 * workers:  # a huge mbox is never held whole
                yield from _named(*pending.popleft())
        while pending:
            yield from _named(*pending.popleft())


def _in_chunks(files: Iterator[MailFile]) -> Iterator[list[MailFile]]:
    chunk, size = [], 0
    for file in files:
        chunk.append(file)
        size += len(file.raw) + _BYTES_PER_MESSAGE
        if size >= _CHUNK_BYTES:
            yield chunk
            chunk, size = [], 0
    if chunk:
        yield chunk


def _named(names: list[str], decisions: Future[list[Decision]]) -> Iterator[tuple[str, Decision]]:
    return zip(names, decisions.result(), strict=True)


def _start_worker(settings: Settings, counts: Counts) -> None:
    global _worker_filter, _worker_router, _worker_counts
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    gc.freeze()  # what is loaded stays, so the collector need not walk it again and again
    gc.set_threshold(50_000)
    _worker_filter, _worker_counts = Filter(Store.open(settings.database), settings), counts
    _worker_router = Router(_worker_filter)


def _decide_in_worker(mail: list[bytes]) -> list[Decision]:
    messages = list(map(parse, mail))
    scores = _worker_filter.judge.score_each(messages, _worker_counts)
    with _worker_filter.store.snapshot():
        return [
            _worker_router.decide(message, words=words)
            for message, words in zip(messages, scores, strict=True)
        ]
