"""Learning from many messages at once: other processes read them, while this one stores them."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass
from time import monotonic

from mailsort.learning.filter import Filter
from mailsort.learning.order import lopsided, mixed
from mailsort.learning.teacher import replaces
from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.scoring.methods import make_method
from mailsort.settings.scoring import Scoring
from mailsort.terms import Label, Source

Labelled = tuple[Label, bytes]
_Prepared = list[tuple[Label, Message, Sequence[str]]]

# So much mail is held at a time, to be mixed before it is learned: mixing afterwards means learning twice.
_WINDOW_BYTES = 128 * 2**20
_CHUNK = 100
# Below this many messages, starting workers and loading the counts costs more than it saves.
_MANY = 400
_MAX_WORKERS = 4
# Longer than other jobs' turns, since each commit writes pages from all over the counts.
_TURN_SECONDS = 0.1


@dataclass
class Taught:
    ham: int = 0
    spam: int = 0
    unchanged: int = 0
    conflicting: int = 0
    """Given as both kinds. The first label stands."""


def teach_all(
    filter: Filter, mail: Iterable[Labelled], on_progress: Callable[[int], None] = lambda done: None
) -> Taught:
    """Give each message its label, as `train` does. Call it from a command, since it may start processes."""
    taught, store = Taught(), filter.store
    filter.model.refresh()
    for window in _windows(_news(filter, mail, taught)):
        if lopsided([label for label, _ in window]):
            window = mixed(*([pair for pair in window if pair[0] is kind] for kind in Label))
        with filter.model.bulk(wanted=len(window) >= _MANY):
            for chunk in _prepared(window, filter.settings.scoring):
                waiting = deque(chunk)
                while waiting:
                    with store.sql.briefly():
                        deadline = monotonic() + _TURN_SECONDS
                        while waiting and monotonic() < deadline:
                            _teach(filter, *waiting.popleft(), taught)
                on_progress(taught.ham + taught.spam + taught.unchanged + taught.conflicting)
    filter.upkeep.mix_if_lopsided()
    return taught


def _teach(filter: Filter, label: Label, message: Message, tokens: Sequence[str], taught: Taught) -> None:
    if not filter.teacher.learn(message, label, Source.TRAINED, tokens=tokens):
        taught.unchanged += 1
    elif label is Label.HAM:
        taught.ham += 1
    else:
        taught.spam += 1


def _news(filter: Filter, mail: Iterable[Labelled], taught: Taught) -> Iterator[Labelled]:
    """The mail whose label would change. The rest is only counted, and need not be parsed."""
    store = filter.store
    given: dict[str, Label] = {}
    for label, raw in mail:
        identity = identify(raw)
        if identity in given:
            taught.unchanged += given[identity] is label
            taught.conflicting += given[identity] is not label
            continue
        given[identity] = label
        known = store.messages.find(identity)
        if known is None or replaces(store.ledger.label(known), label, Source.TRAINED):
            yield label, raw
        else:
            taught.unchanged += 1


def _windows(mail: Iterator[Labelled]) -> Iterator[list[Labelled]]:
    window: list[Labelled] = []
    size = 0
    for label, raw in mail:
        window.append((label, raw))
        size += len(raw)
        if size > _WINDOW_BYTES:
            yield window
            window, size = [], 0
    yield window


def _prepared(mail: Sequence[Labelled], scoring: Scoring) -> Iterator[_Prepared]:
    """In the order given, a chunk at a time."""
    chunks = (mail[start : start + _CHUNK] for start in range(0, len(mail), _CHUNK))
    workers = min(os.cpu_count() or 1, _MAX_WORKERS)
    if len(mail) < _MANY or workers == 1:
        yield from (_prepare(chunk, scoring) for chunk in chunks)
        return
    with ProcessPoolExecutor(workers, initializer=_start_worker) as pool:
        pending: deque[Future[_Prepared]] = deque()
        for chunk in chunks:
            pending.append(pool.submit(_prepare, chunk, scoring))
            if len(pending) > 2 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _prepare(chunk: Sequence[Labelled], scoring: Scoring) -> _Prepared:
    method = make_method(scoring)
    messages = [(label, parse(raw)) for label, raw in chunk]
    return [(label, message, method.tokens(message)) for label, message in messages]


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    gc.freeze()  # what is loaded stays, so the collector need not walk it again and again
    gc.set_threshold(50_000)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
