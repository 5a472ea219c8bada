"""How long to wait after a failure, and when it has lasted long enough to tell the person."""

import random
import time

from mailsort.errors import SecretUnavailableError, ServerError, SignInError
from mailsort.imap.refusals import DoubtfulSignInError, RefusedError, SignInPostponedError

# A connection that fails sooner than this after a good cycle has not really worked.
_STEADY_SECONDS = 5
# The first wait, the longest, and the time spent waiting after which the trouble is lasting.
_SCHEDULES: tuple[tuple[type[Exception], tuple[float, float, float]], ...] = (
    (DoubtfulSignInError, (2, 900, 120)),
    (SignInError, (300, 6 * 3600, 0)),  # providers lock an account after a few refusals
    (SecretUnavailableError, (5, 300, 0)),  # each try may raise a prompt
    (ServerError, (1, 60, 3600)),
    (Exception, (1, 60, 60)),
)
# The same three for a provider that is throttling us, which frequent tries would prolong.
_THROTTLED = (5, 900, 3600)
_TRIES_IN_PLACE, _LONGEST_IN_PLACE_SECONDS = 3, 30


class Retries:
    def __init__(self) -> None:
        self.failures = 0
        """Of one kind, in a row."""
        self.lasting = False
        self._kind: type[Exception] | None = None
        self._waited = 0.0
        self._set_back = False
        self._worked_at: float | None = None

    def progressed(self) -> None:
        self.failures, self._waited = 0, 0

    def worked(self) -> None:
        self._worked_at = self._worked_at or time.monotonic()
        self._waited, self._set_back = 0, False

    def wait_in_place(self, error: RefusedError, tries: int) -> float | None:
        """How long to wait before sending the same command again. None is to connect afresh.

        A new connection begins its step again, so a long step would never end on a server that
        refuses one command in every few.
        """
        delay = error.wait_seconds or (_THROTTLED[0] if error.throttled else 1) * 2.0 ** (tries - 1)
        worth_it = self._set_back and tries <= _TRIES_IN_PLACE and delay <= _LONGEST_IN_PLACE_SECONDS
        return delay if worth_it else None

    def failed(self, error: Exception) -> float:
        """Returns how long to wait."""
        steady = self._worked_at is not None and time.monotonic() - self._worked_at > _STEADY_SECONDS
        self.failures = 1 if steady or type(error) is not self._kind else self.failures + 1
        self._kind, self._worked_at = type(error), None
        self._set_back |= self.failures > 1
        first, longest, patience = next(times for kind, times in _SCHEDULES if isinstance(error, kind))
        asked = 0.0
        if isinstance(error, RefusedError | SignInPostponedError):
            asked = error.wait_seconds or 0
            if error.throttled and not asked:
                first, longest, patience = _THROTTLED
        delay = max(asked, min(first * 2.0 ** min(self.failures - 1, 20), longest))
        delay += random.uniform(0, 0.2) * min(delay, longest)
        self.lasting = self._waited >= patience
        self._waited += delay
        return delay
