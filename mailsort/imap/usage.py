"""What an account's next connection must know of the earlier ones."""

from collections import Counter
from collections.abc import Callable

from mailsort import clock
from mailsort.imap.refusals import RefusedError
from mailsort.terms import DAY

# Gmail allows 2,500 MB a day, which the person's mail clients share.
DAILY_BYTES = 500_000_000


def today() -> int:
    return int(clock.now() // DAY)


class Usage:
    def __init__(self) -> None:
        self._day, self._bytes = today(), 0
        self.refusals: Counter[tuple[str, ...]] = Counter()
        """How often in a row each command has been refused, for now, with no wait named."""
        self.suspects: dict[tuple[str, str, int], tuple[str, float]] = {}
        """By folder, section and UID, what the server hung up on: its words, and when to ask again."""
        self.wait_out: Callable[[RefusedError, int], bool] = lambda error, tries: False
        """Given a passing refusal and the tries so far, it may wait, and then has the command sent again."""

    @property
    def bytes_today(self) -> int:
        return self._bytes if self._day == today() else 0

    @property
    def within_budget(self) -> bool:
        return self.bytes_today < DAILY_BYTES

    def count(self, received: int) -> None:
        self._day, self._bytes = today(), self.bytes_today + received
