"""Where the agent's log goes: the terminal, the journal, or a file that rotates."""

import logging
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from io import TextIOWrapper
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import TextIO

from mailsort.errors import MailsortError, UsageError
from mailsort.text import printable

MAX_BYTES = 1_000_000
OLD_FILES = 3

log = logging.getLogger(__name__)

# Their records can quote passwords, tokens and message bodies.
_SILENCED = ("imapclient", "authlib", "urllib3")
_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4, logging.ERROR: 3, logging.CRITICAL: 2}


class _Lines(logging.Formatter):
    """One record is one line, so that text from a server cannot forge another."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        level = "" if record.levelno == logging.INFO else f"{record.levelname.lower()}: "
        return f"{self.formatTime(record, '%Y-%m-%d %H:%M:%S')} {level}{printable(record.message)}"


class _JournalLines(logging.Formatter):
    """The journal keeps the time itself, and reads the priority from a prefix."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        return f"<{_PRIORITIES.get(record.levelno, 6)}>{printable(record.message)}"


class _PrivateFile(RotatingFileHandler):
    def _open(self) -> TextIOWrapper:
        return open(
            self.baseFilename, "a", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)
        )


def describe(error: BaseException) -> str:
    """One line. Of a bug it names the place, but not the message, which may quote mail or a secret."""
    if isinstance(error, MailsortError):
        return str(error)
    frames = list(traceback.walk_tb(error.__traceback__))
    where = f" in {frames[-1][0].f_globals.get('__name__')} at line {frames[-1][1]}" if frames else ""
    return (
        f"An unexpected {type(error).__name__} was raised{where}; "
        "please report it, with the log of `mailsort run --debug`."
    )


def trace(error: BaseException) -> None:
    """In debug mode, log the traceback: types, places and source lines, but no values or messages."""
    if not log.isEnabledFor(logging.DEBUG):
        return
    chain = [error]
    while (cause := chain[-1].__cause__ or chain[-1].__context__) and cause not in chain:
        chain.append(cause)
    for link in reversed(chain):
        log.debug("Traceback of %s (most recent call last):", type(link).__name__)
        for frame in traceback.extract_tb(link.__traceback__):
            log.debug('  File "%s", line %s, in %s: %s', frame.filename, frame.lineno, frame.name, frame.line)


def start_logging(log_file: Path | None, *, debug: bool = False) -> None:
    """Log to `log_file`, where "-" is standard output, or else to standard error. Replaces the last call."""
    handler: logging.Handler
    if log_file is None or str(log_file) == "-":
        stream = sys.stdout if log_file else sys.stderr
        handler = logging.StreamHandler(stream)
        handler.setFormatter(_JournalLines() if _is_journal(stream) else _Lines())
    else:
        handler = _file_handler(log_file.expanduser())
        handler.setFormatter(_Lines())
    logger = logging.getLogger("mailsort")
    for old in logger.handlers[:]:
        logger.removeHandler(old)
        old.close()
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG if debug else logging.INFO)
    for name in _SILENCED:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)


@contextmanager
def logging_to(log_file: Path | None, *, debug: bool = False) -> Iterator[None]:
    """A log file also gets the failure that ends the block: a service's standard error may go nowhere."""
    start_logging(log_file, debug=debug)
    try:
        yield
    except Exception as error:
        if log_file and str(log_file) != "-":
            log.error("mailsort has stopped. %s", describe(error))
            trace(error)
        raise


def _file_handler(path: Path) -> logging.Handler:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return _PrivateFile(path, maxBytes=MAX_BYTES, backupCount=OLD_FILES)
    except OSError as error:
        raise UsageError(f"Cannot write the log {path} ({error.strerror}); choose another file.") from error


def _is_journal(stream: TextIO) -> bool:
    # A terminal that systemd started inherits the variable, so the stream itself is compared.
    try:
        status = os.fstat(stream.fileno())
    except (AttributeError, OSError, ValueError):
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}"
