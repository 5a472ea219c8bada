"""How a table of settings refuses a value."""

import os
import re
import shlex


class BadValueError(ValueError):
    """A value has the right type and is still wrong. The reader adds the file and the line."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key} {problem}")
        self.key = key
        self.problem = problem


def require(holds: bool, key: str, problem: str) -> None:
    """Call from `__post_init__`, as in `require(q < 1, "q", "must be below 1")`."""
    if not holds:
        raise BadValueError(key, problem)


def is_line(text: str) -> bool:
    return bool(text.strip()) and not re.search("[\x00-\x1f\x7f\ud800-\udfff]", text)


def command_words(key: str, line: str) -> list[str]:
    """Split as a shell would. On Windows a backslash is part of a path."""
    try:
        words = shlex.split(line.replace("\\", "\\\\") if os.name == "nt" else line)
    except ValueError:
        raise BadValueError(key, "has a quote that is not closed; close it") from None
    one_program = bool(words) and not {"|", "&&", "<"} & set(words)
    require(one_program, key, "must be one program; for a pipeline, use sh -c '...'")
    return words
