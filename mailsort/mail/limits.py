"""How much of a message is read. Past a limit, what was read is scored and `Message.cuts` says so."""

FIRST_BYTES = 32 * 1024
"""Read of every message; more is read only if `parse.wants_more` says so."""
MAX_BYTES = 256 * 1024
MAX_HEADER_BYTES = 128 * 1024
MAX_DEPTH = 20
MAX_PARTS = 500
MAX_GUESSED_PARTS = 20
"""Guessing a charset takes milliseconds, so later parts with no usable label are read as Western."""
MAX_TEXT_CHARS = 100_000
MAX_LINKS = 1_000
MAX_ALT_CHARS = 300
MAX_SELECTOR_STEPS = 200_000
"""Comparisons of selectors with elements, in all of a message's parts. Past it, only inline styles count."""

UNPACKED_BYTES_ALLOWED = 64 * 2**20
"""Any archive may unpack to this, or to MAX_UNPACKED_RATIO times its size. Mail packs to about a fifth."""
MAX_UNPACKED_RATIO = 100
MAX_ARCHIVE_DEPTH = 3


class TooMuchWorkError(Exception):
    pass


class SelectorBudget:
    """What is left of one message's MAX_SELECTOR_STEPS. Many rules on many elements take quadratic time."""

    def __init__(self) -> None:
        self.left = MAX_SELECTOR_STEPS

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise TooMuchWorkError
