"""Learning from many messages at once: other processes read them, while this one stores them."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import astuple, dataclass
from typing import NamedTuple

from mailsort.learning.filter import Filter
from mailsort.learning.order import lopsided, mixed
from mailsort.learning.rebuilding import Rebuild
from mailsort.learning.teacher import replaces
from mailsort.learning.workers import MANY, WORKERS, start_workers
from mailsort.mail.identity import identify
from mailsort.mail.parse import parse
from mailsort.scoring.methods import make_method
from mailsort.settings.scoring import Scoring
from mailsort.store.ledger import LedgerRow
from mailsort.store.lock import agent_is_running
from mailsort.store.messages import Heading, Messages
from mailsort.terms import Label, Source

Labelled = tuple[Label, bytes]

# So much mail is held at a time, to be mixed before it is learned: mixing afterwards means learning twice.
_WINDOW_BYTES = 128 * 2**20
_CHUNK = 100
# Longer than other jobs' turns, since each commit writes pages from all over the counts.
_TURN_SECONDS = 0.1


class _Prepared(NamedTuple):
    """All the work on a message that another process can do."""

    label: Label
    heading: Heading
    token_lines: str
    """One string passes between processes several times faster than many."""
    deflated: bytes

    @property
    def tokens(self) -> list[str]:
        return self.token_lines.split("\n") if self.token_lines else []


@dataclass
class TrainingTally:
    ham: int = 0
    spam: int = 0
    unchanged: int = 0
    conflicting: int = 0
    """Given as both kinds. The first label stands."""


def teach_all(
    filter: Filter, mail: Iterable[Labelled], on_progress: Callable[[int], None] = lambda done: None
) -> TrainingTally:
    """Give each message its label, as `train` does. Call it from a command, since it may start processes."""
    taught = TrainingTally()
    filter.model.refresh()
    for window in _windows(_news(filter, mail, taught)):
        if lopsided([label for label, _ in window]):
            window = mixed(*([pair for pair in window if pair[0] is kind] for kind in Label))
        teach = _teach_by_rebuilding if _pays_to_rebuild(filter, len(window)) else _teach_one_by_one
        for outcomes in teach(filter, window):
            taught.ham += outcomes.count(Label.HAM)
            taught.spam += outcomes.count(Label.SPAM)
            taught.unchanged += outcomes.count(None)
            on_progress(sum(astuple(taught)))
    filter.upkeep.mix_if_lopsided()
    filter.upkeep.mend_if_worn()
    filter.strangers.refresh()
    filter.senders.catch_up()  # or the next message to be judged would wait for it
    return taught


def _pays_to_rebuild(filter: Filter, new: int) -> bool:
    # A running agent would sort with needless caution meanwhile.
    return filter.model.pays_to_rebuild(new) and not agent_is_running(filter.settings.database)


def _teach_one_by_one(filter: Filter, mail: Sequence[Labelled]) -> Iterator[list[Label | None]]:
    """Yields the labels given, a chunk at a time, with None for a message that is unchanged."""

    def teach(item: _Prepared) -> Label | None:
        id = _remember(filter, item)
        changed = filter.teacher.relabel(id, item.label, Source.TRAINED, tokens=item.tokens)
        return item.label if changed else None

    with filter.model.bulk(wanted=len(mail) >= MANY):
        for chunk in _prepared(mail, filter.settings.scoring):
            yield filter.store.in_turns(chunk, teach, seconds=_TURN_SECONDS)


def _teach_by_rebuilding(filter: Filter, mail: Sequence[Labelled]) -> Iterator[list[Label | None]]:
    """The same, but the counts are summed in memory and written once."""
    store, rebuild = filter.store, Rebuild(filter.store, filter.method)

    def label(item: _Prepared) -> LedgerRow | None:
        return filter.teacher.label_only(_remember(filter, item), item.label, Source.TRAINED)

    with filter.model.turn_to_rebuild():
        rebuild.learn_ledger()
        store.counts.mark_outdated()  # so that the rebuild is still owed after a kill
        for chunk in _prepared(mail, filter.settings.scoring):
            rows = store.in_turns(chunk, label, seconds=_TURN_SECONDS)
            for row, item in zip(rows, chunk, strict=True):
                if row:
                    rebuild.learn(row, item.tokens)
            yield [row.label if row else None for row in rows]
        rebuild.beside()


def _remember(filter: Filter, item: _Prepared) -> int:
    id = filter.store.messages.remember_heading(item.heading)
    filter.store.messages.keep_deflated(id, item.deflated)
    return id


def _news(filter: Filter, mail: Iterable[Labelled], taught: TrainingTally) -> Iterator[Labelled]:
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


def _prepared(mail: Sequence[Labelled], scoring: Scoring) -> Iterator[list[_Prepared]]:
    """In the order given, a chunk at a time."""
    chunks = (mail[start : start + _CHUNK] for start in range(0, len(mail), _CHUNK))
    if len(mail) < MANY or WORKERS == 1:
        yield from (_prepare(chunk, scoring) for chunk in chunks)
        return
    with start_workers() as pool:
        pending: deque[Future[list[_Prepared]]] = deque()
        for chunk in chunks:
            pending.append(pool.submit(_prepare, chunk, scoring))
            if len(pending) > 2 * WORKERS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _prepare(chunk: Sequence[Labelled], scoring: Scoring) -> list[_Prepared]:
    method = make_method(scoring)
    messages = [(label, parse(raw)) for label, raw in chunk]
    tokens = [method.tokens(message) for _, message in messages]
    return [
        _Prepared(label, Heading.of(message), "\n".join(its_tokens), Messages.deflate(message.raw))
        for (label, message), its_tokens in zip(messages, tokens, strict=True)
    ]
