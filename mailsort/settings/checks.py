"""How a table of settings refuses a value."""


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
