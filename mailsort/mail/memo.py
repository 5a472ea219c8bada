"""A cache for the innermost loops."""

from collections.abc import Callable
from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class Memo(dict[Key, Value]):
    """A function's results, each worked out when it is first looked up. When full, it starts afresh.

    A hit costs half of what it does with `lru_cache`.
    """

    def __init__(self, function: Callable[[Key], Value], size: int) -> None:
        self._function, self._size = function, size

    def __missing__(self, key: Key) -> Value:
        if len(self) >= self._size:
            self.clear()
        self[key] = value = self._function(key)
        return value
