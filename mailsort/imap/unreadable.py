"""Fetching around a message that the server cannot read, with few commands if it can read none."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from mailsort import clock
from mailsort.imap.refusals import HungUpError, RefusalKind, RefusedError
from mailsort.imap.wire import Wire

Replies = dict[int, dict[bytes, Any]]

_REST_SECONDS = 600


class CarefulFetch:
    def __init__(
        self,
        wire: Wire,
        section: str,
        fetch: Callable[[Collection[int]], Replies],
        first_and_last: Callable[[], Collection[int]],
    ) -> None:
        self._first_and_last = first_and_last
        self._wire = wire
        self._section = section
        self._fetch = fetch
        self._suspects = wire.usage.suspects
        self._probing = False
        self._readable: int | None = None
        self.replies: Replies = {}
        self.unreadable: dict[int, RefusedError] = {}

    def run(self, uids: Collection[int]) -> None:
        alone = [uid for uid in sorted(uids) if self._key(uid) in self._suspects]
        for uid in alone:
            words, until = self._suspects[self._key(uid)]
            if clock.now() < until:
                self.unreadable[uid] = RefusedError(self._wire.host, "FETCH", words, RefusalKind.MESSAGE)
            else:
                self._take([uid])
                del self._suspects[self._key(uid)]
        self._take(sorted(set(uids) - set(alone)))

    def _key(self, uid: int) -> tuple[str, str, int]:
        return self._wire.folder, self._section, uid

    def _take(self, uids: Sequence[int]) -> None:
        if (error := self._ask(uids)) is None:
            return
        if len(uids) > 1 and self._readable is not None:
            self._halve(uids)
        elif not self._reads_another(uids):
            self._give_up(uids, error)
        elif len(uids) > 1:
            self._halve(uids)
        elif again := self._ask(uids):  # the trouble may have just passed
            self.unreadable[uids[0]] = again

    def _halve(self, uids: Sequence[int]) -> None:
        self._take(uids[: len(uids) // 2])
        self._take(uids[len(uids) // 2 :])

    def _give_up(self, uids: Sequence[int], error: RefusedError) -> None:
        if error.kind is not RefusalKind.MESSAGE and (error.passing or len(uids) > 1):
            raise self._wire.hold(error)
        self.unreadable.update(dict.fromkeys(uids, error))

    def _ask(self, uids: Sequence[int], *, keep: bool = True) -> RefusedError | None:
        wire = self._wire
        try:
            replies = self._fetch(uids)
        except HungUpError as error:
            if not error.throttled:
                # After a batch fails, each of its messages is fetched alone. One that then fails is skipped
                # for a while.
                until = clock.now() + _REST_SECONDS if len(uids) == 1 else 0
                self._suspects.update({self._key(uid): (error.reply, until) for uid in uids})
            raise
        except RefusedError as error:
            # A temporary refusal is first waited out. Only if it repeats do we look for one message that
            # causes it.
            if error.throttled or (error.passing and not error.repeated and not self._probing):
                raise
            self._probing = True
            wire.release()
            return error
        if keep:
            self.replies |= replies
        return None

    def _reads_another(self, uids: Sequence[int]) -> bool:
        """Whether the trouble is with some messages, and not with the server or the folder."""
        if self._readable is not None:
            return self._ask([self._readable], keep=False) is None
        ends = sorted(self._first_and_last())
        for uid in dict.fromkeys([*ends[-1:], *ends[:1], uids[len(uids) // 2]]):
            if [uid] != uids and self._ask([uid], keep=False) is None:
                self._readable = uid
                return True
        return False
