"""All the first run's work on a message that needs no database. For a long history, other processes do it."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from mailsort.agent.intake import Download, read
from mailsort.imap.mailbox import Fetched
from mailsort.learning.vetting import sketch_for_vetting
from mailsort.scoring.methods import make_method
from mailsort.settings.scoring import Scoring
from mailsort.store.messages import Heading, Messages

_CHUNK = 10


class Prepared(NamedTuple):
    download: Download
    heading: Heading
    deflated: bytes | None
    tokens: Sequence[str] | None = None
    sketch: bytes | None = None

    @classmethod
    def of(cls, download: Download) -> "Prepared":
        message = download.message
        return cls(
            download, Heading.of(message), Messages.deflate(message.raw) if download.has_text else None
        )


class Preparer:
    def __init__(self, scoring: Scoring, messages: int) -> None:
        from mailsort.learning import workers  # slow to import, and a waiting agent never needs it

        self._prepare = partial(_prepare, scoring)
        self._pool = None
        # Python's pool hangs under Wine, so it is untried on Windows, and nobody watches an agent.
        if messages >= workers.MANY and workers.WORKERS > 1 and sys.platform != "win32":
            with suppress(OSError, NotImplementedError):  # some sandboxes have no semaphores
                self._pool = workers.start_workers()

    def begin(self, mail: Sequence[Fetched]) -> Iterator[Prepared]:
        """The work starts at once, and the results come in order."""
        if self._pool is None:
            return map(self._prepare, mail)
        return self._pool.map(self._prepare, mail, chunksize=_CHUNK)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def _prepare(scoring: Scoring, fetched: Fetched) -> Prepared:
    message, method = read(fetched.raw), make_method(scoring)
    prepared = Prepared.of(Download(fetched, message, has_text=True))
    with suppress(Exception):  # it will fail again when it is learned, and is reported then
        tokens = method.tokens(message)
        return prepared._replace(tokens=tokens, sketch=sketch_for_vetting(message, method, tokens))
    return prepared
