"""Run another program for its first line of output, with no shell and within a time limit."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

MAX_LINE_BYTES = 65_536

# Without this, each program that a windowless agent starts would flash a console.
if sys.platform == "win32":
    NO_WINDOW = subprocess.CREATE_NO_WINDOW
else:
    NO_WINDOW = 0


def first_line(command: Sequence[str], seconds: float, given: bytes = b"") -> bytes:
    """Raises OSError, TimeoutExpired or CalledProcessError. Standard error is dropped: it may hold secrets.

    It waits for the program and not for the end of its output, which a daemon that it starts may hold open.
    """
    deadline = time.monotonic() + seconds
    process = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=NO_WINDOW,
    )
    line = bytearray()
    line_read = threading.Event()

    def converse() -> None:
        assert process.stdin and process.stdout
        with suppress(OSError), process.stdin:
            process.stdin.write(given)
        with process.stdout:
            line.extend(process.stdout.readline(MAX_LINE_BYTES + 1))
            line_read.set()
            process.stdout.read(MAX_LINE_BYTES)

    threading.Thread(target=converse, daemon=True).start()
    try:
        if status := process.wait(seconds):
            raise subprocess.CalledProcessError(status, command[0])
        if not line_read.wait(max(deadline - time.monotonic(), 1)):
            raise subprocess.TimeoutExpired(command[0], seconds)
    finally:
        process.kill()
        process.wait()
    return bytes(line)


def expand_home(word: str) -> str:
    """The one thing that a shell would do to a word of a command and that people count on."""
    return os.path.expanduser(word) if word.startswith(("~/", "~\\")) else word
