"""Caches for the innermost loops."""

from collections.abc import Callable
from typing import Any, TypeVar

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


class TextMemo(dict[Key, Value]):
    """A Memo whose keys are as long as a sender likes, so its size is counted in their characters."""

    _PER_ENTRY = 200

    def __init__(
        self, function: Callable[[Key], Value], size: int, length: Callable[[Any], int] = len
    ) -> None:
        self._function, self._size, self._length, self._used = function, size, length, 0

    def __missing__(self, key: Key) -> Value:
        if self._used > self._size:
            self.clear()
            self._used = 0
        self._used += self._length(key) + self._PER_ENTRY
        self[key] = value = self._function(key)
        return value
